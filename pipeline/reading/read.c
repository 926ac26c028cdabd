// Files as the pipeline's source.
#include <stdlib.h>

#include "capture/read/formats.h"
#include "core/text.h"
#include "dissectors/protocols.h"
#include "pipeline/pipeline.h"
#include "pipeline/reading/inputs.h"
#include "pipeline/reading/rejudging.h"
#include "pipeline/reading/runs.h"
#include "platform/clock.h"
#include "platform/console.h"
#include "platform/file.h"

#define PROGRESS_AFTER (700 * MILLISECOND)
#define PROGRESS_EVERY (200 * MILLISECOND)

typedef struct {
    Pipeline *pipeline;
    Words files;
    bool started, failed;
    Problem problem; // why it failed to start

    Runs runs;
    Rejudging *rejudging; // NULL if stored findings hold
    Nanos origin;         // of the present file, if it is not one of ours
    bool file_has_begun;
    Settings scout_settings;
    Pipeline *scout; // NULL unless the files are read twice

    bool shows_progress, progress_shown;
    Nanos next_progress;
    size_t files_done;
} Reading;

// The outputs open with the first data, so that an unreadable input leaves no file behind and replaces none.
static bool start(Reading *reading) {
    if (RARELY(!reading->started)) {
        reading->failed = !pipeline_start(reading->pipeline, &reading->files, &reading->problem);
        reading->started = true;
    }
    return !reading->failed;
}

// A file of another format is a run by itself.
static unsigned begin_file(Reading *reading, Nanos time) {
    if (reading->file_has_begun)
        return 0;
    reading->file_has_begun = true;
    if (reading->rejudging)
        rejudging_flush(reading->rejudging);
    unsigned events = runs_begin(&reading->runs, reading->origin, time);
    reading->pipeline->origin = runs_origin(&reading->runs);
    return events;
}

static bool take_chunk(void *context, const Chunk *chunk) {
    Reading *reading = context;
    if (!start(reading))
        return false;
    Chunk placed = *chunk;
    placed.events |= begin_file(reading, chunk->time);
    placed.time = runs_place_time(&reading->runs, chunk->time);
    pipeline_push(reading->pipeline, &placed);
    return pipeline_wants_more(reading->pipeline);
}

static bool take_frame(void *context, const Frame *frame, const Stored *stored) {
    Reading *reading = context;
    if (!start(reading))
        return false;
    if (stored)
        runs_place_stored(&reading->runs, &frame, &stored);
    else
        frame = runs_place_frame(&reading->runs, frame, begin_file(reading, frame->pieces[0].time));
    if (stored && reading->rejudging)
        rejudging_add(reading->rejudging, frame, stored);
    else
        pipeline_take(reading->pipeline, frame, stored, stored ? 0 : ALL_KINDS);
    return pipeline_wants_more(reading->pipeline);
}

static void set_line(void *context, Line line) {
    pipeline_set_line(((Reading *)context)->pipeline, line);
}

static void set_origin(void *context, Nanos origin) {
    ((Reading *)context)->origin = origin;
}

static void set_observer(void *context, Observer observer) {
    ((Reading *)context)->pipeline->observer = observer;
}

static void clear_progress(Reading *reading) {
    if (reading->progress_shown)
        file_write(STANDARD_ERROR, text_bytes("\r\033[K"));
    reading->progress_shown = false;
}

static void tell_user(void *context, const char *text) {
    Reading *reading = context;
    clear_progress(reading);
    pipeline_flush_outputs(reading->pipeline);
    pipeline_tell(reading->pipeline, "%s", text);
}

static void show_progress(void *context, uint64_t done, uint64_t total) {
    Reading *reading = context;
    if (!reading->shows_progress || monotonic_now() < reading->next_progress)
        return;
    Buffer line = {0};
    if (total)
        put_format(&line, "\rreading: %.0f %%",
                   100 * ((double)reading->files_done + (double)done / (double)total) / (double)reading->files.count);
    else
        put_format(&line, "\rreading: %.1f MB", (double)done / 1e6);
    put_format(&line, ", %llu records\033[K", (unsigned long long)reading->pipeline->summary->records);
    file_write(STANDARD_ERROR, buffer_bytes(&line));
    buffer_free(&line);
    reading->progress_shown = true;
    reading->next_progress = monotonic_now() + PROGRESS_EVERY;
}

static void before_read(void *context, const Input *input) {
    Reading *reading = context;
    // A pipe may keep us waiting, so what is decoded goes out first.
    if (!input->file_size)
        pipeline_flush_outputs(reading->pipeline);
    show_progress(reading, input->file_position, input->file_size);
}

static bool read_file(Reading *reading, const char *path, Problem *problem) {
    Pipeline *pipeline = reading->pipeline;
    Input input;
    if (!input_open(&input, path, problem))
        return false;
    input.before_read = before_read;
    input.context = reading;
    Sink sink = {pipeline->settings->read,
                 all_protocols(),
                 reading,
                 take_chunk,
                 take_frame,
                 set_line,
                 set_origin,
                 tell_user,
                 show_progress,
                 set_observer};
    // A power cut leaves the newest file of a series empty.
    bool is_empty = reading->files.count > 1 && !input_peek(&input, 1).length && !input.error;
    if (is_empty)
        sink_tell(&sink, "%s is empty", input.name);
    bool sound = is_empty || read_any_format(&input, &sink, problem);
    input_close(&input);
    return sound;
}

// What a file of another format has set must not hold for the next.
static void end_file(Reading *reading) {
    Pipeline *pipeline = reading->pipeline;
    reading->files_done++;
    if (!reading->file_has_begun)
        return;
    pipeline_set_line(pipeline, pipeline->settings->read.line);
    pipeline->observer = (Observer){0};
    reading->runs.last_n = pipeline->last_n;
    reading->origin = 0;
    reading->file_has_begun = false;
}

static bool read_files(Reading *reading, Problem *problem) {
    bool sound = true;
    while (sound && !reading->failed && reading->files_done < reading->files.count &&
           pipeline_wants_more(reading->pipeline)) {
        sound = read_file(reading, reading->files.items[reading->files_done], problem);
        end_file(reading);
    }
    if (reading->rejudging)
        rejudging_flush(reading->rejudging);
    clear_progress(reading);
    if (reading->runs.setback)
        pipeline_tell(
            reading->pipeline,
            "the dates go back by up to %s: a clock was set back, or the files overlap or are of several buses",
            duration(reading->runs.setback).text);
    return reading->failed || (sound && !start(reading)) ? FAIL(problem, "%s", reading->problem.text) : sound;
}

static void keep_silent(void *context, const char *text) {
    (void)context;
    (void)text;
}

static bool are_regular(const Words *files) {
    FileStatus status;
    for (size_t i = 0; i < files->count; i++)
        if (strcmp(files->items[i], "-") == 0 || path_status(files->items[i], &status) || status.kind != FILE_REGULAR)
            return false;
    return true;
}

// A secret may pass before its device is known, so files are first read through for their devices alone.
static void scout(Reading *reading) {
    Pipeline *pipeline = reading->pipeline;
    if (!pipeline->settings->redact || pipeline->tell == keep_silent || !are_regular(&reading->files))
        return;
    Settings *settings = &reading->scout_settings;
    *settings = *pipeline->settings;
    settings->recording = (RecordingSettings){0};
    settings->selection = (SelectionSettings){0};
    settings->count = 0;
    settings->duration = 0;
    Problem ignored; // the second reading meets it too
    reading->scout = pipeline_new(settings, &ignored);
    if (!reading->scout)
        return;
    reading->scout->tell = keep_silent;
    pipeline_read_all(reading->scout, &reading->files, &ignored);
    redactor_foresee(pipeline_redactor(pipeline), pipeline_redactor(reading->scout));
}

bool pipeline_read_all(Pipeline *pipeline, const Words *paths, Problem *problem) {
    bool prints_on_screen = pipeline->prints && !pipeline->settings->quiet && console_is_terminal(STANDARD_OUTPUT);
    Reading *reading = allocate(1, sizeof *reading);
    reading->pipeline = pipeline;
    reading->rejudging = rejudging_new(pipeline);
    reading->shows_progress = console_is_terminal(STANDARD_ERROR) && !prints_on_screen;
    reading->next_progress = monotonic_now() + PROGRESS_AFTER;
    bool sound = inputs_gather(paths, &reading->files, problem);
    if (sound)
        scout(reading);
    sound = sound && read_files(reading, problem);
    sound = pipeline_finish(pipeline, sound, problem);
    pipeline_free(reading->scout);
    rejudging_free(reading->rejudging);
    inputs_free(&reading->files);
    free(reading);
    return sound;
}

bool pipeline_read(Pipeline *pipeline, const char *path, Problem *problem) {
    return pipeline_read_all(pipeline, &(Words){&path, 1}, problem);
}
