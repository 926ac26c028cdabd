// What a whole capture comes to: its problems, its stations, its load, and how good its timing is.
#pragma once

#include "analysis/causes/cause.h"
#include "analysis/delay.h"
#include "analysis/findings/limits.h"
#include "analysis/response_times.h"
#include "analysis/tally.h"
#include "dissectors/profile/stations.h"

enum { MAX_POLLED = 24 };

typedef struct {
    int station;
    const Protocol *protocol;
    const Device *device;
    uint64_t requests, answers; // damaged ones included
    uint64_t unanswered, refused, damaged_requests, damaged_answers;
    uint64_t errors, warnings;
    Nanos last_answer;
    StationLimits limits; // as of its last answer
    ResponseTimes response;
    // While it has no profile: what it has answered, to propose one.
    Range polled[MAX_POLLED];
    size_t polled_count;
    bool functions[128];
} StationSummary;

// The times when the tap itself did not get to read.
typedef struct {
    uint64_t count;
    Nanos longest;
    uint64_t n; // a record of the longest
    bool going_on;
    uint64_t torn_frames; // by stalls that the input does not note
} Stalls;

typedef struct {
    const Stations *known;
    uint64_t records, bytes, good, damaged, noise_bytes;
    uint64_t by_severity[SEVERITY_ERROR + 1];
    Line line;
    bool serial; // some of it came from a serial line
    bool timed;
    DelayBasis delay_basis;
    Nanos origin; // Unix time at t = 0, or 0
    Nanos first, last;
    Nanos busy;        // the time that its bytes took on the wire
    Nanos uncertainty; // the least that any record had
    Observer observer; // of the newest record
    Stalls stalls;
    Stopwatch stopwatch;
    bool cut, redacted;
    struct Gatherer *gatherer;
    Tally tallies[FINDING_KINDS];
    StationSummary *stations[SLOTS]; // NULL where nothing was seen
} Summary;

Summary *summary_new(const Stations *known);
void summary_free(Summary *summary);
void summary_add(Summary *summary, const Record *record);
// After the last record: withdraws the findings that the whole capture shows to be the tap's own doing.
void summary_conclude(Summary *summary);

// The causes of all that has been found so far. The caller frees them.
Causes *summary_causes(const Summary *summary);
// False for none, for an address that a scan found empty, and for one that garbage made up.
bool summary_lists_station(const StationSummary *station, const Causes *causes);
// An error that is a fault was found, or nothing could be checked.
bool summary_has_failed(const Summary *summary);
// The share of the time that the line was driven, from 0 to 1.
double summary_load(const Summary *summary);
// The kinds that occurred, the weightiest first. Gives their number.
size_t summary_problems(const Summary *summary, FindingKind kinds[FINDING_KINDS]);
// The timing checks that the times are too coarse to make fully. Gives their number.
size_t summary_coarse_checks(const Summary *summary, FindingKind kinds[FINDING_KINDS]);
// The profile that a station's traffic suggests, if exactly one fits; else NULL.
const char *summary_suggestion(const Summary *summary, const StationSummary *station);
