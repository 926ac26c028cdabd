// What the files of the poll plan share: plan.c gathers, and view.c, cycle.c and merge.c conclude.
#pragma once

#include "analysis/master/contents.h"
#include "analysis/plan/attempts.h"
#include "analysis/plan/estimate.h"
#include "analysis/plan/plan.h"

enum { PLAN_HISTORY = 8192, PLAN_WORDS = 128, PLAN_BUCKETS = 2 * MAX_PLAN_ENTRIES, NO_POLL = -1 };

// An entry, and what it is worked out from.
typedef struct {
    PlanEntry entry;
    int slot;
    size_t index; // in the order of first appearance
    Samples intervals;
    uint64_t stretch; // of the capture, in which it was last sent
    Nanos last;

    uint64_t write_n; // the last write, until it is confirmed
    bool idle;        // it would change nothing
    size_t word_count;
    uint16_t words[PLAN_WORDS];

    Nanos delay_sum; // of the replies that the master waited for
    int64_t delay_count;

    size_t request_length;
    Nanos overhead;  // the sum, over its answers, of the bus time that was not data
    Nanos word_time; // on the wire, of a register or bit in the reply

    size_t place; // in `entries`
    size_t turns_in_cycle;
    size_t stage; // how many writes to its station come before it in the cycle
} Poll;

// A request that was no retry.
typedef struct {
    int poll; // its index, or NO_POLL where something is missing
    Nanos t;
} Turn;

struct Plan {
    const Stations *stations;
    Poll *polls[MAX_PLAN_ENTRIES];
    size_t poll_count;
    Poll *buckets[PLAN_BUCKETS];
    Turn history[PLAN_HISTORY]; // a ring
    uint64_t turns;
    uint64_t stretch;  // counts the cuts, from 1
    Nanos uncertainty; // of the requests' times, stalls aside
    Nanos slowest_proved;

    Attempts attempts;
    Poll *last; // of the last request
    uint64_t last_n;
    Samples waits;
    Contents contents;
    int slots[SLOTS]; // that have answered
    size_t slot_count;
    bool has_answered[SLOTS];

    PlanView view;
    PlanEntry entries[MAX_PLAN_ENTRIES];
    size_t cycle[PLAN_HISTORY / 2];
    PlanMerge merges[MAX_PLAN_ENTRIES / 2];
};

// Fills `cycle` with indexes of `polls`, and the view's `cycle_length` and `cycle_time`.
void plan_find_cycle(Plan *plan);
void plan_find_merges(Plan *plan);
