#include "analysis/evidence/bursts.h"

#include <stdlib.h>

#include "analysis/evidence/polls.h"
#include "core/pulse.h"
#include "dissectors/modbus/shape.h"

// Two requests that overlap are shorter than this.
enum { LONGER_THAN_A_COLLISION = 20, CRC_SIZE = 2 };

static Blemish examine_without_strays(const Burst *burst, Expected expected) {
    Bytes bytes = bytes_of(burst);
    for (int i = 0; i < 2 && bytes.length > 1 && byte_is_pulse(bytes.data[0]) && bytes.data[0] != expected.station; i++)
        bytes = bytes_slice(bytes, 1, SIZE_MAX);
    for (int i = 0; i < 2 && bytes.length > MAX(expected.length, 1) && byte_is_pulse(bytes.data[bytes.length - 1]); i++)
        bytes.length--;
    expected.may_rest_low = true;
    return blemish_of(bytes, NULL, expected);
}

static Blemish examine(const Evidence *evidence, const Burst *burst, Expected expected) {
    if (!burst->blanked && line_floats(evidence))
        return examine_without_strays(burst, expected);
    // A stray may still cling to a frame that has only one wrong bit, or a cut end.
    if (burst->has_frame && burst->frame_length < burst->length) {
        Blemish own = blemish_of(bytes_slice(bytes_of(burst), burst->frame_at, burst->frame_length), NULL, expected);
        if (own.kind == BLEMISH_CUT || own.kind == BLEMISH_ONE_BIT)
            return own;
    }
    Blemish whole = blemish_of(bytes_of(burst), burst->marked ? burst->errors : NULL, expected);
    return burst->blanked && whole.kind != BLEMISH_ONE_BIT ? (Blemish){BLEMISH_HIDDEN} : whole;
}

Symptom note_blemish(Evidence *evidence, Tries *tries, Role role, int station, Blemish blemish, Nanos time) {
    static const Symptom OF_REQUESTS[] = {SYMPTOM_REQUEST_CUT, SYMPTOM_REQUEST_BIT, SYMPTOM_REQUEST_GARBLED,
                                          SYMPTOM_REQUEST_GARBLED};
    static const Symptom OF_REPLIES[] = {SYMPTOM_REPLY_CUT, SYMPTOM_REPLY_BIT, SYMPTOM_REPLY_HEADLESS,
                                         SYMPTOM_REPLY_GARBLED};
    if (blemish.kind == BLEMISH_HIDDEN)
        return ledger_note(&evidence->ledger, station, SYMPTOM_HIDDEN, time)->symptom;
    Sender *sender = role == ROLE_REQUEST ? &evidence->master : &evidence->stations[station].replies;
    Symptom symptom = (role == ROLE_REQUEST ? OF_REQUESTS : OF_REPLIES)[blemish.kind];
    sender->damaged++;
    sender->in_a_row += sender->last_damaged;
    sender->last_damaged = true;
    sender->too_long += blemish.too_long;
    sender->whole += blemish.whole && blemish.kind == BLEMISH_GARBLED;
    sender->two_short += blemish.two_short;
    sender->keeps_head += blemish.keeps_head;
    sender->after_edge += blemish.after_edge;
    if (tries->missed_before != NO_STATION && blemish.kind >= BLEMISH_HEADLESS) {
        sender->after_miss++;
        evidence->stations[tries->missed_before].misses_before_damage++;
        tries->missed_before = NO_STATION;
    }
    tries->calm = 0;
    ledger_note(&evidence->ledger, station, symptom, time)->places[blemish.place]++;
    return symptom;
}

typedef struct {
    int station;
    Symptom symptom;
} Booking;

static Booking close_request(const Burst *burst, Evidence *evidence, Tries *tries, Expected expected) {
    Blemish blemish = examine(evidence, burst, expected);
    // Damage can make up a station's number.
    bool known =
        expected.station > 0 && (evidence->stations[expected.station].asked || blemish.kind <= BLEMISH_ONE_BIT);
    int station = known ? expected.station : NO_STATION;
    tries_pass(evidence, tries, burst->start, NULL);
    tries_ask(evidence, tries, &(Asking){station, burst->end, burst->before.best, NULL, SYMPTOM_MISS});
    evidence->master.frames++;
    evidence->master.bytes += burst->length;
    Symptom symptom = note_blemish(evidence, tries, ROLE_REQUEST, station, blemish, burst->start);
    if (known)
        evidence->stations[station].last.fault = (int)symptom;
    return (Booking){station, symptom};
}

static Expected awaited_reply(const Evidence *evidence, const Tries *tries, const Burst *burst) {
    const StationEvidence *station = &evidence->stations[tries->station];
    const Poll *poll = &evidence->polls[station->last.poll];
    Expected expected = {station->asked_in, tries->station, -1, burst->has_frame ? burst->expected.length : 0};
    if (station->last.sound && station->asked_in->needs_silence) {
        size_t body = modbus_reply_length((Bytes){poll->bytes, MIN(poll->length, KEPT_REQUEST)});
        expected.function = poll->bytes[1];
        expected.length = body ? body + CRC_SIZE : expected.length;
    }
    return expected;
}

static bool may_be_reply(const Burst *burst, Expected expected) {
    Bytes bytes = bytes_of(burst);
    if (burst->has_frame)
        return burst->role != ROLE_REQUEST;
    if (bytes.length <= 2 || looks_like_pulses(bytes) || looks_like_text(bytes))
        return false;
    return !expected.length || bytes.length <= expected.length + HOLE_CHARS;
}

// A station's delay is much the same each time, whereas a stranger talks at any moment of the wait.
static bool comes_in_turn(const Evidence *evidence, const StationEvidence *station, Nanos delay) {
    Nanos slack = evidence->uncertainty + HOLE_CHARS * line_char_time(evidence->line),
          last = station->last_damaged_delay;
    if (station->slowest && (delay - slack) / 2 <= station->slowest)
        return true;
    return !evidence->timed ||
           (!station->slowest && (station->replies.damaged == 1 || llabs(delay - last) <= last / 4 + slack));
}

static Booking close_reply(Bursts *bursts, Evidence *evidence, Tries *tries, Expected expected) {
    const Burst *burst = &bursts->open;
    StationEvidence *station = &evidence->stations[tries->station];
    Sender *sender = &station->replies;
    sender->frames++;
    sender->bytes += MAX(expected.length, burst->length);
    sender->crowded_bytes += burst->crowded;
    Blemish blemish = examine(evidence, burst, expected);
    Symptom symptom = note_blemish(evidence, tries, ROLE_RESPONSE, tries->station, blemish, burst->start);
    Nanos char_time = line_char_time(evidence->line), length = (Nanos)MAX(expected.length, burst->length);
    // A reply that has lost its head began before its first byte did.
    Nanos delay = MAX(MIN(burst->start, burst->end - length * char_time) - station->last.end, 0);
    sender->out_of_turn +=
        !blemish.keeps_head && blemish.kind != BLEMISH_HIDDEN && !comes_in_turn(evidence, station, delay);
    // With its own address, it shows that the station is there.
    if (blemish.keeps_head)
        station->run = 0;
    tries_answer_damaged(evidence, tries, symptom, delay);
    bursts->reply_ends = burst->start + (length + HOLE_CHARS) * char_time + evidence->uncertainty;
    return (Booking){tries->station, symptom};
}

static Booking close_foreign(const Burst *burst, Evidence *evidence) {
    Bytes bytes = bytes_of(burst);
    Symptom symptom = looks_like_network_frame(bytes) ? SYMPTOM_NETWORK : SYMPTOM_FOREIGN;
    ledger_note(&evidence->ledger, NO_STATION, symptom, burst->start)->places[PLACE_IDLE]++;
    if (symptom == SYMPTOM_FOREIGN) {
        evidence->foreign_bytes += bytes.length;
        evidence->foreign_long += bytes.length > LONGER_THAN_A_COLLISION && looks_like_data(bytes);
        evidence->foreign_text += looks_like_text(bytes);
    }
    return (Booking){NO_STATION, symptom};
}

// A request of unknown shape, which the framer could not tell from noise without its last byte.
static bool is_cut_request(const Burst *burst, const Evidence *evidence, const Tries *tries) {
    Bytes bytes = bytes_of(burst);
    const Try *last = &evidence->stations[bytes.data[0]].last;
    bool owes_reply = tries->station == bytes.data[0] && last->sound && !last->answered;
    return !burst->has_frame && !burst->blanked && last->made && !owes_reply &&
           blemish_of(bytes, NULL, (Expected){NULL, -1, -1, bytes.length + 1}).kind == BLEMISH_CUT;
}

static Booking attribute(Bursts *bursts, Evidence *evidence, Tries *tries, bool before_frame, bool reply_follows) {
    const Burst *burst = &bursts->open;
    Bytes bytes = bytes_of(burst);
    if (looks_like_network_frame(bytes))
        return close_foreign(burst, evidence);
    if (is_cut_request(burst, evidence, tries))
        return close_request(burst, evidence, tries, (Expected){NULL, bytes.data[0], -1, bytes.length + 1});
    if (burst->has_frame && burst->role == ROLE_REQUEST)
        return close_request(burst, evidence, tries, burst->expected);
    int sender = burst->has_frame && burst->expected.station == bytes_at(bytes, burst->frame_at)
                     ? burst->expected.station
                     : NO_STATION;
    Symptom late =
        sender > 0 && sender != tries->station ? tries_answer_late(evidence, sender, burst->start) : SYMPTOMS;
    if (late != SYMPTOMS)
        return (Booking){sender, late};
    bool due = is_reply_due(evidence, tries) && !reply_follows;
    if (due && may_be_reply(burst, awaited_reply(evidence, tries, burst)))
        return close_reply(bursts, evidence, tries, awaited_reply(evidence, tries, burst));
    if (evidence->timed && burst->start < bursts->reply_ends && tries->station != NO_STATION)
        return (Booking){tries->station, (Symptom)evidence->stations[tries->station].last.fault};
    if (burst->has_frame && burst->expected.station > 0 && evidence->stations[burst->expected.station].asked) {
        int station = burst->expected.station;
        return (Booking){station, note_blemish(evidence, tries, ROLE_RESPONSE, station,
                                               examine(evidence, burst, burst->expected), burst->start)};
    }
    if (burst->blanked)
        return (Booking){NO_STATION,
                         note_blemish(evidence, tries, ROLE_NONE, NO_STATION, (Blemish){BLEMISH_HIDDEN}, burst->start)};
    if (!burst->has_frame && (looks_like_pulses(bytes) || bytes.length <= 2))
        return (Booking){NO_STATION,
                         strays_add(&bursts->strays, burst, evidence, before_frame,
                                    burst->after_frame && is_near(burst->before, evidence->line, EDGE_CHARS))};
    const Poll *poll = poll_resembling(evidence, bytes);
    if (poll)
        return close_request(burst, evidence, tries, (Expected){NULL, poll->station, poll->bytes[1], poll->length});
    return close_foreign(burst, evidence);
}

SELDOM bool bursts_close(Bursts *bursts, Evidence *evidence, Tries *tries, const Record *next) {
    Burst *burst = &bursts->open;
    bool sound_next = next && next->message;
    bool touches_next = next && is_near(next->silence, evidence->line, EDGE_CHARS);
    bool reply_follows = sound_next && next->frame->role == ROLE_RESPONSE && next->frame->station == tries->station;
    bool touches_request =
        is_reply_due(evidence, tries) && burst->after_frame && is_near(burst->before, evidence->line, EDGE_CHARS);
    Booking booking = attribute(bursts, evidence, tries, sound_next && touches_next, reply_follows);
    if (burst->pulses > LONGEST_STRAY && booking.symptom != SYMPTOM_IDLE_STRAY)
        strays_add(&bursts->strays, burst, evidence, false, false);
    bool is_usual = booking.symptom == SYMPTOM_EDGE_STRAY && strays_are_usual(evidence);
    bool disturbs = booking.station == NO_STATION && !is_usual;
    bursts->was_usual = is_usual;
    tries->stray_ahead = is_usual && touches_next && next->frame->role == ROLE_REQUEST;
    if (is_usual && touches_request && is_reply_due(evidence, tries))
        evidence->stations[tries->station].last.strays[EDGE_END] = true;
    if (disturbs && touches_request && is_reply_due(evidence, tries)) {
        Try *last = &evidence->stations[tries->station].last;
        last->fault = last->fault == SYMPTOM_MISS ? SYMPTOM_DISTURBED_MISS : last->fault;
    }
    Row *row = ledger_row(&evidence->ledger, booking.station, booking.symptom);
    for (size_t kind = 0; kind < FINDING_KINDS; kind++)
        row->findings[kind] += burst->findings[kind];
    tries->heard_burst |= !is_usual;
    tries->disturbed |= booking.symptom > SYMPTOM_IDLE_STRAY;
    tries->calm = 0;
    memset(burst, 0, sizeof *burst);
    return touches_next && disturbs;
}
