// Collects the bytes that make no sound frame, up to the next silence.
#pragma once

#include "analysis/evidence/blemish.h"
#include "core/record.h"

// Two drivers that cancel each other leave holes of a few characters in a frame.
enum { HOLE_CHARS = 5 };
// A driver's switching rings within a character; the next starts a character before its frame.
enum { EDGE_CHARS = 3 };

// Zeroed at first.
typedef struct {
    size_t records, length;
    uint8_t bytes[MAX_FRAME], errors[MAX_FRAME];
    size_t pulses; // the bytes of noise in it that look like strays
    bool marked, crowded;
    bool blanked; // by redaction, which leaves only one wrong bit as it was
    Nanos start, end;
    Interval before;  // the silence
    bool after_frame; // as opposed to another burst
    // The record in it that the framer took for a damaged frame, if any.
    bool has_frame;
    Role role;
    Expected expected;
    size_t frame_at, frame_length;
    uint64_t findings[FINDING_KINDS];
} Burst;

// A record that is no sound frame belongs to the open burst.
bool burst_goes_on(const Burst *burst, const Record *record);
void burst_add(Burst *burst, const Record *record, bool after_frame);

static inline bool is_near(Interval silence, Line line, int chars) {
    return silence.least <= chars * line_char_time(line);
}

static inline Bytes bytes_of(const Burst *burst) {
    return (Bytes){burst->bytes, burst->length};
}
