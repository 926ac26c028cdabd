#include "pipeline/reading/rejudging.h"

#include <stdlib.h>

#include "core/record_copy.h"
#include "pipeline/reading/citations.h"
#include "pipeline/reading/reframing.h"

enum { BY_DEVICE = 1, BY_LINE = 2, BY_LATENCY = 4 };

// The findings that need earlier records, and the changes that could make them untrue.
static const struct {
    FindingKind kind;
    unsigned undone_by;
} NEEDING_HISTORY[] = {
    {FINDING_SWAPPED_WIRES, BY_LINE},
    {FINDING_LINE_SETTINGS, BY_LINE},
    {FINDING_GAP_BEFORE_FRAME, BY_DEVICE | BY_LINE | BY_LATENCY},
    {FINDING_UNEXPECTED_RESPONSE, BY_LINE},
    {FINDING_RETRY, BY_LINE},
    {FINDING_EEPROM_WEAR, BY_DEVICE},
    {FINDING_SPLIT_VALUE, BY_DEVICE},
    {FINDING_PROCEDURE, BY_DEVICE},
};

struct Rejudging {
    Pipeline *pipeline;
    bool restates; // the user gave line settings or a latency
    uint64_t last_n;
    uint64_t unbroken_from; // no record from this one on is missing; 0 in a capture that is whole so far
    Reframing *reframing;   // NULL until the line settings differ
    bool holds;
    StoredCopy held; // a damaged frame, until the next shows whether the listening ended inside it
    Frame restated;
    Stored kept;
    Piece pieces[MAX_FRAME];
    Finding findings[MAX_FINDINGS];
};

Rejudging *rejudging_new(Pipeline *pipeline) {
    const Settings *settings = pipeline->settings;
    bool restates = settings->has_latency || settings->read.baud_given || settings->read.format_given;
    if (!restates && !settings->devices.count && !settings->has_timeout)
        return NULL;
    Rejudging *rejudging = allocate(1, sizeof *rejudging);
    rejudging->pipeline = pipeline;
    rejudging->restates = restates;
    return rejudging;
}

void rejudging_free(Rejudging *rejudging) {
    if (rejudging)
        reframing_free(rejudging->reframing);
    free(rejudging);
}

// The user's line settings and latency, laid over those that the file kept.
static const Frame *restate(Rejudging *rejudging, const Frame *frame) {
    const Settings *settings = rejudging->pipeline->settings;
    const ReadSettings *read = &settings->read;
    if (!rejudging->restates)
        return frame;
    Frame restated = *frame;
    restated.line = read->format_given ? read->line : frame->line;
    restated.line.baud = read->baud_given ? read->line.baud : frame->line.baud;
    restated.observer.line_guessed &= !read->baud_given || !read->format_given;
    for (size_t i = 0; settings->has_latency && frame_is_timed(frame) && i < frame->piece_count; i++) {
        rejudging->pieces[i] = (Piece){frame->pieces[i].length, frame->pieces[i].time, settings->latency};
        restated.pieces = rejudging->pieces;
    }
    rejudging->restated = restated;
    return &rejudging->restated;
}

static unsigned changes(const Pipeline *pipeline, const Frame *frame, const Frame *restated, const Stored *stored) {
    const Device *given = pipeline->settings->devices.count && frame->station != NO_STATION
                              ? stations_device(decoder_stations(pipeline->decoder), frame->station)
                              : NULL;
    return (given && strcmp(given->id, stored->device) != 0 ? BY_DEVICE : 0U) |
           (line_equal(frame->line, restated->line) ? 0U : BY_LINE) |
           (frame->pieces[0].late == restated->pieces[0].late ? 0U : BY_LATENCY);
}

// The request is missing from the file; or the record on which this stood is, and it was moved to the request.
static bool is_out_of_reach(const Rejudging *rejudging, const Finding *finding, uint64_t n) {
    uint64_t request = finding->kind == FINDING_NO_RESPONSE ? cited_record(finding) : 0;
    return request && (request < rejudging->unbroken_from || request == n);
}

static FindingSet provable_in_a_part(const Pipeline *pipeline, const Frame *frame, const Frame *restated,
                                     const Stored *stored) {
    unsigned changed = changes(pipeline, frame, restated, stored);
    FindingSet kinds = ALL_KINDS;
    for (size_t i = 0; i < COUNT(NEEDING_HISTORY); i++)
        if (!(NEEDING_HISTORY[i].undone_by & changed))
            kinds &= ~kind_bit(NEEDING_HISTORY[i].kind);
    return kinds;
}

static const Stored *without_reopened(Rejudging *rejudging, const Stored *stored, FindingSet reopened) {
    Stored *kept = &rejudging->kept;
    *kept = *stored;
    kept->findings = rejudging->findings;
    kept->finding_count = 0;
    for (const Finding *finding = stored->findings; finding < stored->findings + stored->finding_count; finding++)
        if (!(reopened & kind_bit(finding->kind)) || is_out_of_reach(rejudging, finding, stored->n))
            rejudging->findings[kept->finding_count++] = *finding;
    return kept;
}

APART static void pass_on_restated(Rejudging *rejudging, const Frame *frame, const Stored *stored, uint64_t missing) {
    Pipeline *pipeline = rejudging->pipeline;
    const Frame *restated = restate(rejudging, frame);
    FindingSet reopened = rejudging->unbroken_from ? provable_in_a_part(pipeline, frame, restated, stored) : ALL_KINDS;
    const Stored *kept = without_reopened(rejudging, stored, reopened);
    // Only times make the framing depend on the line settings.
    bool has_gaps = frame_is_timed(frame) && !frame->stream;
    if (has_gaps && !rejudging->reframing && !line_equal(frame->line, restated->line))
        rejudging->reframing = reframing_new(pipeline);
    if (has_gaps && rejudging->reframing) {
        reframing_add(rejudging->reframing, restated, frame->line, kept, reopened, missing);
        return;
    }
    if (rejudging->reframing)
        reframing_flush(rejudging->reframing);
    pipeline_take(pipeline, restated, kept, reopened);
}

static inline void pass_on(Rejudging *rejudging, const Frame *frame, const Stored *stored) {
    Pipeline *pipeline = rejudging->pipeline;
    uint64_t last_n = rejudging->last_n;
    if (RARELY(stored->n != last_n + 1))
        rejudging->unbroken_from = stored->n;
    rejudging->last_n = stored->n;
    if (stored->timeout != pipeline->timeout && !pipeline->settings->has_timeout)
        pipeline_set_timeout(pipeline, stored->timeout);
    if (RARELY(rejudging->restates || rejudging->unbroken_from || stored->finding_count))
        pass_on_restated(rejudging, frame, stored, stored->n > last_n ? stored->n - last_n - 1 : 0);
    else
        pipeline_take(pipeline, frame, stored, ALL_KINDS);
}

SELDOM static void release(Rejudging *rejudging) {
    if (rejudging->holds)
        pass_on(rejudging, &rejudging->held.frame, &rejudging->held.stored);
    rejudging->holds = false;
}

SELDOM static void hold(Rejudging *rejudging, const Frame *frame, const Stored *stored) {
    rejudging->holds = true;
    // Now, since a copy has no sources of a profile.
    decoder_recall(rejudging->pipeline->decoder, frame, stored);
    stored_copy_set(&rejudging->held, frame, stored);
}

void rejudging_add(Rejudging *rejudging, const Frame *frame, const Stored *stored) {
    if (rejudging->holds) {
        if (frame->events & EVENT_PORT_LOST && stored->n == rejudging->held.stored.n + 1)
            rejudging->held.frame.events |= EVENT_CUT;
        release(rejudging);
    }
    if (frame->kind == FRAME_DAMAGED)
        hold(rejudging, frame, stored);
    else
        pass_on(rejudging, frame, stored);
}

void rejudging_flush(Rejudging *rejudging) {
    release(rejudging);
    if (rejudging->reframing)
        reframing_flush(rejudging->reframing);
}
