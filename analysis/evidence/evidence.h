// What a whole capture shows about its faults, in fixed memory. gather.c fills it in, and analysis/causes weighs it.
//
//   try      a request, and all that follows it up to the next one
//   miss     a try that got no reply at all
//   burst    bytes that make no sound frame, with no silence between them
//   stray    a burst that one short pulse on the line would make: 00, 80, C0 ... FE, FF
//   symptom  the kind of a burst or a miss. Each finding is booked under the symptom that led to it
#pragma once

#include "analysis/delay.h"
#include "analysis/evidence/blemish.h"
#include "analysis/evidence/ledger.h"
#include "analysis/garble/garble.h"
#include "analysis/samples.h"
#include "analysis/strangers/strangers.h"

enum { POLLS = 256, KEPT_REQUEST = 16 };

// The frames of one sender, and the shape of those that were damaged.
typedef struct {
    uint64_t frames, bytes, sound;
    uint64_t damaged, in_a_row;                                  // `in_a_row` directly followed another damaged one
    uint64_t too_long, whole, two_short, keeps_head, after_edge; // see Blemish
    uint64_t after_miss;                                         // the try before had no reply, which may have come now
    uint64_t crowded_bytes;                                      // frames whose bytes came faster than the rate allows
    uint64_t out_of_turn; // with no right address, and at a moment when it does not answer: maybe not its own at all
    uint64_t paused;
    bool last_damaged;
} Sender;

typedef enum { EDGE_START, EDGE_END, EDGES } FrameEdge;

typedef struct {
    bool made, sound, retry, answered, passed;
    bool strays[EDGES]; // such as most frames have on a floating line
    bool may_be_reply;  // a late or second one, of a kind that passes for a request
    uint16_t poll;
    int fault;           // the symptom that would explain a miss
    Nanos end, rest;     // `rest` is the silence before it
    Nanos delay;         // of its reply, if that was timely and no retry's
    Nanos wait;          // from its end to the next request, once `passed`
    size_t reply_length; // once a sound one has come
} Try;

// Gathered from a station's first miss on.
typedef struct {
    Samples rests_missed, rests_answered;
    Samples first_delays, retry_delays;
    Samples late_delays, late_waits; // of replies that came after the next request
    Samples waits;                   // after its misses
} Timings;

typedef struct {
    uint64_t asked, answered; // sound frames only
    uint64_t copies;          // answers that are the request over again, as a retry is too
    Sender replies;
    Try last, earlier; // `earlier` only if the request before `last` was to it too
    Nanos quickest, slowest;
    Nanos awaited; // the slowest reply that the master plainly waited for, and did not merely rest through
    Nanos damaged_delays, last_damaged_delay; // summed; and the newest
    uint64_t misses, misses_with_others, misses_before_damage;
    uint64_t misses_by_strays[EDGES], answers_by_strays[EDGES]; // the latter of `answers_in_trouble`
    uint64_t misses_like_replies;                               // see Try
    uint64_t run, runs, misses_in_runs, longest_run;            // of misses in a row
    Nanos run_start, longest_outage;
    uint64_t answers_in_trouble; // since its first miss, while the last is recent
    uint64_t tries_since_miss;
    bool scanned;
    const Protocol *asked_in, *answers_in;
    Timings *timings;
} StationEvidence;

// A request that the master repeats.
typedef struct {
    uint32_t key;
    uint8_t bytes[KEPT_REQUEST];
    size_t length;
    int station;
    uint16_t successor;
    uint64_t misses;
    bool answered;
    Nanos missed_at, wait; // of its last try, if the master moved on without a reply; else 0
} Poll;

// One request, sent to one address after another.
typedef struct {
    int first, last;
    uint32_t content;
    int longest_first, longest_last;
    uint64_t passes; // over the longest range
} Walk;

typedef struct Evidence {
    Ledger ledger;
    Line line;
    Observer observer;
    bool timed, cut;
    Nanos first, last, uncertainty;
    DelayBasis delay_basis;
    uint64_t sound_frames, bytes;
    uint64_t frames_in_trouble; // the sound ones that came soon after a symptom

    Sender master;
    StationEvidence stations[STATIONS];
    Poll polls[POLLS];
    Walk walk;
    uint64_t repeats;          // the same request twice in a row
    uint64_t steps, surprises; // from one poll to the next, and not the one that followed it last time
    Samples waits;             // after each miss
    Samples interruptions;     // waits that were too short to be a timeout
    uint64_t misses_in_a_row;
    int sole_misser;              // the station of all those misses, or NO_STATION
    uint64_t orphans, orphan_run; // replies with no request, in long runs

    uint64_t overfull_reads; // which held several frames, and more bytes than the adapter's delay lets gather

    Nanos edge_time, idle_time; // of the silences: close to a frame, and far from any
    Samples burst_periods;      // between the starts of showers of strays
    uint64_t foreign_bytes, foreign_long, foreign_text;
    Strangers *strangers;
    Garble *garble;     // all that made no sound frame, until those rule a wrong set-up out
    bool holds_secrets; // these two have seen bytes that redaction blanked
} Evidence;

// A stranger's description quotes bytes, so every view passes through this.
StrangerView fit_to_show(const Evidence *evidence, StrangerView view);
