// The framer's undecided bytes and what it knows of the bus. Private to the framer's files.
#pragma once

#include "capture/framer/framer.h"
#include "capture/framer/presence.h"
#include "core/pulse.h"

enum { WINDOW_SIZE = 4096, MAX_NOISE = 256, MAX_STRAYS = 3 };
enum { EVENTS_OF_BYTES = EVENT_OWN_ECHO | EVENT_RTS_EARLY };

typedef enum {
    CELL_REJECTED,    // no frame starts here
    CELL_WAITING,     // one may, once more bytes have come
    CELL_UNCONFIRMED, // a frame checks here, but it may be chance
} CellState;

// What is known of one byte, and of the frame that may start at it.
typedef struct {
    Nanos time; // by when it had ended
    Nanos late;
    uint16_t length; // of that frame, or the bytes that it needs
    uint8_t state, fit, side;
    bool starts_chunk;
    uint8_t events; // those that belong to the bytes themselves
    bool boundary;  // a silence before it is proved, or a frame ended there
} Cell;

// The request that went out last.
typedef struct {
    int station;
    Nanos end;
    Side side;
    bool echoed;
    bool sound;   // a station can have understood it
    size_t heard; // bytes handed over since
} LastRequest;

// A request that the master has sent, by its last bytes.
typedef struct {
    const Protocol *protocol;
    uint32_t ending;
    uint16_t length;
    uint8_t station;
} Poll;

enum { POLLS = 1024, POLL_ENDING = 3 };

struct Framer {
    Protocols protocols;
    FrameHandler handler;
    Directory directory; // or NULL
    void *context;
    Line line;
    Nanos char_time;

    uint8_t bytes[WINDOW_SIZE], errors[WINDOW_SIZE];
    Cell cells[WINDOW_SIZE];
    size_t head, tail; // the undecided bytes
    size_t open;       // no frame starts before this
    size_t scanned;    // cells from here on have not been probed

    size_t last_boundary; // the newest position that came after a silence
    bool silent;          // a silence after the last byte is proved
    bool started;
    bool by_message; // the source marks where messages start, as a log does, so none of them is cut by its edges
    bool joined;     // the listening began just before the head, perhaps inside a frame
    bool cut_off;    // it ended at the tail, with no silence proved
    Cell last;       // the newest byte, decided or not
    unsigned events;

    // A server's text that came in the middle of a frame, and goes out once the head has reached `after`.
    struct {
        uint8_t bytes[MAX_NOISE];
        Piece piece;
        size_t after;
    } aside;

    Presence presence;
    uint32_t suspected[STATIONS]; // the hash of the last damaged frame that claimed a station never seen
    Party parties[STATIONS];
    Poll polls[POLLS]; // by ending
    LastRequest request;
    Nanos slowest[STATIONS]; // response time; 0 until the station has answered
    Nanos garbled[STATIONS]; // the response time of its last reply, if that was damaged; else 0
    Nanos patience;          // the longest that the master was seen to wait for a reply that came
    Nanos timeout;           // how long the master waited for its last missing reply
    bool timeout_steady;     // the time before, too
    Side master_side;
    bool echoes, has_answers;
    unsigned since_strays; // good frames since the last stray byte, up to a limit
    Piece pieces[MAX_FRAME];
};

typedef struct {
    Probe probe;
    const Protocol *protocol;
} Candidate;

static inline Bytes window_bytes(const Framer *framer, size_t from, size_t to) {
    return (Bytes){framer->bytes + from, to - from};
}

static inline bool window_is_timed(const Framer *framer, size_t at) {
    return framer->cells[at].late != LATE_UNTIMED;
}

static inline Nanos window_start_time(const Framer *framer, size_t at) {
    return framer->cells[at].time - framer->char_time;
}

// A boundary lies at `at`, which may be the tail.
static inline bool window_boundary(const Framer *framer, size_t at) {
    return at == framer->tail ? framer->silent : framer->cells[at].boundary;
}

// The silence before `at` as the times have it, proved or not. `at` must lie past the head.
static inline Nanos window_gap(const Framer *framer, size_t at) {
    return framer->cells[at].starts_chunk ? MAX(window_start_time(framer, at) - framer->cells[at - 1].time, 0) : 0;
}

// At most a few single pulses, as a driver leaves when it switches on an unbiased bus.
static inline bool window_has_strays(const Framer *framer, size_t from, size_t to) {
    return to - from <= MAX_STRAYS && bytes_are_pulses(window_bytes(framer, from, to));
}

// The bytes before `end`, which hold a frame's checksum, as one number.
static inline uint32_t window_ending(const Framer *framer, size_t end) {
    const uint8_t *last = framer->bytes + end - POLL_ENDING;
    return (uint32_t)(last[0] << 16 | last[1] << 8 | last[2]);
}

// The next boundary after `at`, no further than `end` and the longest frame.
size_t window_burst_end(const Framer *framer, size_t at, size_t end);
// Puts a boundary at the head.
void window_mark_boundary(Framer *framer);
// The first position from `at` on that is not a stray, looking a few bytes ahead.
size_t window_skip_strays(const Framer *framer, size_t at, size_t end);
// Nothing but strays lies between a boundary and `at`.
bool window_follows_boundary(const Framer *framer, size_t at);
// Nothing but strays lies between `at` and a boundary.
bool window_precedes_boundary(const Framer *framer, size_t at);
// Asks every protocol about the bytes from `at` to `end`.
Candidate window_probe(const Framer *framer, size_t at, size_t end, bool final);
// Tells the presence of a good frame at `at`.
static inline void window_witness(Framer *framer, size_t at, const Candidate *found) {
    presence_witness(&framer->presence, found->protocol, window_bytes(framer, at, at + found->probe.length),
                     evidence_of(&found->probe), at - framer->head);
}
// Fills in the bytes and times of a frame that is the first `length` undecided bytes.
void window_describe(Framer *framer, Frame *frame, size_t length);
// Hands over that frame.
void window_emit(Framer *framer, const Frame *frame);
// Hands over the text that was set aside, if it is due.
void window_emit_aside(Framer *framer);
