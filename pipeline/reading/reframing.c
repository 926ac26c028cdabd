#include "pipeline/reading/reframing.h"

#include <stdlib.h>

#include "core/record_copy.h"

enum { LONGEST_CHUNK = 4096 };

// What an old record hands down, and where its bytes stand among all.
typedef struct Legacy {
    uint64_t start, end;
    bool given;
    StoredCopy copy;
    FindingSet reopened;
    struct Legacy *next;
} Legacy;

struct Reframing {
    Pipeline *pipeline;
    Chunk chunk; // held back, since the next record may have more of its bytes
    Buffer bytes, errors;
    uint64_t added, framed; // counts of bytes
    Legacy *first, *last;
    Stored inherited;
    Finding findings[MAX_FINDINGS];
    char note[MAX_NOTE + 1];
};

static void inherit(Reframing *reframing, Legacy *legacy, FindingSet *reopened) {
    Stored *inherited = &reframing->inherited;
    const Stored *stored = &legacy->copy.stored;
    inherited->redacted |= stored->redacted;
    if (legacy->given)
        return;
    legacy->given = true;
    for (size_t i = 0; i < stored->finding_count && inherited->finding_count < MAX_FINDINGS; i++)
        reframing->findings[inherited->finding_count++] = stored->findings[i];
    *reopened &= legacy->reopened;
    join_notes(reframing->note, stored->note);
}

static const Stored *recall(void *context, const Frame *frame, FindingSet *reopened) {
    Reframing *reframing = context;
    reframing->inherited = (Stored){.findings = reframing->findings, .note = reframing->note};
    reframing->note[0] = '\0';
    uint64_t end = reframing->framed += frame->bytes.length;
    for (Legacy *legacy; (legacy = reframing->first) && (legacy->start < end || legacy->end <= end);) {
        inherit(reframing, legacy, reopened);
        if (legacy->end > end)
            break;
        reframing->first = legacy->next;
        free(legacy);
    }
    return &reframing->inherited;
}

Reframing *reframing_new(Pipeline *pipeline) {
    Reframing *reframing = allocate(1, sizeof *reframing);
    reframing->pipeline = pipeline;
    return reframing;
}

void reframing_free(Reframing *reframing) {
    if (!reframing)
        return;
    for (Legacy *legacy; (legacy = reframing->first); free(legacy))
        reframing->first = legacy->next;
    buffer_free(&reframing->bytes);
    buffer_free(&reframing->errors);
    free(reframing);
}

static void push_chunk(Reframing *reframing) {
    Chunk *chunk = &reframing->chunk;
    chunk->bytes = buffer_bytes(&reframing->bytes);
    chunk->errors = buffer_bytes(&reframing->errors).data;
    if (chunk->bytes.length || chunk->events)
        pipeline_push(reframing->pipeline, chunk);
    reframing->bytes.length = reframing->errors.length = 0;
    *chunk = (Chunk){0};
}

void reframing_flush(Reframing *reframing) {
    push_chunk(reframing);
    framer_flush(reframing->pipeline->framer);
    reframing->pipeline->recall = NULL;
}

static void bequeath(Reframing *reframing, const Frame *frame, const Stored *stored, FindingSet reopened) {
    Legacy *legacy = allocate(1, sizeof *legacy);
    legacy->reopened = reopened;
    legacy->start = reframing->added;
    legacy->end = reframing->added + frame->bytes.length;
    stored_copy_set(&legacy->copy, frame, stored);
    *(reframing->first ? &reframing->last->next : &reframing->first) = legacy;
    reframing->last = legacy;
}

// Where one read held the end of a frame and the start of the next, its bytes were spread out by the old settings.
static bool continues_chunk(const Reframing *reframing, const Piece *piece, Nanos late, Line framed_by) {
    return reframing->bytes.length && reframing->bytes.length < LONGEST_CHUNK && late &&
           late == reframing->chunk.late &&
           piece->time - reframing->chunk.time == (Nanos)piece->length * line_char_time(framed_by);
}

static void add_pieces(Reframing *reframing, const Frame *frame, Line framed_by) {
    size_t at = 0;
    for (const Piece *piece = frame->pieces; piece < frame->pieces + frame->piece_count; at += piece++->length) {
        Nanos late = piece->late == line_default_latency(framed_by) ? LATE_UNSTATED : piece->late;
        unsigned events = piece == frame->pieces ? frame->events : 0;
        if (piece != frame->pieces || events || !continues_chunk(reframing, piece, late, framed_by))
            push_chunk(reframing);
        reframing->chunk = (Chunk){.time = piece->time, .late = late, .events = reframing->chunk.events | events};
        put_bytes(&reframing->bytes, frame->bytes.data + at, piece->length);
        for (size_t i = 0; i < piece->length; i++)
            put_char(&reframing->errors, (char)(frame->errors ? frame->errors[at + i] : 0));
    }
}

void reframing_add(Reframing *reframing, const Frame *frame, Line framed_by, const Stored *stored, FindingSet reopened,
                   uint64_t missing) {
    Pipeline *pipeline = reframing->pipeline;
    if (missing || !pipeline->recall || frame->events & EVENTS_OF_LISTENING ||
        !line_equal(frame->line, pipeline->line)) {
        reframing_flush(reframing);
        decoder_skip(pipeline->decoder, missing);
        pipeline_set_line(pipeline, frame->line);
        pipeline->origin = stored->origin;
        pipeline->observer = frame->observer;
        pipeline->recall = recall;
        pipeline->recall_context = reframing;
    }
    decoder_recall(pipeline->decoder, frame, stored);
    if (stored->redacted || *stored->note || stored->finding_count)
        bequeath(reframing, frame, stored, reopened);
    reframing->added += frame->bytes.length;
    add_pieces(reframing, frame, framed_by);
}
