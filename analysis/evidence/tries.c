#include "analysis/evidence/tries.h"

#include "analysis/evidence/polls.h"

// Masters give up after 100 ms or more, and the most impatient after 50.
#define SHORTEST_TIMEOUT (35 * MILLISECOND)

// A reply whose request was destroyed comes alone.
enum { ORPHANS_IN_A_RUN = 4 };
// After this many sound tries, a station's trouble is over.
enum { STATION_TROUBLE_TRIES = 40 };

// The master has been seen to wait longer than this, or no master gives up so soon.
static bool is_interruption(const Evidence *evidence, const StationEvidence *station, Nanos wait) {
    return evidence->timed && station->answered &&
           (wait < SHORTEST_TIMEOUT || wait + 2 * evidence->uncertainty < station->awaited - station->awaited / 4);
}

static Timings *timings_of(StationEvidence *station) {
    return station->timings ? station->timings : (station->timings = allocate(1, sizeof(Timings)));
}

// `wait` is negative where the master has not moved on.
static void count_late(Evidence *evidence, int number, Nanos delay, Nanos wait, Nanos time) {
    Timings *timings = timings_of(&evidence->stations[number]);
    samples_add(&timings->late_delays, MAX(delay, 0));
    if (wait >= 0)
        samples_add(&timings->late_waits, wait);
    ledger_note(&evidence->ledger, number, SYMPTOM_LATE, time);
}

SELDOM static void pass_unanswered(Evidence *evidence, Tries *tries, Nanos start, const Record *sound) {
    StationEvidence *station = &evidence->stations[tries->station];
    Try *last = &station->last;
    last->passed = true;
    last->wait = MAX(start - last->end, 0);
    const Poll *late = sound && evidence->timed && !tries->heard_burst ? poll_answered_late(evidence, sound) : NULL;
    // A retry, or the next poll, comes a whole wait after the request before it.
    tries->reply_ahead = late && last->wait + evidence->uncertainty < late->wait - late->wait / 4;
    if (tries->reply_ahead)
        count_late(evidence, late->station, start - late->missed_at, late->wait, start);
    if (tries->reply_ahead || last->may_be_reply)
        return;
    if (last->fault == SYMPTOM_MISS && !tries->heard_burst && is_interruption(evidence, station, last->wait)) {
        last->fault = SYMPTOM_INTERRUPTED;
        samples_add(&evidence->interruptions, last->wait);
        ledger_note(&evidence->ledger, tries->station, SYMPTOM_INTERRUPTED, start);
        tries->calm = 0;
    } else if (last->sound && !tries->heard_burst) {
        evidence->polls[last->poll].missed_at = last->end;
        evidence->polls[last->poll].wait = last->wait;
    }
}

void tries_pass(Evidence *evidence, Tries *tries, Nanos start, const Record *sound) {
    bool due = RARELY(is_reply_due(evidence, tries)) && !(sound && sound->frame->stream);
    tries->missed_before = due ? tries->station : NO_STATION;
    if (due && !evidence->stations[tries->station].last.passed)
        pass_unanswered(evidence, tries, start, sound);
}

static void note_awaited(const Evidence *evidence, StationEvidence *station, Nanos rest) {
    if (rest <= station->last.delay / 4 + evidence->uncertainty && station->answered > station->copies)
        station->awaited = MAX(station->awaited - station->awaited / 64, station->last.delay);
}

void tries_ask(Evidence *evidence, Tries *tries, const Asking *asking) {
    const Record *record = asking->sound;
    Try try = {.made = true, .sound = record, .fault = (int)asking->fault, .end = asking->end, .rest = asking->rest};
    try.strays[EDGE_START] = tries->stray_ahead;
    try.may_be_reply = tries->reply_ahead;
    if (record) {
        const Frame *frame = record->frame;
        try.poll = note_poll(evidence, frame);
        try.made = !record->message->head.expects_silence;
        if (tries->station != NO_STATION && evidence->stations[tries->station].last.sound)
            note_order(evidence, &evidence->stations[tries->station].last, try.poll, tries->calm < TROUBLE_TRIES);
        note_walk(evidence, record);
    }
    if (tries->station != NO_STATION)
        note_awaited(evidence, &evidence->stations[tries->station], asking->rest);
    tries->calm++;
    tries->heard_burst = tries->disturbed = tries->stray_ahead = tries->reply_ahead = false;
    evidence->orphan_run = 0;
    if (asking->station != NO_STATION) {
        StationEvidence *station = &evidence->stations[asking->station];
        try.retry = tries->station == asking->station && station->last.poll == try.poll && !station->last.answered;
        try.may_be_reply |= record && tries->station == asking->station && station->last.answered &&
                            may_be_second_reply(evidence, &station->last, record);
        station->earlier = tries->station == asking->station ? station->last : (Try){0};
        station->last = try;
        station->asked += try.sound;
        station->asked_in = record ? record->frame->protocol : station->asked_in;
    }
    tries->station = asking->station;
}

static void end_run(StationEvidence *station, Nanos now) {
    if (RARELY(station->run))
        station->longest_outage = MAX(station->longest_outage, now - station->run_start);
    station->run = 0;
}

static void note_timely(Evidence *evidence, StationEvidence *station, const Record *record) {
    const Try *last = &station->last;
    Nanos delay = MAX(record->t - last->end, 0);
    // The reply to a retry may be the late one to the try before.
    if (!last->retry) {
        station->quickest = station->quickest ? MIN(station->quickest, MAX(delay, 1)) : MAX(delay, 1);
        station->slowest = MAX(station->slowest - station->slowest / 64, delay);
        station->last.delay = delay;
    }
    evidence->polls[last->poll].answered |= last->sound;
    if (USUALLY(!station->timings) || station->tries_since_miss++ >= STATION_TROUBLE_TRIES)
        return;
    station->answers_in_trouble++;
    for (FrameEdge edge = 0; edge < EDGES; edge++)
        station->answers_by_strays[edge] += last->strays[edge];
    samples_add(&station->timings->rests_answered, last->rest);
    samples_add(last->retry ? &station->timings->retry_delays : &station->timings->first_delays, delay);
}

SELDOM static Symptom note_late(Evidence *evidence, StationEvidence *station, const Try *try, Nanos time) {
    evidence->polls[try->poll].answered |= try->sound;
    if (try->fault == SYMPTOM_INTERRUPTED)
        return SYMPTOM_INTERRUPTED;
    count_late(evidence, (int)(station - evidence->stations), time - try->end, try->passed ? try->wait : -1, time);
    return SYMPTOM_LATE;
}

SELDOM static Symptom note_unasked(Evidence *evidence, const Tries *tries, const Record *record) {
    StationEvidence *station = &evidence->stations[record->frame->station];
    // With a burst in between, its request may have been that burst.
    bool twice = station->last.made && station->last.sound && !tries->disturbed &&
                 !findings_have(record->findings, FINDING_RESPONSE_MISMATCH) &&
                 record->frame->bytes.length == station->last.reply_length;
    station->last.made = false;
    Symptom symptom = twice ? SYMPTOM_TWICE : SYMPTOM_ORPHAN;
    ledger_note(&evidence->ledger, record->frame->station, symptom, record->t);
    if (!twice && ++evidence->orphan_run >= ORPHANS_IN_A_RUN)
        evidence->orphans += evidence->orphan_run == ORPHANS_IN_A_RUN ? ORPHANS_IN_A_RUN : 1;
    return symptom;
}

Symptom tries_answer(Evidence *evidence, Tries *tries, const Record *record) {
    const Frame *frame = record->frame;
    StationEvidence *station = &evidence->stations[frame->station];
    Try *last = &station->last, *earlier = &station->earlier;
    Symptom symptom = SYMPTOMS;
    bool awaited = RARELY(frame->stream) ? record->asked.n && !record->asked.answered : last->made && !last->answered;
    bool timely =
        awaited && !record->asked.overtaken && !last->passed && !findings_have(record->findings, FINDING_LATE_RESPONSE);
    bool for_earlier = !frame->stream && earlier->made && earlier->sound && !earlier->answered &&
                       !earlier->may_be_reply && (!awaited || (!timely && !last->passed && record->asked.overtaken));
    if (USUALLY(!frame->station || timely))
        note_timely(evidence, station, record);
    else if (awaited || for_earlier)
        symptom = note_late(evidence, station, for_earlier ? earlier : last, record->t);
    else
        symptom = note_unasked(evidence, tries, record);
    tries->heard_burst |= symptom == SYMPTOM_LATE;
    station->copies += RARELY(station->answered == station->copies) && repeats_request(evidence, last, frame);
    station->answered++;
    station->answers_in = frame->protocol;
    earlier->answered |= for_earlier;
    last->answered |= !for_earlier || last->retry;
    last->reply_length = frame->bytes.length;
    end_run(station, record->t);
    evidence->misses_in_a_row = 0;
    return symptom;
}

Symptom tries_answer_late(Evidence *evidence, int number, Nanos start) {
    StationEvidence *station = &evidence->stations[number];
    if (!station->last.made || !station->last.passed || station->last.answered)
        return SYMPTOMS;
    station->last.answered = true;
    station->last.reply_length = 0;
    return note_late(evidence, station, &station->last, start);
}

void tries_answer_damaged(Evidence *evidence, const Tries *tries, Symptom symptom, Nanos delay) {
    StationEvidence *station = &evidence->stations[tries->station];
    station->last.answered = true;
    station->last.reply_length = 0;
    station->last.fault = (int)symptom;
    station->earlier.made = false;
    station->damaged_delays += delay;
    station->last_damaged_delay = delay;
    evidence->misses_in_a_row = 0;
}

Symptom tries_miss(Evidence *evidence, Tries *tries, int number, Nanos now) {
    StationEvidence *station = &evidence->stations[number];
    const Try *last = &station->last;
    Symptom symptom = (Symptom)last->fault;
    tries->calm = 0;
    if (symptom == SYMPTOM_MISS || symptom == SYMPTOM_DISTURBED_MISS)
        ledger_note(&evidence->ledger, number, symptom, last->made ? last->end : now);
    if (symptom != SYMPTOM_MISS)
        return symptom;
    station->misses++;
    station->misses_like_replies += last->may_be_reply;
    for (FrameEdge edge = 0; edge < EDGES; edge++)
        station->misses_by_strays[edge] += last->strays[edge];
    station->tries_since_miss = 0;
    evidence->polls[last->poll].misses += last->sound;
    if (!station->run++) {
        station->run_start = last->made ? last->end : now;
        station->runs++;
    }
    station->misses_in_runs += station->run == 2 ? 2 : station->run > 2;
    station->longest_run = MAX(station->longest_run, station->run);
    station->longest_outage = MAX(station->longest_outage, now - station->run_start);
    if (!evidence->misses_in_a_row++)
        evidence->sole_misser = number;
    else if (evidence->sole_misser != number)
        evidence->sole_misser = NO_STATION;
    station->misses_with_others += evidence->sole_misser == NO_STATION;
    if (last->passed)
        samples_add(&evidence->waits, last->wait);
    // A scan would cost this for each address.
    if (!station->answered && station->misses < 2)
        return symptom;
    Timings *timings = timings_of(station);
    samples_add(&timings->rests_missed, last->rest);
    if (last->passed)
        samples_add(&timings->waits, last->wait);
    return symptom;
}

SELDOM void tries_forget(Evidence *evidence, Tries *tries) {
    for (size_t i = 0; i < STATIONS; i++)
        evidence->stations[i].last = evidence->stations[i].earlier = (Try){.fault = SYMPTOM_MISS};
    tries->station = tries->missed_before = NO_STATION;
    evidence->orphan_run = 0;
}
