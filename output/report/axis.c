#include "output/report/axis.h"

#include <math.h>

#define DAY (86400 * SECOND)

enum { MOST_TICKS = 6 };

Nanos record_position(const Record *record) {
    return frame_is_timed(record->frame) ? record->t : (Nanos)MIN(record->n, UINT32_MAX) * RECORD_STEP;
}

Nanos record_end_position(const Record *record) {
    return frame_is_timed(record->frame) ? MAX(record->end.latest, record->t)
                                         : record_position(record) + RECORD_STEP * 4 / 5;
}

bool axis_widen(Axis *axis, const Record *record) {
    if (!axis->step) {
        axis->start = axis->end = record_position(record);
        axis->step = MICROSECOND;
    }
    axis->end = MAX(axis->end, record_end_position(record));
    bool overflows = (axis->end - axis->start) / axis->step >= (Nanos)axis->bins;
    axis->step *= overflows ? 2 : 1;
    return overflows;
}

size_t axis_bin(const Axis *axis, Nanos position) {
    return MIN((size_t)(MAX(position - axis->start, 0) / axis->step), axis->bins - 1);
}

double axis_percent(const Axis *axis, Nanos position) {
    double share = (double)(position - axis->start) / (double)MAX(axis->end - axis->start, 1);
    return 100 * fmin(fmax(share, 0), 1);
}

double round_step(double least) {
    double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

typedef struct {
    Nanos first, step;
    Nanos clock; // what to add to get the time of day, or 0 to count from the capture's zero
} Ticks;

static Nanos tick_step(Nanos least, bool timed) {
    static const int CLOCK_SECONDS[] = {30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200};
    if (!timed || least <= 20 * SECOND)
        return llround(round_step((double)MAX(least, timed ? MICROSECOND : RECORD_STEP)));
    for (size_t i = 0; i < COUNT(CLOCK_SECONDS); i++)
        if (CLOCK_SECONDS[i] * SECOND >= least)
            return CLOCK_SECONDS[i] * SECOND;
    return llround(round_step(fmax((double)least / DAY, 1))) * DAY;
}

static Ticks ticks_of(const Axis *axis, const Summary *summary) {
    Ticks ticks = {.step = tick_step((axis->end - axis->start) / MOST_TICKS, summary->timed)};
    // In a long capture, the hour is what matches the plant's own log.
    if (summary->timed && summary->origin > 0 && ticks.step >= 60 * SECOND && ticks.step < DAY)
        ticks.clock = summary->origin % DAY + DAY;
    Nanos past = (axis->start + ticks.clock) % ticks.step;
    ticks.first = axis->start - past + (past > 0 ? ticks.step : 0);
    return ticks;
}

static void put_tick_label(Buffer *out, Ticks ticks, Nanos at, bool timed) {
    Nanos minute = (at + ticks.clock) % DAY / (60 * SECOND);
    if (!timed)
        put_format(out, "#%lld", (long long)(at / RECORD_STEP));
    else if (ticks.clock)
        put_format(out, "%02d:%02d%s", (int)(minute / 60), (int)(minute % 60), at == ticks.first ? " UTC" : "");
    else if (ticks.step >= 3600 * SECOND)
        put_format(out, "%.10g h", in_seconds(at) / 3600);
    else if (ticks.step >= 60 * SECOND)
        put_format(out, "%.10g min", in_seconds(at) / 60);
    else
        put_format(out, "%.10g s", in_seconds(at));
}

void put_axis_grid(Buffer *out, const Axis *axis, const Summary *summary) {
    Ticks ticks = ticks_of(axis, summary);
    for (Nanos at = ticks.first; at <= axis->end; at += ticks.step)
        put_format(out, "<rect class=grid x=%.2f%% width=1 height=100%% />", axis_percent(axis, at));
}

void put_axis_labels(Buffer *out, const Axis *axis, const Summary *summary) {
    Ticks ticks = ticks_of(axis, summary);
    put_text(out, "<svg class=ticks aria-hidden=true>");
    for (Nanos at = ticks.first; at <= axis->end; at += ticks.step) {
        double x = axis_percent(axis, at);
        put_format(out, "<text x=%.2f%% y=13 text-anchor=%s>", x, x > 96 ? "end" : "middle");
        put_tick_label(out, ticks, at, summary->timed);
        put_text(out, "</text>");
    }
    put_text(out, "</svg>");
}
