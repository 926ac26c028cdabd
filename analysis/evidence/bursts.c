#include "analysis/evidence/bursts.h"

#include "core/pulse.h"
#include "dissectors/modbus/shape.h"

// Two drivers that cancel each other leave holes of a few characters in a frame.
enum { HOLE_CHARS = 5 };
// A driver's switching rings within a character; the next starts a character before its frame.
enum { EDGE_CHARS = 3 };
// It leaves a byte or two. More in a row are a shower of pulses from outside.
enum { LONGEST_STRAY = 4 };
// Two requests that overlap are shorter than this.
enum { LONGER_THAN_A_COLLISION = 20, CRC_SIZE = 2 };
// Strays that are closer together than this belong to one shower.
#define SHOWER_ENDS_AFTER (300 * MILLISECOND)

bool has_crowded_bytes(const Frame *frame) {
    // Crystals agree to 0.1 %, and a receiver copes with 2 %.
    Nanos char_time = line_char_time(frame->line), least = char_time - char_time / 40;
    size_t crowded = 0;
    for (size_t i = 1; i < frame->piece_count; i++) {
        const Piece *piece = &frame->pieces[i];
        Nanos step = piece->time - piece[-1].time;
        crowded += piece->length == 1 && !piece->late && step < least && step > char_time - char_time / 12;
    }
    return crowded >= 2 && 2 * crowded >= frame->piece_count;
}

static bool is_near(Interval silence, Line line, int chars) {
    return silence.least <= chars * line_char_time(line);
}

bool burst_goes_on(const Burst *burst, const Record *record) {
    const Frame *frame = record->frame;
    if (frame->kind == FRAME_DAMAGED && burst->has_frame &&
        (frame->role == ROLE_REQUEST || burst->role == ROLE_REQUEST))
        return false;
    if (!frame_is_timed(frame))
        return frame->kind == FRAME_DAMAGED ? !burst->has_frame : burst->has_frame || bytes_are_strays(frame->bytes);
    return record->has_silence && is_near(record->silence, frame->line, HOLE_CHARS) && burst->length < MAX_FRAME / 2;
}

void burst_add(Burst *burst, const Record *record, bool after_frame) {
    const Frame *frame = record->frame;
    if (!burst->records++) {
        burst->start = record->t;
        burst->before = record->silence;
        burst->after_frame = after_frame;
    }
    size_t length = MIN(frame->bytes.length, MAX_FRAME - burst->length);
    if (frame->kind == FRAME_DAMAGED && !burst->has_frame) {
        burst->has_frame = true;
        burst->role = frame->role;
        burst->expected = (Expected){frame->protocol, frame->station, -1, frame->expected_length};
        burst->frame_at = burst->length;
        burst->frame_length = length;
    }
    memcpy(burst->bytes + burst->length, frame->bytes.data, length);
    if (frame->errors)
        memcpy(burst->errors + burst->length, frame->errors, length);
    if (frame->kind == FRAME_NOISE && !record->redacted && looks_like_pulses(frame->bytes))
        burst->pulses += length;
    burst->blanked |= record->redacted;
    burst->marked |= frame->errors != NULL;
    burst->crowded |= has_crowded_bytes(frame);
    burst->length += length;
    burst->end = record->end.latest;
}

static Bytes bytes_of(const Burst *burst) {
    return (Bytes){burst->bytes, burst->length};
}

// Many sound frames have had a stray at an edge, so a damaged one may too, which says nothing of its own damage.
static bool line_floats(const Evidence *evidence) {
    enum { FRAMES_TO_A_STRAY = 10, FEWEST_STRAYS = 4 };
    const Row *strays = ledger_find(&evidence->ledger, NO_STATION, SYMPTOM_EDGE_STRAY);
    return strays && strays->events >= MAX(FEWEST_STRAYS, evidence->frames_in_trouble / FRAMES_TO_A_STRAY);
}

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
    tries_pass(evidence, tries, burst->start, false);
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

static Booking close_reply(Bursts *bursts, Evidence *evidence, Tries *tries, Expected expected) {
    const Burst *burst = &bursts->open;
    Sender *sender = &evidence->stations[tries->station].replies;
    sender->frames++;
    sender->bytes += MAX(expected.length, burst->length);
    sender->crowded_bytes += burst->crowded;
    Symptom symptom =
        note_blemish(evidence, tries, ROLE_RESPONSE, tries->station, examine(evidence, burst, expected), burst->start);
    Nanos char_time = line_char_time(evidence->line), length = (Nanos)MAX(expected.length, burst->length);
    // A reply that has lost its head began before its first byte did.
    tries_answer_damaged(evidence, tries, symptom, MIN(burst->start, burst->end - length * char_time));
    bursts->reply_ends = burst->start + (length + HOLE_CHARS) * char_time + evidence->uncertainty;
    return (Booking){tries->station, symptom};
}

static void note_shower(Bursts *bursts, Evidence *evidence) {
    Nanos start = bursts->open.start;
    if (!bursts->had_strays || start - bursts->last_stray > SHOWER_ENDS_AFTER) {
        if (bursts->had_strays)
            samples_add(&evidence->burst_periods, start - bursts->shower_start);
        bursts->shower_start = start;
    }
    bursts->had_strays = true;
    bursts->last_stray = bursts->open.end;
}

static Booking close_stray(Bursts *bursts, Evidence *evidence, bool before_frame, bool after_frame) {
    const Burst *burst = &bursts->open;
    Place place = before_frame && (!after_frame || burst->before.best) ? PLACE_BEFORE
                  : after_frame                                        ? PLACE_AFTER
                                                                       : PLACE_IDLE;
    if (burst->length > LONGEST_STRAY)
        place = PLACE_IDLE;
    Symptom symptom = place == PLACE_IDLE ? SYMPTOM_IDLE_STRAY : SYMPTOM_EDGE_STRAY;
    ledger_note(&evidence->ledger, NO_STATION, symptom, burst->start)->places[place]++;
    if (evidence->timed)
        note_shower(bursts, evidence);
    return (Booking){NO_STATION, symptom};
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

static Booking attribute(Bursts *bursts, Evidence *evidence, Tries *tries, bool before_frame, bool reply_follows) {
    const Burst *burst = &bursts->open;
    Bytes bytes = bytes_of(burst);
    if (looks_like_network_frame(bytes))
        return close_foreign(burst, evidence);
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
        return close_stray(bursts, evidence, before_frame,
                           burst->after_frame && is_near(burst->before, evidence->line, EDGE_CHARS));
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
        close_stray(bursts, evidence, false, false);
    if (booking.station == NO_STATION && touches_request && is_reply_due(evidence, tries)) {
        Try *last = &evidence->stations[tries->station].last;
        last->fault = last->fault == SYMPTOM_MISS ? SYMPTOM_DISTURBED_MISS : last->fault;
    }
    Row *row = ledger_row(&evidence->ledger, booking.station, booking.symptom);
    for (size_t kind = 0; kind < FINDING_KINDS; kind++)
        row->findings[kind] += burst->findings[kind];
    tries->heard_burst = true;
    tries->disturbed |= booking.symptom > SYMPTOM_IDLE_STRAY;
    tries->calm = 0;
    memset(burst, 0, sizeof *burst);
    return touches_next && booking.station == NO_STATION;
}
