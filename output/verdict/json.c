// The verdict as JSON lines.
#include <stdlib.h>

#include "output/json.h"
#include "output/verdict/verdict.h"

static void put_occurrence(Buffer *out, const char *key, const Summary *summary, const Example *example) {
    json_open(out, key, '{');
    json_count(out, "n", example->n);
    json_seconds(out, "t", summary->timed, example->t);
    json_integer_if(out, "station", example->finding.station != NO_STATION, example->finding.station);
    json_text(out, "text", example->finding.text);
    json_count(out, "count", example->count);
    json_close(out, '}');
}

static void put_cause(Buffer *out, const Summary *summary, const Cause *cause) {
    json_open(out, NULL, '{');
    json_text(out, "type", "cause");
    json_text(out, "id", cause_id(cause->kind));
    json_text(out, "confidence", confidence_name(cause->confidence));
    json_text(out, "party", culprit_name(cause->culprit));
    json_open(out, "stations", '[');
    for (int station = 0; station < STATIONS; station++)
        if (cause->stations[station])
            json_integer(out, NULL, station);
    json_close(out, ']');
    json_count(out, "count", cause->count);
    json_open(out, "explains", '{');
    for (FindingKind kind = 0; kind < FINDING_KINDS; kind++)
        if (cause->explains[kind])
            json_count(out, finding_info(kind)->id, cause->explains[kind]);
    json_close(out, '}');
    json_open(out, "alternatives", '[');
    for (size_t i = 0; i < cause->alternative_count; i++)
        json_text(out, NULL, cause_id(cause->alternatives[i]));
    json_close(out, ']');
    json_text(out, "headline", cause->headline);
    size_t start = json_open_text(out, "evidence");
    put_cause_evidence(out, summary, cause);
    json_close_text(out, start);
    json_text(out, "cure", cause->cure);
    json_seconds(out, "from", cause->timed, cause->passing ? cause->from : cause->first);
    json_seconds(out, "to", cause->timed, cause->passing ? cause->to : cause->last);
    json_end_line(out);
}

static void put_problem(Buffer *out, const Summary *summary, FindingKind kind) {
    const FindingInfo *info = finding_info(kind);
    const Tally *tally = &summary->tallies[kind];
    json_open(out, NULL, '{');
    json_text(out, "type", "problem");
    json_text(out, "id", info->id);
    json_text(out, "severity", severity_name(info->severity));
    json_text(out, "family", info->family);
    json_text(out, "headline", info->headline);
    json_text(out, "text", tally->examples[0].finding.text);
    json_count(out, "count", tally->count);
    json_count(out, "in_requests", tally->in_requests);
    json_count(out, "in_responses", tally->in_responses);
    json_open(out, "stations", '[');
    for (int station = 0; station < STATIONS; station++) {
        if (!tally->by_station[station])
            continue;
        json_open(out, NULL, '{');
        json_integer(out, "station", station);
        json_count(out, "count", tally->by_station[station]);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_open(out, "examples", '[');
    for (size_t i = 0; i < tally->example_count; i++)
        put_occurrence(out, NULL, summary, &tally->examples[i]);
    json_close(out, ']');
    json_end_line(out);
}

static void put_station(Buffer *out, const Summary *summary, const StationSummary *station) {
    ResponseEstimate times = response_estimate(&station->response);
    json_open(out, NULL, '{');
    json_text(out, "type", "station");
    json_integer(out, "station", station->station);
    json_text(out, "protocol", station->protocol->name);
    json_text(out, "device", station->device ? station->device->id : NULL);
    json_text(out, "suggested_device", summary_suggestion(summary, station));
    json_count(out, "requests", station->requests);
    json_count(out, "answers", station->answers);
    json_count(out, "unanswered", station->unanswered);
    json_count(out, "refused", station->refused);
    json_count(out, "damaged_requests", station->damaged_requests);
    json_count(out, "damaged_answers", station->damaged_answers);
    json_count(out, "errors", station->errors);
    json_count(out, "warnings", station->warnings);
    json_open(out, "response_time", '{');
    json_seconds(out, "min", times.count, times.least);
    json_seconds(out, "median", times.count, times.median);
    json_seconds(out, "p99", times.count, times.p99);
    json_seconds(out, "max", times.count, times.most);
    json_seconds(out, "uncertainty", times.count, station->response.uncertainty);
    json_seconds(out, "limit", station->limits.response, station->limits.response);
    json_close(out, '}');
    json_end_line(out);
}

static void put_totals(Buffer *out, const Summary *summary, const Causes *causes) {
    json_open(out, NULL, '{');
    json_text(out, "type", "summary");
    size_t start = json_open_text(out, "verdict");
    put_verdict_sentence(out, summary, causes);
    json_close_text(out, start);
    json_count(out, "errors", summary->by_severity[SEVERITY_ERROR]);
    json_count(out, "warnings", summary->by_severity[SEVERITY_WARNING]);
    json_count(out, "notes", summary->by_severity[SEVERITY_NOTE]);
    json_count(out, "records", summary->records);
    json_count(out, "bytes", summary->bytes);
    json_count(out, "good", summary->good);
    json_count(out, "damaged", summary->damaged);
    json_count(out, "noise_bytes", summary->noise_bytes);
    json_text(out, "line", summary->serial ? line_name(summary->line).text : NULL);
    json_seconds(out, "duration", summary->timed, summary->last - summary->first);
    if (summary->timed && summary->serial)
        json_number(out, "load", summary_load(summary));
    else
        json_null(out, "load");
    json_seconds(out, "uncertainty", summary->timed, summary->uncertainty);
    FindingKind coarse[FINDING_KINDS];
    json_open(out, "too_coarse_for", '[');
    for (size_t i = 0, count = summary_coarse_checks(summary, coarse); i < count; i++)
        json_text(out, NULL, finding_info(coarse[i])->id);
    json_close(out, ']');
    json_count(out, "stalls", summary->stalls.count);
    json_count(out, "torn_frames", summary->stalls.torn_frames);
    json_text(out, "driver", *summary->observer.driver ? summary->observer.driver : NULL);
    json_flag(out, "redacted", summary->redacted);
    json_end_line(out);
}

void put_verdict_json(Buffer *out, const Summary *summary) {
    Causes *causes = summary_causes(summary);
    for (size_t i = 0; i < causes->count; i++)
        put_cause(out, summary, &causes->items[i]);
    FindingKind kinds[FINDING_KINDS];
    for (size_t i = 0, count = summary_problems(summary, kinds); i < count; i++)
        put_problem(out, summary, kinds[i]);
    for (size_t i = 0; i < SLOTS; i++)
        if (summary_lists_station(summary->stations[slot_in_order(i)], causes))
            put_station(out, summary, summary->stations[slot_in_order(i)]);
    put_totals(out, summary, causes);
    free(causes);
}
