#include "analysis/summary.h"

#include <stdlib.h>

#include "analysis/causes/stalls.h"
#include "analysis/causes/weigh.h"
#include "analysis/evidence/gather.h"

#define SHORTEST_STALL (20 * MILLISECOND)

Summary *summary_new(const Stations *known) {
    Summary *summary = allocate(1, sizeof *summary);
    summary->known = known;
    summary->line = DEFAULT_LINE;
    summary->gatherer = gatherer_new();
    return summary;
}

void summary_free(Summary *summary) {
    if (!summary)
        return;
    gatherer_free(summary->gatherer);
    for (size_t i = 0; i < SLOTS; i++)
        free(summary->stations[i]);
    free(summary);
}

static void note_polled(StationSummary *station, const Record *record) {
    const Heading *request = &record->asked.head;
    Range range = record_range(record);
    if (record->message->head.exception >= 0 || record->asked.damaged ||
        request->function >= (int)COUNT(station->functions))
        return;
    station->functions[request->function] = true;
    for (size_t i = 0; i < station->polled_count; i++)
        if (station->polled[i].address == range.address && station->polled[i].table == range.table)
            return;
    if (range.present && station->polled_count < MAX_POLLED)
        station->polled[station->polled_count++] = range;
}

// Gives the station, unless no good frame has shown it yet.
static StationSummary *add_to_station(Summary *summary, const Record *record) {
    const Frame *frame = record->frame;
    StationSummary **place = &summary->stations[slot_of(frame)];
    // Damage can make up a station's number.
    if (RARELY(!*place) && !record->message && frame->protocol->diagnose(frame->bytes).kind != DAMAGE_SWAPPED)
        return NULL;
    if (RARELY(!*place))
        *place = allocate(1, sizeof **place);
    StationSummary *station = *place;
    station->station = frame->station;
    station->protocol = frame->protocol;
    station->device = record->device;
    if (frame->role == ROLE_REQUEST) {
        station->requests++;
        station->damaged_requests += !record->message;
        return station;
    }
    station->answers++;
    station->damaged_answers += !record->message;
    station->last_answer = record->t;
    if (record->device)
        limits_update(&station->limits, summary->known, slot_of(frame), frame->line);
    else if (record->message && record->asked.n)
        note_polled(station, record);
    return station;
}

// What was found before a wrong set-up was recognised is only its symptom, as is all that follows.
static void drop_symptoms(Summary *summary) {
    for (FindingKind kind = 0; kind < FINDING_KINDS; kind++) {
        if (!finding_is_damage(kind))
            continue;
        summary->by_severity[finding_info(kind)->severity] -= summary->tallies[kind].count;
        summary->tallies[kind] = (Tally){0};
        gatherer_drop(summary->gatherer, kind);
    }
}

static StationSummary *station_of(const Summary *summary, const Record *record, int station) {
    if (record->frame->protocol && record->frame->station == station && summary->stations[slot_of(record->frame)])
        return summary->stations[slot_of(record->frame)];
    return summary->stations[station] ? summary->stations[station] : summary->stations[STATIONS + station];
}

SELDOM static void add_finding(Summary *summary, const Record *record, const Finding *finding) {
    if ((finding->kind == FINDING_LINE_SETTINGS || finding->kind == FINDING_SWAPPED_WIRES) && !summary->good)
        drop_symptoms(summary);
    Severity severity = finding_info(finding->kind)->severity;
    summary->by_severity[severity]++;
    tally_add(&summary->tallies[finding->kind], finding, record);
    StationSummary *station = finding->station == NO_STATION ? NULL : station_of(summary, record, finding->station);
    if (!station)
        return;
    station->errors += severity == SEVERITY_ERROR;
    station->warnings += severity == SEVERITY_WARNING;
    station->unanswered += finding->kind == FINDING_NO_RESPONSE;
    station->refused += finding->kind == FINDING_EXCEPTION;
}

// The adapter's own delay is the least that any record has; far beyond it, the tap was not reading.
static Nanos stall_above(const Summary *summary) {
    return 2 * summary->uncertainty + SHORTEST_STALL;
}

static void note_stall(Summary *summary, const Record *record) {
    Nanos late = frame_uncertainty(record->frame);
    bool stalled = late > stall_above(summary);
    summary->stalls.count += stalled && !summary->stalls.going_on;
    summary->stalls.going_on = stalled;
    if (RARELY(stalled) && late - summary->uncertainty > summary->stalls.longest) {
        summary->stalls.longest = late - summary->uncertainty;
        summary->stalls.n = record->n;
    }
}

static void add_times(Summary *summary, const Record *record, StationSummary *station) {
    const Frame *frame = record->frame;
    if (!frame_is_timed(frame))
        return;
    delay_take(&summary->uncertainty, &summary->delay_basis, frame);
    summary->first = summary->timed ? MIN(summary->first, record->t) : record->t;
    summary->last = MAX(summary->timed ? summary->last : record->t, record->end.latest);
    summary->timed = true;
    note_stall(summary, record);
    bool first_reply = station && record->asked.n && !record->asked.answered;
    stopwatch_take(&summary->stopwatch, record, first_reply ? &station->response : NULL, stall_above(summary));
    summary->busy += (Nanos)frame->bytes.length * record->char_time;
}

void summary_add(Summary *summary, const Record *record) {
    const Frame *frame = record->frame;
    summary->records++;
    summary->bytes += frame->bytes.length;
    summary->line = frame->line;
    summary->serial |= !frame->stream;
    summary->origin = record->origin;
    summary->cut |= record->after_cut;
    summary->redacted |= record->redacted;
    summary->observer = frame->observer;
    bool attributed = USUALLY(frame->role != ROLE_NONE && frame->station != NO_STATION && frame->kind != FRAME_ECHO);
    add_times(summary, record, attributed ? add_to_station(summary, record) : NULL);
    gatherer_add(summary->gatherer, record);
    for (size_t i = 0; i < record->findings->count; i++)
        add_finding(summary, record, &record->findings->items[i]);
    if (USUALLY(frame->kind == FRAME_GOOD))
        summary->good++;
    else if (frame->kind == FRAME_DAMAGED)
        summary->damaged++;
    else if (frame->kind == FRAME_NOISE)
        summary->noise_bytes += frame->bytes.length;
}

void summary_conclude(Summary *summary) {
    Tally *pauses = &summary->tallies[FINDING_GAP_INSIDE_FRAME];
    if (!pauses->count)
        return;
    Evidence *evidence = gatherer_snapshot(summary->gatherer);
    bool are_stalls = pauses_are_stalls(evidence);
    evidence_release(evidence);
    if (!are_stalls)
        return;
    for (size_t at = 0; at < STATIONS; at++)
        if (summary->stations[at])
            summary->stations[at]->errors -= MIN(summary->stations[at]->errors, pauses->by_station[at]);
    summary->by_severity[SEVERITY_ERROR] -= pauses->count;
    summary->stalls.torn_frames = pauses->count;
    *pauses = (Tally){0};
    gatherer_excuse(summary->gatherer, FINDING_GAP_INSIDE_FRAME);
}

Causes *summary_causes(const Summary *summary) {
    Evidence *evidence = gatherer_snapshot(summary->gatherer);
    Causes *causes = causes_weigh(evidence, summary->tallies);
    evidence_release(evidence);
    return causes;
}

bool summary_lists_station(const StationSummary *station, const Causes *causes) {
    bool scanned = false, blamed = false;
    for (const Cause *cause = causes->items; station && cause < causes->items + causes->count; cause++) {
        if (cause->voids_frames)
            return false;
        blamed |= cause->stations[station->station];
        scanned |= cause->kind == CAUSE_ADDRESS_SCAN;
    }
    return station && (station->answers || blamed || !scanned);
}

bool summary_has_failed(const Summary *summary) {
    Causes *causes = summary_causes(summary);
    bool failed = !summary->good;
    for (size_t i = 0; i < causes->count; i++)
        failed |= cause_severity(&causes->items[i]) == SEVERITY_ERROR;
    free(causes);
    return failed;
}

double summary_load(const Summary *summary) {
    Nanos span = summary->last - summary->first;
    return span > 0 ? MIN((double)summary->busy / (double)span, 1.0) : 0;
}

size_t summary_problems(const Summary *summary, FindingKind kinds[FINDING_KINDS]) {
    size_t count = 0;
    for (int kind = 0; kind < FINDING_KINDS; kind++)
        if (summary->tallies[kind].count)
            kinds[count++] = (FindingKind)kind;
    return count;
}

size_t summary_coarse_checks(const Summary *summary, FindingKind kinds[FINDING_KINDS]) {
    size_t count = 0;
    if (!summary->good || !summary->serial)
        return 0;
    // A breach shows for certain only when it is larger than twice the uncertainty.
    if (!summary->timed || 2 * summary->uncertainty > line_pause_limit(summary->line))
        kinds[count++] = FINDING_GAP_INSIDE_FRAME;
    if (!summary->timed || 2 * summary->uncertainty > line_silence_limit(summary->line))
        kinds[count++] = FINDING_GAP_BEFORE_FRAME;
    bool slow = !summary->timed;
    for (size_t i = 0; i < SLOTS; i++) {
        Nanos limit = summary->stations[i] ? summary->stations[i]->limits.response : 0;
        slow |= limit && 2 * summary->uncertainty > limit;
    }
    if (slow)
        kinds[count++] = FINDING_SLOW_RESPONSE;
    return count;
}

static bool is_hinted(const Device *outline, const StationSummary *station) {
    for (size_t h = 0; h < outline->hint_count; h++) {
        for (size_t p = 0; p < station->polled_count; p++) {
            // The outline does not say whether functions 3 and 4 read one table; `explains` settles that.
            Range polled = station->polled[p];
            if (!table_has_bits(polled.table) && !table_has_bits(outline->hints[h].table))
                polled.table = outline->hints[h].table;
            if (ranges_overlap(outline->hints[h], polled))
                return true;
        }
    }
    return false;
}

static bool explains(const Device *device, const StationSummary *station) {
    for (size_t function = 0; function < COUNT(station->functions); function++)
        if (station->functions[function] && device->lists_functions && !device->has_function[function])
            return false;
    bool typical = false;
    for (const Range *range = station->polled; range < station->polled + station->polled_count; range++) {
        const Register *first = device_register(device, range->table, range->address);
        if (!first || first->reserved || first->address != range->address)
            return false;
        Range home = {device->home[range->table], range->address, range->count, true};
        for (size_t h = 0; h < device->hint_count; h++)
            typical |= ranges_overlap(device->hints[h], home);
    }
    return typical;
}

const char *summary_suggestion(const Summary *summary, const StationSummary *station) {
    Catalog *catalog = summary->known->catalog;
    const char *found = NULL;
    Problem ignored;
    for (size_t i = 0; !station->device && station->polled_count && i < catalog_count(catalog); i++) {
        const Device *outline = catalog_outline(catalog, i, &ignored);
        const char *name = catalog_name(catalog, i);
        const Device *device = outline && is_hinted(outline, station) ? catalog_get(catalog, name, &ignored) : NULL;
        if (!device || !explains(device, station))
            continue;
        if (found)
            return NULL;
        found = name;
    }
    return found;
}
