#include "analysis/plan/attempts.h"

#include <stdlib.h>

#include "analysis/plan/estimate.h"

// No master gives up this soon: it does not wait at all, or the request is a second master's.
#define SHORTEST_TIMEOUT (30 * MILLISECOND)

// Beyond this, it is the poll of a dead station.
enum { MOST_TRIES = 11 };

static void judge_wait(Attempts *attempts, const Record *record, Attempt *attempt) {
    bool timed = frame_is_timed(record->frame);
    Nanos wait = timed ? MAX(record->t + start_bias(record) - attempts->end, 0) : 0;
    bool on_schedule = attempt->same && attempts->period &&
                       llabs(record->t - attempts->start - attempts->period) <= attempts->period / 10;
    if (on_schedule || attempts->run.tries > MOST_TRIES)
        return;
    // A wait far longer than the others of its run is the pause until the next poll.
    bool paused = attempts->first_wait && wait > 3 * attempts->first_wait;
    bool silent = !attempts->garbled && (!timed || wait >= SHORTEST_TIMEOUT);
    attempt->retry = attempt->same && !paused;
    attempt->gave_up = silent && !attempt->retry;
    attempt->wait = silent && !paused ? wait : 0;
    attempt->run = attempts->run;
    if (!attempts->first_wait)
        attempts->first_wait = attempt->wait;
}

static void note_try(Attempts *attempts, const Record *record, bool same) {
    attempts->period = same ? attempts->period : 0;
    attempts->hash = record->hash;
    attempts->follows = true;
    attempts->waiting = !record->message->head.expects_silence;
    attempts->garbled = false;
    attempts->start = record->t;
    attempts->end = record->end.latest;
}

static void begin_run(Attempts *attempts, const Record *record) {
    attempts->run = (Run){record->n, record->message->head, record->device, 1, attempts->follows};
    attempts->first_wait = 0;
}

SELDOM static void follow_failure(Attempts *attempts, const Record *record, Attempt *attempt) {
    judge_wait(attempts, record, attempt);
    if (attempt->retry)
        attempts->run.tries++;
    else if (!attempt->same || attempts->run.tries <= MOST_TRIES)
        begin_run(attempts, record);
    note_try(attempts, record, attempt->same);
}

static void add_request(Attempts *attempts, const Record *record, Attempt *attempt) {
    attempt->same = attempts->hash == record->hash && attempts->follows;
    if (attempts->waiting && attempts->follows) {
        follow_failure(attempts, record, attempt);
        return;
    }
    if (attempt->same && attempts->run.tries == 1)
        attempts->period = frame_is_timed(record->frame) ? record->t - attempts->start : 0;
    begin_run(attempts, record);
    note_try(attempts, record, attempt->same);
}

void attempts_add(Attempts *attempts, const Record *record, Attempt *attempt) {
    const Frame *frame = record->frame;
    attempt->retry = attempt->same = attempt->gave_up = attempt->recovered = false;
    attempt->wait = 0;
    // On a network, requests overlap.
    if (breaks_off(record) || RARELY(frame->stream))
        attempts->follows = attempts->waiting = false;
    if (RARELY(frame->stream || frame->kind == FRAME_ECHO))
        return;
    if (record_is(record, ROLE_REQUEST)) {
        add_request(attempts, record, attempt);
    } else if (USUALLY(record->message && frame->station == attempts->run.head.station)) {
        if (RARELY(attempts->run.tries > 1) && attempts->run.tries <= MOST_TRIES && attempts->waiting) {
            attempt->recovered = true;
            attempt->run = attempts->run;
        }
        attempts->waiting = false;
    } else if (!bytes_are_strays(frame->bytes)) {
        attempts->garbled = true;
        attempts->follows &= frame->role == ROLE_RESPONSE || (attempts->waiting && frame->role != ROLE_REQUEST);
    }
}
