#include "analysis/evidence/gather.h"

#include <stdio.h>
#include <stdlib.h>

#include "analysis/evidence/bursts.h"

// More sound frames than this are no chance, and the garbage beside them is not that of a wrong set-up.
enum { RULING_OUT = 16 };

struct Gatherer {
    Evidence evidence; // first, so that a snapshot can be released
    Tries tries;
    Bursts bursts;
    bool after_frame;
    Nanos frame_end; // of the newest sound frame
    Nanos read_time; // on the wire, of the bytes that came in one read with the last of that frame
};

Gatherer *gatherer_new(void) {
    Gatherer *gatherer = allocate(1, sizeof *gatherer);
    gatherer->evidence.garble = garble_new();
    gatherer->evidence.strangers = strangers_new();
    gatherer->evidence.line = DEFAULT_LINE;
    tries_forget(&gatherer->evidence, &gatherer->tries);
    return gatherer;
}

void gatherer_free(Gatherer *gatherer) {
    garble_free(gatherer->evidence.garble);
    strangers_free(gatherer->evidence.strangers);
    evidence_release(&gatherer->evidence);
}

static void book(Evidence *evidence, int station, Symptom symptom, FindingKind kind) {
    ledger_row(&evidence->ledger, station, symptom)->findings[kind]++;
}

// These stand on the record after the try that they are about.
SELDOM static void book_earlier_try(Gatherer *gatherer, const Record *record) {
    Evidence *evidence = &gatherer->evidence;
    for (const Finding *finding = record->findings->items; finding < record->findings->items + record->findings->count;
         finding++) {
        int station = finding->station;
        if (station == NO_STATION)
            continue;
        if (finding->kind == FINDING_NO_RESPONSE)
            book(evidence, station, tries_miss(evidence, &gatherer->tries, station, record->t), finding->kind);
        else if (finding->kind == FINDING_RETRY)
            book(evidence, station, (Symptom)evidence->stations[station].last.fault, finding->kind);
    }
}

// A reply hard on the heels of a retry, from a station that otherwise keeps the silence, is a late one.
static bool answers_try_before(const Evidence *evidence, const Record *record) {
    int at = record->frame->station;
    return record_is(record, ROLE_RESPONSE) && evidence->stations[at].last.retry &&
           evidence->stations[at].answered > 1 &&
           !ledger_find(&evidence->ledger, at, SYMPTOM_OWN + FINDING_GAP_BEFORE_FRAME);
}

// Books what is left: the damage under `damage` or in the open burst, the timing under `arrival`, the rest as it is.
// Gives the symptom of the first error among the rest, or SYMPTOM_MISS.
SELDOM static Symptom book_own(Gatherer *gatherer, const Record *record, Symptom damage, Symptom arrival) {
    Evidence *evidence = &gatherer->evidence;
    Symptom fault = SYMPTOM_MISS;
    for (const Finding *finding = record->findings->items; finding < record->findings->items + record->findings->count;
         finding++) {
        FindingKind kind = finding->kind;
        Severity severity = finding_info(kind)->severity;
        if (severity == SEVERITY_NOTE || (kind == FINDING_NO_RESPONSE && finding->station != NO_STATION))
            continue;
        if (finding_is_damage(kind) && gatherer->bursts.open.records) {
            gatherer->bursts.open.findings[kind]++;
        } else if (finding_is_damage(kind)) {
            book(evidence, finding->station, damage != SYMPTOMS ? damage : SYMPTOM_REPLY_GARBLED, kind);
        } else if (finding_is_symptom(kind)) {
            book(evidence, finding->station, arrival != SYMPTOMS ? arrival : SYMPTOM_ORPHAN, kind);
        } else if (kind == FINDING_GAP_BEFORE_FRAME && answers_try_before(evidence, record)) {
            if (arrival != SYMPTOM_LATE)
                ledger_note(&evidence->ledger, finding->station, SYMPTOM_LATE, record->t);
            book(evidence, finding->station, SYMPTOM_LATE, kind);
        } else {
            ledger_note(&evidence->ledger, finding->station, SYMPTOM_OWN + kind, record->t)->findings[kind]++;
            // A station may ignore a request that breaks its rules, and a master repeat one that was refused.
            if ((severity == SEVERITY_ERROR || kind == FINDING_RTS_EARLY) && kind != FINDING_LINE_SETTINGS &&
                kind != FINDING_EEPROM_WEAR && fault == SYMPTOM_MISS)
                fault = SYMPTOM_OWN + kind;
        }
    }
    return fault;
}

SELDOM static Symptom note_marks(Gatherer *gatherer, const Record *record) {
    const Frame *frame = record->frame;
    if (!frame->errors ||
        !(findings_have(record->findings, FINDING_PARITY) || findings_have(record->findings, FINDING_FRAMING)))
        return SYMPTOMS;
    Blemish blemish =
        blemish_of(frame->bytes, frame->errors, (Expected){frame->protocol, frame->station, -1, frame->bytes.length});
    return note_blemish(&gatherer->evidence, &gatherer->tries, frame->role, frame->station, blemish, record->t);
}

// A stray that clings to a frame is too short to keep a station from seeing the line rest.
static Nanos rest_before(const Gatherer *gatherer, const Record *record) {
    if (!record->has_silence)
        return LATE_LIMIT;
    return RARELY(!gatherer->after_frame) && gatherer->bursts.was_usual ? MAX(record->t - gatherer->frame_end, 0)
                                                                        : record->silence.best;
}

static void add_sound(Gatherer *gatherer, const Record *record, bool touched) {
    Evidence *evidence = &gatherer->evidence;
    const Frame *frame = record->frame;
    StationEvidence *station = &evidence->stations[frame->station];
    Sender *sender = frame->role == ROLE_REQUEST ? &evidence->master : &station->replies;
    Symptom arrival = SYMPTOMS, damage = SYMPTOMS, fault = SYMPTOM_MISS;
    if (frame->role == ROLE_REQUEST)
        tries_pass(evidence, &gatherer->tries, record->t, record);
    if (RARELY(record->findings->count))
        book_earlier_try(gatherer, record);
    if (frame->role == ROLE_REQUEST)
        tries_ask(evidence, &gatherer->tries,
                  &(Asking){frame->station, record->end.latest, rest_before(gatherer, record), record,
                            touched ? SYMPTOM_DISTURBED_MISS : SYMPTOM_MISS});
    else
        arrival = tries_answer(evidence, &gatherer->tries, record);
    if (RARELY(record->findings->count)) {
        sender->paused += findings_have(record->findings, FINDING_GAP_INSIDE_FRAME);
        damage = note_marks(gatherer, record);
        fault = book_own(gatherer, record, damage, arrival);
    }
    if (damage != SYMPTOMS || fault != SYMPTOM_MISS)
        station->last.fault = (int)(damage != SYMPTOMS ? damage : fault);
    evidence->sound_frames++;
    evidence->frames_in_trouble += gatherer->tries.calm < TROUBLE_TRIES;
    gatherer->frame_end = record->end.latest;
    sender->frames++;
    sender->sound++;
    sender->bytes += frame->bytes.length;
    sender->last_damaged &= damage != SYMPTOMS;
}

SELDOM static void add_unsound(Gatherer *gatherer, const Record *record) {
    Evidence *evidence = &gatherer->evidence;
    const Frame *frame = record->frame;
    bool is_burst =
        (frame->kind == FRAME_DAMAGED || frame->kind == FRAME_NOISE) && !(frame->events & EVENTS_OF_THE_TAP);
    // Zeros that stand for blanked bytes would pass for a pattern.
    if (is_burst && !record->redacted && evidence->sound_frames < RULING_OUT)
        garble_add(evidence->garble, frame);
    if (is_burst && !record->redacted && frame->kind == FRAME_NOISE && !looks_like_pulses(frame->bytes))
        strangers_add(evidence->strangers, frame);
    if (frame->role == ROLE_REQUEST)
        tries_pass(evidence, &gatherer->tries, record->t, NULL);
    book_earlier_try(gatherer, record);
    bool blamed = false;
    for (size_t i = 0; i < record->findings->count; i++)
        blamed |= finding_is_damage(record->findings->items[i].kind);
    // What the findings excuse, such as the end of a frame that began before the capture, is no evidence.
    // And a network checks its bytes, so there no fault of a serial line can have damaged them.
    bool malformed = is_burst && blamed && frame->stream;
    if (malformed)
        ledger_note(&evidence->ledger, frame->station, SYMPTOM_MALFORMED, record->t);
    if (is_burst && blamed && !malformed)
        burst_add(&gatherer->bursts.open, record, gatherer->after_frame);
    else if ((frame->role == ROLE_RESPONSE || malformed) && is_reply_due(evidence, &gatherer->tries))
        evidence->stations[gatherer->tries.station].last.answered = true;
    book_own(gatherer, record, malformed ? SYMPTOM_MALFORMED : SYMPTOMS, SYMPTOMS);
}

static void note_read(Gatherer *gatherer, const Record *record) {
    const Piece *first = record->frame->pieces, *last = first + record->frame->piece_count - 1;
    bool goes_on = RARELY(!record->silence.best) && record->has_silence && gatherer->after_frame && record->message;
    Nanos whole = gatherer->read_time + (Nanos)first->length * record->char_time;
    if (goes_on && first->late && whole > first->late + 2 * record->char_time)
        gatherer->evidence.overfull_reads++;
    gatherer->read_time = goes_on && first == last ? whole : (Nanos)last->length * record->char_time;
}

static void note_times(Gatherer *gatherer, const Record *record) {
    Evidence *evidence = &gatherer->evidence;
    if (RARELY(!evidence->timed)) {
        evidence->timed = true;
        evidence->first = evidence->ledger.start = record->t;
    }
    delay_take(&evidence->uncertainty, &evidence->delay_basis, record->frame);
    evidence->last = record->t;
    note_read(gatherer, record);
    if (USUALLY(gatherer->tries.calm >= TROUBLE_TRIES) || !record->has_silence || !evidence->ledger.count)
        return;
    Nanos edge = EDGE_CHARS * line_char_time(evidence->line) + evidence->uncertainty;
    Nanos near = MIN(record->silence.best, edge * (gatherer->after_frame + (record->message != NULL)));
    evidence->edge_time += near;
    evidence->idle_time += record->silence.best - near;
}

static void add_record(Gatherer *gatherer, const Record *record) {
    Evidence *evidence = &gatherer->evidence;
    const Frame *frame = record->frame;
    Burst *burst = &gatherer->bursts.open;
    bool broken = record->after_cut || frame->events & (EVENT_PORT_LOST | EVENT_PORT_BACK | EVENT_OVERRUN),
         touched = false;
    if (RARELY(burst->records) && (broken || frame->kind == FRAME_GOOD || frame->kind > FRAME_NOISE ||
                                   frame->events & EVENTS_OF_THE_TAP || !burst_goes_on(burst, record)))
        touched = bursts_close(&gatherer->bursts, evidence, &gatherer->tries, broken ? NULL : record);
    if (broken)
        tries_forget(evidence, &gatherer->tries);
    evidence->cut |= record->after_cut;
    evidence->line = frame->line;
    evidence->observer = frame->observer;
    evidence->bytes += frame->events & EVENT_SERVER_TEXT ? 0 : frame->bytes.length;
    if (frame_is_timed(frame))
        note_times(gatherer, record);
    if (record->message)
        add_sound(gatherer, record, touched);
    else
        add_unsound(gatherer, record);
    gatherer->after_frame = record->message;
}

// The shape of the damage tells the causes apart, and redaction wipes it. Sound frames stay blanked, since a cause may
// quote a request.
SELDOM static void add_as_heard(Gatherer *gatherer, const Record *blanked) {
    Frame frame = *blanked->heard;
    Record record = *blanked;
    record.frame = &frame;
    record.redacted = false;
    // A frame that has lost its start may begin with a secret, which must not be named as a station.
    if (frame.station != NO_STATION && !gatherer->evidence.stations[frame.station].asked)
        frame.station = blanked->frame->station;
    gatherer->evidence.holds_secrets = true;
    add_record(gatherer, &record);
}

void gatherer_add(Gatherer *gatherer, const Record *record) {
    if (RARELY(record->heard) && !record->message)
        add_as_heard(gatherer, record);
    else
        add_record(gatherer, record);
}

StrangerView fit_to_show(const Evidence *evidence, StrangerView view) {
    const char *kind = view.text ? "text" : "binary";
    if (evidence->holds_secrets && view.bytes)
        snprintf(view.description, sizeof view.description, "The traffic is %s; its bytes are redacted.",
                 view.name ? view.name : kind);
    return view;
}

void gatherer_drop(Gatherer *gatherer, FindingKind kind) {
    const Ledger *ledger = &gatherer->evidence.ledger;
    for (size_t i = 0; i < ledger->count; i++)
        ledger->rows[i].findings[kind] = 0;
    gatherer->bursts.open.findings[kind] = 0;
}

void gatherer_excuse(Gatherer *gatherer, FindingKind kind) {
    Ledger *ledger = &gatherer->evidence.ledger;
    for (int station = NO_STATION; station < STATIONS; station++) {
        const Row *found = ledger_find(ledger, station, SYMPTOM_OWN + kind);
        if (!found)
            continue;
        Row own = *found, *misses = ledger_row(ledger, station, SYMPTOM_MISS);
        for (FindingKind led_to = 0; led_to < FINDING_KINDS; led_to++)
            misses->findings[led_to] += led_to == kind ? 0 : own.findings[led_to];
        *ledger_row(ledger, station, own.symptom) = (Row){station, own.symptom, .claimed = true};
    }
}

Evidence *gatherer_snapshot(const Gatherer *gatherer) {
    Gatherer *copy = allocate(1, sizeof *copy);
    *copy = *gatherer;
    ledger_detach(&copy->evidence.ledger);
    for (StationEvidence *station = copy->evidence.stations; station < copy->evidence.stations + STATIONS; station++)
        if (station->timings)
            station->timings = memcpy(allocate(1, sizeof(Timings)), station->timings, sizeof(Timings));
    if (copy->bursts.open.records)
        bursts_close(&copy->bursts, &copy->evidence, &copy->tries, NULL);
    return &copy->evidence;
}

void evidence_release(Evidence *snapshot) {
    for (size_t i = 0; i < STATIONS; i++)
        free(snapshot->stations[i].timings);
    ledger_free(&snapshot->ledger);
    free(snapshot);
}
