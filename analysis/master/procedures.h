// Runs the procedures of each station's profile.
#pragma once

#include "analysis/master/rules.h"

typedef struct {
    uint64_t key, content;
} SeenPoll;

typedef struct {
    const Device *device;
    uint64_t awake; // a bit for each procedure
    uint64_t stretch;
    int generation; // of its states, since those from before a cut no longer hold
    bool used;
    // The reads and replies that its sleeping procedures have seen since anything last changed.
    SeenPoll polls[6];
    size_t poll_count;
} StationSteps;

// Zeroed at first.
typedef struct {
    uint64_t stretch; // raising it forgets all
    StationSteps stations[SLOTS];
} Procedures;

// Of a request. It depends on nothing but the heading.
bool wakes_a_procedure(const Case *c);
// Takes a request, or a reply that fits one. `may_wake` is false only if that request is known to wake none.
void procedures_examine(Procedures *procedures, const Case *c, bool may_wake);
