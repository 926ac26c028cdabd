// Follows the master's tries: who is asked, who answers, when, and who does not.
#pragma once

#include "analysis/evidence/evidence.h"
#include "core/record.h"

// Zeroed at first, but for `station`.
typedef struct {
    int station;       // whom the newest request went to, or NO_STATION
    int missed_before; // who left the try before that one unanswered, or NO_STATION
    bool heard_burst;  // since that request; some masters stop waiting at any bytes
    bool disturbed;    // and one that was long enough to have been a request
    bool stray_ahead;  // a usual stray touches the request that is about to be noted
    bool reply_ahead;  // that request may really be a late reply
    uint64_t calm;     // tries since the last symptom
} Tries;

// A request, sound or damaged. `sound` is NULL for a damaged one.
typedef struct {
    int station;
    Nanos end, rest;
    const Record *sound;
    Symptom fault; // what would explain a miss
} Asking;

// The shares that matter are those while a fault lasts, however long the bus was healthy.
enum { TROUBLE_TRIES = 200 };

static inline bool is_reply_due(const Evidence *evidence, const Tries *tries) {
    return tries->station > 0 && evidence->stations[tries->station].last.made &&
           !evidence->stations[tries->station].last.answered;
}

// A request starts, so the try before is over, unless on a network. `sound` is NULL for a damaged one.
void tries_pass(Evidence *evidence, Tries *tries, Nanos start, const Record *sound);
void tries_ask(Evidence *evidence, Tries *tries, const Asking *asking);
// Gives the symptom that the reply is, or SYMPTOMS if it came when it should.
Symptom tries_answer(Evidence *evidence, Tries *tries, const Record *record);
// For a damaged reply of a station that the master has passed. Gives SYMPTOMS if it owes none.
Symptom tries_answer_late(Evidence *evidence, int station, Nanos start);
void tries_answer_damaged(Evidence *evidence, const Tries *tries, Symptom symptom, Nanos delay);
// The station's last try got no reply. Gives the symptom.
Symptom tries_miss(Evidence *evidence, Tries *tries, int station, Nanos now);
// Records are missing, so nothing that follows belongs to a try before.
void tries_forget(Evidence *evidence, Tries *tries);
