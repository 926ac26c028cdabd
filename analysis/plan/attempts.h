// Tells a master's retries from its polls, and sees when it gives a request up.
#pragma once

#include "core/record.h"

// A request and its repeats.
typedef struct {
    uint64_t n; // of the first try
    Heading head;
    const Device *device;
    unsigned tries;
    bool whole; // no try can have been missed before the first
} Run;

// What a record shows of the request before it.
typedef struct {
    bool retry;     // it repeats that one, which had no sound answer
    bool same;      // it has the same bytes, as a retry or as the next poll
    bool gave_up;   // the master left `run` in silence
    bool recovered; // it answers `run`
    Nanos wait;     // for a reply that did not come, or 0
    Run run;
} Attempt;

// Zeroed at first.
typedef struct {
    Run run;
    bool follows;          // nothing since the last request can hide another
    bool waiting, garbled; // for its reply; damage came in its place
    Nanos start, end;      // of the last request
    Nanos period;          // of a master that sends only this request, or 0
    Nanos first_wait;      // in this run
    uint64_t hash;         // of the last request's bytes
} Attempts;

void attempts_add(Attempts *attempts, const Record *record, Attempt *attempt);

// Time does not run on from the record before this one.
static inline bool breaks_off(const Record *record) {
    return RARELY(record->after_cut || record->frame->events & ~(unsigned)EVENT_CAPTURE_END);
}
