#include "analysis/causes/inquiry.h"

#include <stdarg.h>
#include <stdio.h>

enum { STATIONS_TOLD = 3, STATIONS_LISTED = 8 };

static bool is_open(const Row *row, int station, unsigned symptoms) {
    return !row->claimed && row->symptom < SYMPTOM_OWN && symptoms >> row->symptom & 1 &&
           (station == EVERYONE || row->station == station);
}

uint64_t unclaimed(const Inquiry *inquiry, int station, unsigned symptoms) {
    const Ledger *ledger = &inquiry->evidence->ledger;
    uint64_t events = 0;
    for (const Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        events += is_open(row, station, symptoms) ? row->events : 0;
    return events;
}

size_t stations_with(const Inquiry *inquiry, unsigned symptoms) {
    size_t count = 0;
    for (int station = 0; station < STATIONS; station++)
        count += unclaimed(inquiry, station, symptoms) > 0;
    return count;
}

uint64_t rival_events(const Inquiry *inquiry, unsigned symptoms) {
    uint64_t events = 0;
    for (const Suspect *named = inquiry->suspects; named < inquiry->suspects + inquiry->count; named++)
        events += named->side_symptoms & symptoms ? named->events : 0;
    return events;
}

uint64_t likely_collisions(const Inquiry *inquiry, int station) {
    const Evidence *evidence = inquiry->evidence;
    const Sender *replies = &evidence->stations[station].replies;
    uint64_t intruders = 0;
    for (const Row *row = evidence->ledger.rows; row < evidence->ledger.rows + evidence->ledger.count; row++)
        intruders += row->symptom == SYMPTOM_FOREIGN || row->symptom == SYMPTOM_INTERRUPTED ? row->events : 0;
    // Most pulses that fall into a frame only flip a bit.
    intruders += ledger_events(&evidence->ledger, NO_STATION, SYMPTOM_IDLE_STRAY) / 4;
    uint64_t tries = MAX(MIN(evidence->master.frames, evidence->frames_in_trouble), 1);
    return intruders < ENOUGH ? 0 : replies->out_of_turn + MIN(replies->frames, tries) * intruders / tries;
}

bool damage_is_not_its_own(const StationEvidence *station) {
    return station->replies.out_of_turn && is_share(station->replies.out_of_turn, station->replies.damaged, 50);
}

// Noise or a stranger in a long wait can pass for a damaged reply.
bool is_unheard(const StationEvidence *station) {
    const Sender *replies = &station->replies;
    bool few = replies->damaged <= station->misses && replies->damaged - replies->out_of_turn < 2 * ENOUGH;
    // Before the master's timeout is known, a retry can pass for the reply that repeats it.
    bool misread = station->answered == station->copies && station->misses >= 2 * ENOUGH * station->answered;
    return misread && (few || damage_is_not_its_own(station));
}

uint64_t rival_damage(const Inquiry *inquiry) {
    uint64_t frames = 0;
    for (const Suspect *named = inquiry->suspects; named < inquiry->suspects + inquiry->count; named++)
        frames += named->cause.explains[FINDING_CRC] + named->cause.explains[FINDING_TRUNCATED];
    return frames;
}

bool is_established(const Inquiry *inquiry, CauseKind kind) {
    for (size_t i = 0; i < inquiry->count; i++)
        if (inquiry->suspects[i].cause.kind == kind && inquiry->suspects[i].cause.confidence >= LIKELY)
            return true;
    return false;
}

Suspect *suspect(Inquiry *inquiry, CauseKind kind, Confidence confidence, Culprit culprit, const char *headline) {
    for (Suspect *named = inquiry->suspects; named < inquiry->suspects + inquiry->count; named++)
        if (named->cause.kind == kind && named->cause.confidence == confidence && named->cause.culprit == culprit &&
            named->one == headline)
            return named;
    if (inquiry->count == MAX_CAUSES)
        return &inquiry->suspects[MAX_CAUSES - 1];
    Suspect *added = &inquiry->suspects[inquiry->count++];
    added->cause = (Cause){.kind = kind, .confidence = confidence, .culprit = culprit};
    added->one = headline;
    return added;
}

bool suspect_station(Suspect *suspect, int station, const char *headline_for_many) {
    suspect->cause.stations[station] = true;
    suspect->many = headline_for_many;
    if (suspect->told == STATIONS_TOLD)
        say_evidence(suspect, "The others fare alike.");
    return suspect->told++ < STATIONS_TOLD;
}

void claim_row(Suspect *suspect, Row *row) {
    Cause *cause = &suspect->cause;
    row->claimed = true;
    for (size_t kind = 0; kind < FINDING_KINDS; kind++) {
        cause->explains[kind] += row->findings[kind];
        cause->count += row->findings[kind];
    }
    if (!row->events)
        return;
    cause->first = suspect->events ? MIN(cause->first, row->first) : row->first;
    cause->last = suspect->events ? MAX(cause->last, row->last) : row->last;
    suspect->events += row->events;
    for (size_t i = 0; i < PLACES; i++)
        suspect->places[i] += row->places[i];
    for (size_t i = 0; i < TIME_BINS; i++)
        suspect->bins[i] += row->bins[i];
    Spell *spell = &suspect->spell, own = row->worst_spell;
    if (spell->events && own.from <= spell->to && spell->from <= own.to)
        *spell = (Spell){MIN(spell->from, own.from), MAX(spell->to, own.to), spell->events + own.events};
    else if (own.events > spell->events)
        *spell = own;
}

void claim(Inquiry *inquiry, Suspect *suspect, int station, unsigned symptoms) {
    Ledger *ledger = &inquiry->evidence->ledger;
    for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        if (is_open(row, station, symptoms))
            claim_row(suspect, row);
}

void claim_own(Inquiry *inquiry, Suspect *suspect, FindingKind kind) {
    Ledger *ledger = &inquiry->evidence->ledger;
    for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        if (!row->claimed && row->symptom == SYMPTOM_OWN + kind)
            claim_row(suspect, row);
}

void claim_everything(Inquiry *inquiry, Suspect *suspect) {
    Ledger *ledger = &inquiry->evidence->ledger;
    for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        if (!row->claimed)
            claim_row(suspect, row);
    suspect->cause.voids_frames = suspect->cause.kind != CAUSE_UNCLEAR;
}

void cannot_rule_out(Suspect *suspect, CauseKind kind) {
    Cause *cause = &suspect->cause;
    for (size_t i = 0; i < cause->alternative_count; i++)
        if (cause->alternatives[i] == kind)
            return;
    if (cause->alternative_count < MAX_ALTERNATIVES)
        cause->alternatives[cause->alternative_count++] = kind;
}

PRINTF(3, 0) static void add_sentence(char *text, size_t size, const char *pattern, va_list arguments) {
    char sentence[700];
    vsnprintf(sentence, sizeof sentence, pattern, arguments);
    size_t length = strlen(text);
    if (*sentence && !strstr(text, sentence) && length + strlen(sentence) + 2 <= size)
        snprintf(text + length, size - length, "%s%s", length ? " " : "", sentence);
}

void say_evidence(Suspect *suspect, const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    add_sentence(suspect->cause.evidence, sizeof suspect->cause.evidence, pattern, arguments);
    va_end(arguments);
}

void say_cure(Suspect *suspect, const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    add_sentence(suspect->cause.cure, sizeof suspect->cause.cure, pattern, arguments);
    va_end(arguments);
}

StationList station_list(const bool stations[STATIONS]) {
    size_t count = 0, listed = 0;
    for (int station = 0; station < STATIONS; station++)
        count += stations[station];
    StationList list;
    int length = snprintf(list.text, sizeof list.text, "station%s", plural(count));
    for (int station = 0; station < STATIONS && listed < STATIONS_LISTED; station++)
        if (stations[station]) {
            const char *joint = !listed++ ? " " : listed == count ? " and " : ", ";
            length += snprintf(list.text + length, sizeof list.text - (size_t)length, "%s%d", joint, station);
        }
    if (count > listed)
        snprintf(list.text + length, sizeof list.text - (size_t)length, " and %zu more", count - listed);
    return list;
}

bool is_steady(const Evidence *evidence, const Samples *times, double share) {
    Nanos median = samples_quantile(times, 0.5);
    return samples_spread(times, share) <= median / 12 + evidence->uncertainty;
}
