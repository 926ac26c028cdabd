#include "analysis/evidence/tries.h"

#include "core/hash.h"
#include "dissectors/modbus/shape.h"

// Masters give up after 100 ms or more, and the most impatient after 50.
#define SHORTEST_TIMEOUT (35 * MILLISECOND)

// A poll list seldom has this many stations in a row with one request.
enum { SHORTEST_WALK = 6 };
// A reply whose request was destroyed comes alone.
enum { ORPHANS_IN_A_RUN = 4 };
// After this many sound tries, a station's trouble is over.
enum { STATION_TROUBLE_TRIES = 40 };

static bool is_rtu(const Protocol *protocol) {
    return protocol->needs_silence;
}

static uint16_t note_poll(Evidence *evidence, const Frame *frame) {
    Bytes bytes = frame->bytes;
    // The checksum stands for the rest.
    uint32_t key =
        (uint32_t)frame->station << 24 | (uint32_t)(uint8_t)bytes.length << 16 |
        (uint16_t)(is_rtu(frame->protocol) ? (uint64_t)bytes_word(bytes, bytes.length - 2)
                                           : hash_bytes(0, bytes_slice(bytes, frame->stream ? 2 : 0, SIZE_MAX)));
    uint16_t place = (uint16_t)(hash_add(0, key) % POLLS);
    if (USUALLY(evidence->polls[place].key == key && evidence->polls[place].length))
        return place;
    if (evidence->polls[place].length && evidence->polls[place ^ 1].key == key)
        return place ^ 1;
    if (evidence->polls[place].length && !evidence->polls[place ^ 1].length)
        place ^= 1;
    Poll *poll = &evidence->polls[place];
    *poll = (Poll){.key = key, .length = bytes.length, .station = frame->station, .successor = POLLS};
    memcpy(poll->bytes, bytes.data, MIN(bytes.length, KEPT_REQUEST));
    return place;
}

const Poll *poll_resembling(const Evidence *evidence, Bytes bytes) {
    const Poll *best = NULL;
    size_t most = 0;
    for (const Poll *poll = evidence->polls; poll < evidence->polls + POLLS; poll++) {
        if (!poll->length || poll->length > KEPT_REQUEST || bytes.length > poll->length + 2)
            continue;
        // A byte that is lost or gained shifts the rest, so count from both ends. Zeros agree too easily.
        size_t same = 0;
        for (size_t i = 0; i < poll->length; i++)
            same +=
                poll->bytes[i] &&
                (bytes_at(bytes, i) == poll->bytes[i] ||
                 (i + bytes.length >= poll->length && bytes.data[i + bytes.length - poll->length] == poll->bytes[i]));
        if (same > most) {
            most = same;
            best = poll;
        }
    }
    return most >= 3 ? best : NULL;
}

static void note_walk(Evidence *evidence, const Record *record) {
    Walk *walk = &evidence->walk;
    const Heading *head = &record->message->head;
    uint32_t content = (uint32_t)head->function << 24 ^ (uint32_t)head->read.address << 8 ^ (uint32_t)head->read.count;
    int station = record->frame->station;
    if (content == walk->content && station == walk->last)
        return;
    if (content != walk->content || station != walk->last + 1)
        walk->first = station;
    walk->content = content;
    walk->last = station;
    int length = station - walk->first + 1;
    if (length < SHORTEST_WALK)
        return;
    for (int walked = length == SHORTEST_WALK ? walk->first : station; walked <= station; walked++)
        evidence->stations[walked].scanned = true;
    if (length > walk->longest_last - walk->longest_first + 1) {
        walk->longest_first = walk->first;
        walk->longest_last = station;
        walk->passes = 0;
    }
    walk->passes += walk->first == walk->longest_first && station == walk->longest_last;
}

static void note_order(Evidence *evidence, const Tries *tries, const Try *before, uint16_t poll) {
    uint16_t *successor = &evidence->polls[before->poll].successor;
    evidence->repeats += before->poll == poll && !before->answered;
    if (before->poll == poll || !before->answered)
        return;
    if (*successor != POLLS && RARELY(tries->calm < TROUBLE_TRIES)) {
        evidence->steps++;
        evidence->surprises += *successor != poll;
    }
    *successor = poll;
}

// The master has been seen to wait longer than this, or no master gives up so soon.
static bool is_interruption(const Evidence *evidence, const StationEvidence *station, Nanos wait) {
    return evidence->timed && station->answered &&
           (wait < SHORTEST_TIMEOUT || wait + 2 * evidence->uncertainty < station->slowest - station->slowest / 4);
}

void tries_pass(Evidence *evidence, Tries *tries, Nanos start, bool concurrent) {
    bool due = RARELY(is_reply_due(evidence, tries)) && !concurrent;
    tries->missed_before = due ? tries->station : NO_STATION;
    if (!due || evidence->stations[tries->station].last.passed)
        return;
    StationEvidence *station = &evidence->stations[tries->station];
    Try *last = &station->last;
    last->passed = true;
    last->wait = MAX(start - last->end, 0);
    if (last->fault == SYMPTOM_MISS && !tries->heard_burst && is_interruption(evidence, station, last->wait)) {
        last->fault = SYMPTOM_INTERRUPTED;
        samples_add(&evidence->interruptions, last->wait);
        ledger_note(&evidence->ledger, tries->station, SYMPTOM_INTERRUPTED, start);
        tries->calm = 0;
    }
}

void tries_ask(Evidence *evidence, Tries *tries, const Asking *asking) {
    const Record *record = asking->sound;
    Try try = {.made = true, .sound = record, .fault = (int)asking->fault, .end = asking->end, .rest = asking->rest};
    if (record) {
        const Frame *frame = record->frame;
        try.poll = note_poll(evidence, frame);
        try.made = !record->message->head.expects_silence;
        if (tries->station != NO_STATION && evidence->stations[tries->station].last.sound)
            note_order(evidence, tries, &evidence->stations[tries->station].last, try.poll);
        note_walk(evidence, record);
    }
    tries->calm++;
    tries->heard_burst = tries->disturbed = false;
    evidence->orphan_run = 0;
    if (asking->station != NO_STATION) {
        StationEvidence *station = &evidence->stations[asking->station];
        try.retry = tries->station == asking->station && station->last.poll == try.poll && !station->last.answered;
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
    }
    evidence->polls[last->poll].answered |= last->sound;
    if (USUALLY(!station->timings) || station->tries_since_miss++ >= STATION_TROUBLE_TRIES)
        return;
    station->answers_in_trouble++;
    samples_add(&station->timings->rests_answered, last->rest);
    samples_add(last->retry ? &station->timings->retry_delays : &station->timings->first_delays, delay);
}

static Timings *timings_of(StationEvidence *station) {
    return station->timings ? station->timings : (station->timings = allocate(1, sizeof(Timings)));
}

SELDOM static Symptom note_late(Evidence *evidence, StationEvidence *station, const Try *try, Nanos time) {
    evidence->polls[try->poll].answered |= try->sound;
    if (try->fault == SYMPTOM_INTERRUPTED)
        return SYMPTOM_INTERRUPTED;
    Timings *timings = timings_of(station);
    samples_add(&timings->late_delays, MAX(time - try->end, 0));
    if (try->passed)
        samples_add(&timings->late_waits, try->wait);
    ledger_note(&evidence->ledger, (int)(station - evidence->stations), SYMPTOM_LATE, time);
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
                       (!awaited || (!timely && !last->passed && record->asked.overtaken));
    if (USUALLY(!frame->station || timely))
        note_timely(evidence, station, record);
    else if (awaited || for_earlier)
        symptom = note_late(evidence, station, for_earlier ? earlier : last, record->t);
    else
        symptom = note_unasked(evidence, tries, record);
    tries->heard_burst |= symptom == SYMPTOM_LATE;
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

void tries_answer_damaged(Evidence *evidence, const Tries *tries, Symptom symptom, Nanos start) {
    StationEvidence *station = &evidence->stations[tries->station];
    station->last.answered = true;
    station->last.reply_length = 0;
    station->last.fault = (int)symptom;
    station->earlier.made = false;
    station->damaged_delays += MAX(start - station->last.end, 0);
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
    station->tries_since_miss = 0;
    evidence->polls[last->poll].misses += last->sound;
    if (!station->run++) {
        station->run_start = last->made ? last->end : now;
        station->runs++;
    }
    station->misses_in_runs += station->run == 2 ? 2 : station->run > 2;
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
