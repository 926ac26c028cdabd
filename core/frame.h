// What the framer delivers: a good frame, a damaged one or noise, with the times of its bytes.
#pragma once

#include "core/chunk.h"
#include "core/line.h"
#include "core/observer.h"

// A Modbus ASCII frame of 259 bytes is the longest.
enum { MAX_FRAME = 520 };
enum { NO_STATION = -1, STATIONS = 256 };

// Capture files hold these numbers.
typedef enum { FRAME_GOOD, FRAME_DAMAGED, FRAME_NOISE, FRAME_ECHO, FRAME_EVENT } FrameKind;
typedef enum { ROLE_NONE, ROLE_REQUEST, ROLE_RESPONSE } Role;

// The bytes of a frame that came in one chunk.
typedef struct {
    size_t length;
    Nanos time; // by when the last of them had ended
    Nanos late;
} Piece;

typedef struct Protocol Protocol;

typedef struct {
    FrameKind kind;
    Bytes bytes;           // none in a FRAME_EVENT
    const uint8_t *errors; // UART_ flags per byte, or NULL if there is none
    const Piece *pieces;   // at least one
    size_t piece_count;
    Line line;
    const Protocol *protocol; // NULL for noise and events
    Role role;                // of a damaged frame, the likely one
    int station;              // likewise
    size_t expected_length;   // what a damaged frame should have had, or 0
    uint32_t stream;          // the connection, where there are several
    unsigned events;
    Observer observer;
} Frame;

// A moment known to lie between two times. `latest` is also the best estimate.
typedef struct {
    Nanos earliest, latest;
} Instant;

// A length of time: the best estimate, and what is proved.
typedef struct {
    Nanos best, least, most;
} Interval;

static inline bool frame_is_timed(const Frame *frame) {
    return USUALLY(frame->pieces[0].late != LATE_UNTIMED);
}

// 0 on a network.
static inline Nanos frame_char_time(const Frame *frame) {
    return RARELY(frame->stream) ? 0 : line_char_time(frame->line);
}

// At most a few bytes of 00 or FF, as a driver leaves when it switches on an unbiased bus.
bool bytes_are_strays(Bytes bytes);

Instant frame_start(const Frame *frame);
Instant frame_end(const Frame *frame);
Interval interval_between(Instant from, Instant to);
// The longest pause that the times prove inside the frame, and the index of the byte after it.
Interval frame_longest_pause(const Frame *frame, size_t *before);
// How many bytes from `at` on share one UART_SOMEWHERE mark; 1 for any other byte. Needs `errors`.
size_t frame_marked_run(const Frame *frame, size_t at);
// The greatest uncertainty of its pieces.
Nanos frame_uncertainty(const Frame *frame);

// "request", "response" or NULL.
const char *role_name(Role role);
const char *frame_kind_name(FrameKind kind);
