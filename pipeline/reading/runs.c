#include "pipeline/reading/runs.h"

#include <stdlib.h>

#include "pipeline/reading/citations.h"

// Another tool may have rounded the packets' times, and with them the origin that each implies.
#define SAME_ORIGIN MILLISECOND
// What is left between runs whose dates do not place them.
#define UNKNOWN_PAUSE SECOND

static Nanos limited(Nanos time) {
    return MIN(MAX(time, -TIME_LIMIT), TIME_LIMIT);
}

SELDOM unsigned runs_begin(Runs *runs, Nanos origin, Nanos t) {
    bool is_first = !runs->started, dated = origin && runs->axis_origin;
    runs->started = true;
    runs->last_t = is_first ? t : runs->last_t;
    runs->own_origin = origin;
    runs->shift = dated ? limited(origin - runs->axis_origin) : 0;
    Nanos early = runs->last_t - limited(t + runs->shift);
    if (early > 0) {
        runs->shift = limited(runs->last_t - t + (dated ? 0 : UNKNOWN_PAUSE));
        runs->setback = MAX(runs->setback, dated ? early : 0);
    }
    if (!runs->axis_origin)
        runs->axis_origin = runs_origin(runs);
    return is_first ? 0 : EVENT_PORT_BACK;
}

Nanos runs_origin(const Runs *runs) {
    return runs->own_origin ? limited(runs->own_origin - runs->shift) : 0;
}

Nanos runs_place_time(Runs *runs, Nanos t) {
    return runs->last_t = limited(t + runs->shift);
}

APART const Frame *runs_place_frame(Runs *runs, const Frame *frame, unsigned events) {
    runs->frame = *frame;
    runs->frame.events |= events;
    runs->frame.pieces = runs->pieces;
    for (size_t i = 0; i < frame->piece_count; i++) {
        runs->pieces[i] = frame->pieces[i];
        runs->pieces[i].time = runs_place_time(runs, frame->pieces[i].time);
    }
    return &runs->frame;
}

static uint64_t place_number(const Runs *runs, uint64_t n) {
    return n ? MIN(n + runs->offset, (uint64_t)RECORD_LIMIT) : 0;
}

APART static const Stored *place_stored(Runs *runs, const Stored *stored) {
    Stored *placed = &runs->stored;
    *placed = *stored;
    placed->n = place_number(runs, stored->n);
    placed->asked.n = place_number(runs, stored->asked.n);
    placed->t = runs_place_time(runs, stored->t);
    placed->origin = runs_origin(runs);
    placed->findings = runs->findings;
    for (size_t i = 0; i < stored->finding_count; i++) {
        runs->findings[i] = stored->findings[i];
        shift_citations(&runs->findings[i], runs->offset);
    }
    return placed;
}

void runs_place_stored(Runs *runs, const Frame **frame, const Stored **stored) {
    const Stored *own = *stored;
    unsigned events = 0;
    if (RARELY(!runs->started || llabs(own->origin - runs->own_origin) >= SAME_ORIGIN ||
               (!own->origin && own->n == 1))) {
        events = runs_begin(runs, own->origin, own->t);
        runs->offset = own->n > runs->last_n ? 0 : runs->last_n + 1 - own->n;
    }
    Nanos before = runs->last_t;
    if (RARELY(events || runs->shift || runs->offset)) {
        *frame = runs_place_frame(runs, *frame, events);
        *stored = place_stored(runs, own);
    }
    if (own->origin)
        runs->setback = MAX(runs->setback, before - (*stored)->t);
    runs->last_n = (*stored)->n;
    runs->last_t = (*stored)->t;
}
