// When replies come, or fail to: none, a late one, one too many, and the retries that follow.
#pragma once

#include "analysis/findings/replies.h"
#include "dissectors/profile/stations.h"

enum { MAX_UNANSWERED = 32 };

typedef struct {
    uint64_t n, repeats; // the try before, if this is a retry
    int slot;
    Heading head;
    const Device *device;
    Line line;
    Instant end;
    bool timed, concurrent;
    bool passed;  // another request has gone out since
    bool garbled; // noise came where its reply was due
} Unanswered;

typedef struct {
    uint64_t n, hash;
    bool failed;
    unsigned tries;
} LastAsked;

// Zeroed at first, but for `stations` and `timeout`.
typedef struct {
    const Stations *stations;
    Nanos timeout;
    Unanswered waiting[MAX_UNANSWERED];
    size_t waiting_count;
    LastAsked last[SLOTS];
    bool answered[SLOTS];
    int last_station;
    bool heard_request; // and nothing since that could have hidden one
    Nanos last_gap;     // how long the master last waited before it moved on
    Replies replies;
} Exchanges;

void exchanges_examine(Exchanges *exchanges, const Record *record);
bool exchanges_are_overdue(const Exchanges *exchanges, Nanos now);
