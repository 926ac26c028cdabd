// A timing finding to scale: what came before the gap, the gap, what came after, and the limit.
#include <stdio.h>

#include "output/report/page/sections.h"

typedef struct {
    Nanos length; // 0 if there is nothing to draw
    const char *style;
    char name[48];
} Block;

typedef struct {
    Block before, after;
    Nanos gap, limit;
    const char *gap_name, *limit_name;
} Sketch;

static Block block_of(const Record *record) {
    const Frame *frame = record->frame;
    Block block = {MAX(record->end.latest - record->start.latest, 1), !record->message              ? "damage"
                                                                      : frame->role == ROLE_REQUEST ? "request"
                                                                                                    : "reply"};
    snprintf(block.name, sizeof block.name, "%s #%llu", record->message ? block.style : frame_kind_name(frame->kind),
             (unsigned long long)record->n);
    return block;
}

static void split_at_pause(Sketch *sketch, const Record *record) {
    size_t before;
    frame_longest_pause(record->frame, &before);
    Nanos char_time = line_char_time(record->frame->line);
    sketch->before = sketch->after = block_of(record);
    sketch->before.length = (Nanos)before * char_time;
    sketch->after.length = (Nanos)(record->frame->bytes.length - before) * char_time;
    snprintf(sketch->before.name, sizeof sketch->before.name, "bytes 1 to %zu", before);
    snprintf(sketch->after.name, sizeof sketch->after.name, "the rest of #%llu", (unsigned long long)record->n);
}

// The sound frame before the record, past any stray bytes.
static Block block_before(const Excerpt *excerpt, size_t index) {
    for (size_t back = 1; back <= MIN(index, EXCERPT_CONTEXT); back++) {
        const Record *record = excerpt_record(excerpt, index - back);
        if (record->message && record->n + back == excerpt_record(excerpt, index)->n)
            return block_of(record);
    }
    return (Block){0};
}

static void sketch_silence(Sketch *sketch, const Report *report, const Record *request) {
    const Frame *frame = request->frame;
    const StationSummary *station =
        frame->protocol && frame->station != NO_STATION ? report->summary->stations[slot_of(frame)] : NULL;
    sketch->before = block_of(request);
    sketch->gap_name = "no reply in";
    sketch->limit_name = "tap485's timeout";
    if (station && station->limits.response) {
        sketch->limit = station->limits.response;
        sketch->limit_name = "the manual allows";
    } else if (sketch->limit >= sketch->gap) {
        // The wait ended before the timeout, so there is no limit to draw.
        sketch->limit = 0;
    }
}

static bool sketch_of(Sketch *sketch, const Report *report, size_t index, const Finding *finding) {
    const Excerpt *excerpt = &report->excerpt;
    const Record *record = excerpt_record(excerpt, index);
    size_t request = excerpt_request(excerpt, index), home = excerpt_home(excerpt, index, finding);
    *sketch = (Sketch){.after = block_of(record), .gap = finding->measured, .limit = finding->limit};
    switch (finding->kind) {
    case FINDING_GAP_INSIDE_FRAME:
        split_at_pause(sketch, record);
        sketch->gap_name = "pause";
        sketch->limit_name = "longest allowed";
        return true;
    case FINDING_GAP_BEFORE_FRAME:
        sketch->before = block_before(excerpt, index);
        sketch->gap_name = "silence";
        sketch->limit_name = "shortest allowed";
        return true;
    case FINDING_SLOW_RESPONSE:
    case FINDING_LATE_RESPONSE:
        sketch->before = request == index ? (Block){0} : block_of(excerpt_record(excerpt, request));
        sketch->gap_name = "answered after";
        sketch->limit_name = finding->kind == FINDING_SLOW_RESPONSE ? "the manual allows"
                             : record->asked.overtaken              ? "next request after"
                                                                    : "tap485's timeout";
        return true;
    case FINDING_NO_RESPONSE:
        sketch_silence(sketch, report, excerpt_record(excerpt, home));
        if (home == index || !record->frame->bytes.length)
            sketch->after = (Block){0};
        return true;
    default:
        return false;
    }
}

static void put_bar(Buffer *out, const char *style, double x, double width, int y, int height) {
    put_format(out, "<rect class=%s x=%.2f%% width=%.2f%% y=%d height=%d />", style, x, MAX(width, 0.25), y, height);
}

// The label starts or ends with its bar, whichever leaves it more room.
static void put_measure(Buffer *out, const char *style, double x, double width, int y, const char *name, Nanos time) {
    put_bar(out, style, x, width, y, 6);
    put_format(out, "<text x=%.2f%% dx=%d y=%d text-anchor=%s>%s <tspan>%s</tspan></text>", x > 50 ? x + width : x,
               x > 50 ? 0 : 5, y + 20, x > 50 ? "end" : "start", name, duration(time).text);
}

void put_timing_sketch(Buffer *out, const Report *report, size_t index, const Finding *finding) {
    Sketch sketch;
    if (!frame_is_timed(excerpt_record(&report->excerpt, index)->frame) || finding->limit <= 0 ||
        !sketch_of(&sketch, report, index, finding))
        return;
    double before = (double)sketch.before.length, gap = (double)MAX(sketch.gap, 0);
    double after = (double)sketch.after.length, limit = (double)sketch.limit;
    double scale = 100 / (before + MAX(gap + after, limit)), x = before * scale;
    put_format(out, "<svg class=sketch height=%d role=img aria-label=\"The exchange to scale\">",
               sketch.limit ? 102 : 70);
    put_format(out, "<rect class=guide x=%.2f%% y=18 width=1 height=%d />", x, sketch.limit && x <= 50 ? 66 : 34);
    put_format(out, "<rect class=guide x=%.2f%% y=18 width=1 height=34 />", x + gap * scale);
    if (sketch.before.length) {
        put_bar(out, sketch.before.style, 0, x, 18, 20);
        put_format(out, "<text y=12>%s</text>", sketch.before.name);
    }
    if (sketch.after.length) {
        put_bar(out, sketch.after.style, x + gap * scale, after * scale, 18, 20);
        // Further left, the two names would meet.
        double end = x + (gap + after) * scale;
        put_format(out, "<text x=%.2f%% %s>%s</text>", end, end > 60 ? "y=12 text-anchor=end" : "dx=6 y=32",
                   sketch.after.name);
    }
    put_measure(out, "measured", x, gap * scale, 46, sketch.gap_name, sketch.gap);
    if (sketch.limit)
        put_measure(out, "limit", x, limit * scale, 78, sketch.limit_name, sketch.limit);
    put_text(out, "</svg>");
}
