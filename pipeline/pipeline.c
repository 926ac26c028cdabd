#include "pipeline/pipeline.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/findings/limits.h"
#include "dissectors/protocols.h"
#include "output/describe.h"
#include "output/verdict/verdict.h"
#include "pipeline/preloading.h"
#include "pipeline/profile_folder.h"
#include "pipeline/terminal.h"
#include "platform/clock.h"
#include "platform/file.h"

static void take_framed(void *pipeline, const Frame *frame) {
    pipeline_take(pipeline, frame, NULL, ALL_KINDS);
}

static Acquaintance look_up_station(void *context, int station) {
    const Pipeline *pipeline = context;
    const Stations *stations = decoder_stations(pipeline->decoder);
    const Device *device = stations_device(stations, station);
    return (Acquaintance){device, response_limit(stations, station, device, pipeline->line)};
}

static inline void deliver(void *context, const Record *record) {
    Pipeline *pipeline = context;
    uint64_t wanted = pipeline->settings->count;
    if (RARELY(wanted && pipeline->summary->records == wanted))
        return;
    summary_add(pipeline->summary, record);
    if (RARELY(pipeline->recorder))
        recorder_add(pipeline->recorder, record, pipeline->summary);
    if (pipeline->printer && printer_is_sound(pipeline->printer))
        printer_add(pipeline->printer, record);
    for (size_t i = 0; i < pipeline->consumer_count; i++)
        pipeline->consumers[i].take(pipeline->consumers[i].context, record);
    if (RARELY(pipeline->annotations.count))
        annotations_mark_delivered(&pipeline->annotations, record->n);
    pipeline->finished |= pipeline->summary->records == wanted;
}

// A mistake in a profile that was not asked for must not stop a capture, but it must be heard of.
static void check_own_profiles(Catalog *catalog) {
    Problem problem;
    for (size_t i = 0; i < catalog_count(catalog); i++)
        if (catalog_path(catalog, i) && !catalog_outline(catalog, i, &problem))
            tell("left out: %s", problem.text);
}

Pipeline *pipeline_new(const Settings *settings, Problem *problem) {
    Pipeline *pipeline = allocate(1, sizeof *pipeline);
    pipeline->settings = settings;
    pipeline->line = settings->read.line;
    pipeline->timeout = settings->has_timeout ? settings->timeout : 0;
    pipeline->catalog = open_catalog();
    preload_profiles(pipeline->catalog, &settings->devices);
    pipeline->assignments = allocate(settings->devices.count, sizeof(Assignment));
    for (size_t i = 0; i < settings->devices.count; i++) {
        if (!assignment_parse(&pipeline->assignments[i], settings->devices.items[i], pipeline->catalog, problem)) {
            pipeline_free(pipeline);
            return NULL;
        }
    }
    check_own_profiles(pipeline->catalog);
    pipeline->framer = framer_new(all_protocols(), pipeline->line, take_framed, pipeline);
    pipeline->decoder =
        decoder_new(pipeline->catalog, pipeline->assignments, settings->devices.count, settings->timeout);
    framer_set_directory(pipeline->framer, look_up_station);
    pipeline->analysis = analysis_new(decoder_stations(pipeline->decoder), settings->timeout);
    pipeline->summary = summary_new(decoder_stations(pipeline->decoder));
    annotations_init(&pipeline->annotations, settings->remarks, settings->remark_count);
    pipeline->selection = selection_new(&settings->selection, deliver, pipeline);
    return pipeline;
}

void pipeline_free(Pipeline *pipeline) {
    if (!pipeline)
        return;
    selection_free(pipeline->selection);
    annotations_free(&pipeline->annotations);
    redactor_free(pipeline->redactor);
    summary_free(pipeline->summary);
    analysis_free(pipeline->analysis);
    decoder_free(pipeline->decoder);
    framer_free(pipeline->framer);
    free(pipeline->assignments);
    catalog_free(pipeline->catalog);
    free(pipeline);
}

void pipeline_add(Pipeline *pipeline, Consumer consumer) {
    if (pipeline->consumer_count == MAX_CONSUMERS)
        abort();
    pipeline->consumers[pipeline->consumer_count++] = consumer;
}

void pipeline_tell(const Pipeline *pipeline, const char *pattern, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(text, sizeof text, pattern, arguments);
    va_end(arguments);
    if (pipeline->tell)
        pipeline->tell(pipeline->tell_context, text);
    else
        tell("%s", text);
}

void pipeline_tell_closing(const Pipeline *pipeline) {
    Buffer text = {0};
    Style style = style_for(STANDARD_ERROR);
    put_closing(&text, &style, pipeline->summary);
    file_write(STANDARD_ERROR, buffer_bytes(&text));
    buffer_free(&text);
}

static void tell_uncarried_profiles(const Pipeline *pipeline) {
    for (size_t i = 0; i < pipeline->settings->devices.count; i++) {
        const Device *device = pipeline->assignments[i].device;
        if (!recorder_can_carry(pipeline->recorder, device))
            pipeline_tell(pipeline, "the profile %s is too large to travel in %s, whose reader will need it and -d",
                          device->id, pipeline->settings->recording.path);
    }
}

bool pipeline_start(Pipeline *pipeline, const Words *inputs, Problem *problem) {
    const Settings *settings = pipeline->settings;
    pipeline->live = !inputs;
    pipeline->started_at = monotonic_now();
    if (settings->recording.path && !(pipeline->recorder = recorder_open(&settings->recording, inputs, problem)))
        return false;
    if (pipeline->recorder)
        tell_uncarried_profiles(pipeline);
    if (pipeline->prints && !settings->quiet && !writes_to_stdout(settings))
        pipeline->printer = printer_open(settings, pipeline->live);
    return true;
}

void pipeline_set_line(Pipeline *pipeline, Line line) {
    framer_set_line(pipeline->framer, line);
    pipeline->line = line;
}

SELDOM void pipeline_set_timeout(Pipeline *pipeline, Nanos timeout) {
    pipeline->timeout = timeout;
    decoder_set_timeout(pipeline->decoder, timeout ? timeout : DEFAULT_TIMEOUT);
    analysis_free(pipeline->analysis);
    pipeline->analysis = analysis_new(decoder_stations(pipeline->decoder), timeout ? timeout : DEFAULT_TIMEOUT);
}

void pipeline_push(Pipeline *pipeline, const Chunk *chunk) {
    Chunk stated = *chunk;
    if (!pipeline->live && pipeline->settings->has_latency && chunk->late != LATE_UNTIMED)
        stated.late = pipeline->settings->latency;
    else if (chunk->late == LATE_UNSTATED)
        stated.late = line_default_latency(pipeline->line);
    framer_push(pipeline->framer, &stated);
}

Redactor *pipeline_redactor(Pipeline *pipeline) {
    if (!pipeline->redactor)
        pipeline->redactor = redactor_new(decoder_stations(pipeline->decoder));
    return pipeline->redactor;
}

SELDOM static void redact(Pipeline *pipeline, Record *record) {
    bool was_redacted = record->redacted;
    const Frame *heard = record->frame;
    const Record *result = pipeline->settings->redact ? redactor_apply(pipeline_redactor(pipeline), record) : record;
    *record = *(was_redacted ? redactor_restore(pipeline_redactor(pipeline), result) : result);
    if (!pipeline->settings->redact)
        return;
    pipeline->unprofiled |= record->value_count && !record->device && record->frame->station && !record->redacted;
    record->heard = record->redacted && !was_redacted ? heard : NULL;
    pipeline->blanked += record->redacted;
    // A value says so itself; bare zeros would pass for what was on the wire.
    if (record->redacted && !record->value_count)
        annotations_add(&pipeline->annotations, record, REDACTION_NOTE);
}

static bool is_past_duration(Pipeline *pipeline, const Record *record) {
    if (USUALLY(!pipeline->settings->duration) || pipeline->live)
        return false;
    if (!pipeline->has_first)
        pipeline->first = record->t;
    pipeline->has_first = true;
    return record->t - pipeline->first > pipeline->settings->duration;
}

APART static void keep_only(Findings *findings, FindingSet kinds) {
    size_t count = 0;
    for (size_t i = 0; i < findings->count; i++)
        if (kinds & kind_bit(findings->items[i].kind))
            findings->items[count++] = findings->items[i];
    findings->count = count;
}

// A capture file keeps its findings, so that they hold after it has been cut down.
static void judge(Pipeline *pipeline, Record *record, const Stored *kept, FindingSet reopened) {
    Findings *findings = record->findings = &pipeline->findings;
    findings->count = 0;
    if (reopened)
        analysis_examine(pipeline->analysis, record);
    if (reopened != ALL_KINDS)
        keep_only(findings, reopened);
    for (size_t i = 0; kept && RARELY(i < kept->finding_count) && findings->count < MAX_FINDINGS; i++)
        findings->items[findings->count++] = kept->findings[i];
    if (RARELY(pipeline->reviewer.take))
        pipeline->reviewer.take(pipeline->reviewer.context, record);
}

// A time of day could be any day's, so the user is told which was taken.
static void tell_day(const Pipeline *pipeline, const char *flag, Moment moment, Nanos taken) {
    if (moment.kind != MOMENT_TIME_OF_DAY)
        return;
    Buffer date = {0};
    put_date(&date, taken);
    pipeline_tell(pipeline, "%s %s is taken as %s", flag, moment.text, buffer_text(&date));
    buffer_free(&date);
}

APART static void select_record(Pipeline *pipeline, const Record *record) {
    if (pipeline->judged == 1) {
        pipeline->finished = pipeline->failed = !selection_begin(pipeline->selection, record, &pipeline->failure);
        if (pipeline->failed)
            return;
        tell_day(pipeline, "--from", pipeline->settings->selection.from, selection_window(pipeline->selection)->from);
        tell_day(pipeline, "--to", pipeline->settings->selection.to, selection_window(pipeline->selection)->to);
    }
    selection_add(pipeline->selection, record);
}

void pipeline_take(Pipeline *pipeline, const Frame *frame, const Stored *stored, FindingSet reopened) {
    if (RARELY(pipeline->finished))
        return;
    Frame restated;
    if (!stored) {
        restated = *frame;
        restated.observer = pipeline->observer;
        frame = &restated;
    }
    Record record;
    decoder_decode(pipeline->decoder, frame, stored, &record);
    record.origin = stored ? stored->origin : pipeline->origin;
    record.timeout = stored && !reopened ? stored->timeout : pipeline->timeout;
    pipeline->last_n = record.n;
    const Stored *kept = stored;
    if (RARELY(!stored && pipeline->recall)) {
        kept = pipeline->recall(pipeline->recall_context, frame, &reopened);
        record.note = *kept->note ? kept->note : NULL;
        record.redacted = kept->redacted;
    }
    const char *warning = decoder_take_warning(pipeline->decoder);
    if (RARELY(warning))
        pipeline_tell(pipeline, "%s", warning);
    pipeline->finished = is_past_duration(pipeline, &record);
    if (RARELY(pipeline->finished))
        return;
    judge(pipeline, &record, kept, reopened);
    pipeline->judged++;
    if (pipeline->settings->redact || record.redacted)
        redact(pipeline, &record);
    if (RARELY(pipeline->annotations.count))
        annotations_attach(&pipeline->annotations, &record);
    if (RARELY(pipeline->selection))
        select_record(pipeline, &record);
    else
        deliver(pipeline, &record);
}

void pipeline_flush_outputs(Pipeline *pipeline) {
    // A bus that has died brings no further record for the no-response to stand on.
    if (pipeline->recorder && pipeline->live && pipeline->settings->recording.triggers[FINDING_NO_RESPONSE] &&
        analysis_is_overdue(pipeline->analysis, monotonic_now() - pipeline->started_at))
        recorder_miss_reply(pipeline->recorder);
    if (pipeline->recorder)
        recorder_flush(pipeline->recorder);
    if (pipeline->printer)
        printer_flush(pipeline->printer);
}

bool pipeline_wants_more(const Pipeline *pipeline) {
    if (pipeline->finished)
        return false;
    // The file matters more than the screen: it goes on when the screen's reader has left.
    if (pipeline->recorder)
        return recorder_is_sound(pipeline->recorder);
    return !pipeline->printer || printer_is_sound(pipeline->printer);
}

// A flag that did not do what it was given for must not pass in silence.
static void tell_unmet_flags(const Pipeline *pipeline) {
    const Annotations *annotations = &pipeline->annotations;
    for (size_t i = 0; i < annotations->count; i++)
        if (!annotations->items[i].delivered)
            pipeline_tell(pipeline, "--annotate: record %llu is not %s, so its remark is left out",
                          (unsigned long long)annotations->items[i].n,
                          pipeline->selection ? "among those selected" : "in the input");
    if (pipeline->selection && pipeline->judged && !pipeline->summary->records)
        pipeline_tell(pipeline, "none of the %llu records is selected", (unsigned long long)pipeline->judged);
    if (pipeline->settings->redact)
        pipeline_tell(pipeline, "--redact: blanked %llu record%s%s", (unsigned long long)pipeline->blanked,
                      plural(pipeline->blanked),
                      pipeline->unprofiled ? "; a station without a profile keeps its secrets in view: give it -d"
                                           : "");
    if (pipeline->settings->redact && pipeline->redactor && redactor_was_too_late(pipeline->redactor))
        pipeline_tell(pipeline, "--redact: a device with secrets became known only after frames that may be its own "
                                "had passed unblanked. Name it with -d, or redact a saved file");
}

bool pipeline_finish(Pipeline *pipeline, bool sound, Problem *problem) {
    framer_flush(pipeline->framer);
    if (RARELY(pipeline->selection))
        selection_finish(pipeline->selection);
    summary_conclude(pipeline->summary);
    if (sound && pipeline->failed)
        sound = FAIL(problem, "%s", pipeline->failure.text);
    Problem later;
    if (pipeline->recorder)
        sound &= recorder_close(pipeline->recorder, sound ? problem : &later);
    if (pipeline->printer)
        sound &= printer_close(pipeline->printer, sound ? problem : &later);
    pipeline->recorder = NULL;
    pipeline->printer = NULL;
    if (sound)
        tell_unmet_flags(pipeline);
    return sound;
}
