// A frame with all that is known of it: the one thing that every output prints.
// Its pointers hold only until the next record is made.
#pragma once

#include "core/finding.h"
#include "core/protocol.h"
#include "core/value.h"

// A number in a protocol that sends printed register numbers is another station than the same number in Modbus.
enum { SLOTS = 2 * STATIONS };

static inline int slot_of(const Frame *frame) {
    return frame->station + (frame->protocol->numbered ? STATIONS : 0);
}

// A register's content that the decoder remembered and used for a record's values.
typedef struct {
    Table table;
    int32_t address;
    uint16_t word;
    bool supplied; // by the user, not seen on the bus
    bool half;     // the first half of a number that this record completes
} Fact;

enum { MAX_FACTS = 160, MAX_NOTE = 1000, DEVICE_ID_SIZE = 48 };
// A time before this, the year 2001, is no date but counts from a start.
#define EARLIEST_DATE (1000000000 * SECOND)
// Readers refuse a record's number beyond this, so that two can be added.
#define RECORD_LIMIT (INT64_C(1) << 53)

// The request that a response answers.
typedef struct {
    uint64_t n; // 0 if there is none
    Heading head;
    Interval delay; // from its end to the start of the response
    bool damaged;   // so nothing is known of it but its station
    bool overtaken; // another request went out after it
    bool answered;  // it had its answer already
} Asked;

// Why a reply cannot be the answer to a request, or REPLY_FITS.
typedef enum {
    REPLY_UNASKED, // this is no good reply, or no good request is known for it
    REPLY_FITS,
    REPLY_OTHER_FUNCTION,
    REPLY_OTHER_COUNT,
    REPLY_OTHER_ADDRESS,
    REPLY_OTHER_VALUE,
    REPLY_MALFORMED
} ReplyFit;

typedef struct {
    uint64_t n;
    const Frame *frame;
    Instant start, end; // the frame's
    Nanos char_time;    // likewise; 0 on a network
    Nanos t;            // the estimated start; never before the previous record's
    Nanos origin;       // the Unix time at t = 0, or 0 if unknown
    bool has_silence;   // there was a timed record just before
    Interval silence;
    bool after_cut; // records just before it are missing from the file

    const Message *message; // NULL unless the frame is good
    Role good_role;         // ROLE_NONE without a message
    int slot;               // with a message, `slot_of` the frame
    uint64_t hash;          // of a good request's bytes
    Asked asked;
    ReplyFit fit; // of the message to `asked`
    const Device *device;
    const Value *values;
    size_t value_count;
    const Fact *facts;
    size_t fact_count;

    Findings *findings;
    const char *note; // the user's, or NULL
    bool redacted;
    const Frame *heard; // as it was before this run blanked it, or NULL. Only to measure damage: never show or keep it
    Nanos timeout;      // the --timeout that it was judged by; 0 for the default
} Record;

// The note on a blanked record that has no value to say so.
#define REDACTION_NOTE "redacted: bytes that may hold a secret are set to zero"

static inline bool has_remark(const Record *record) {
    return record->note && strcmp(record->note, REDACTION_NOTE) != 0;
}

static inline bool record_is(const Record *record, Role role) {
    return record->good_role == role;
}

// The first reply to a request that is known, and one that fits it. It may be an exception.
static inline bool answers_soundly(const Record *record) {
    return USUALLY(record->fit == REPLY_FITS && !record->asked.answered);
}

// The registers that a good frame is about; `present` is false if there are none or they are unknown.
static inline Range record_range(const Record *record) {
    const Heading *head = record->frame->role == ROLE_REQUEST || !record->asked.n || record->asked.damaged
                              ? &record->message->head
                              : &record->asked.head;
    bool wrote = record->frame->role == ROLE_REQUEST ? head->write.present : !head->read.present;
    return wrote ? head->write : head->read;
}

// Of kinds, a bit for each.
typedef uint64_t FindingSet;
_Static_assert(FINDING_KINDS <= 64, "each kind needs a bit");
#define ALL_KINDS UINT64_MAX

static inline FindingSet kind_bit(FindingKind kind) {
    return (FindingSet)1 << kind;
}

// What a capture file keeps of a record, beyond its frame.
typedef struct {
    uint64_t n;
    Nanos t, origin, timeout;
    bool has_silence;
    Interval silence;
    Asked asked;           // of `head`, only the function and the ranges
    const char *device;    // empty if there is none, as is the note
    const Source *sources; // of that device, with each station's first record in a file
    size_t source_count;
    const Fact *facts;
    size_t fact_count;
    const Finding *findings;
    size_t finding_count;
    const char *note;
    bool redacted;
} Stored;
