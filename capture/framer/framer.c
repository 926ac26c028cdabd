#include "capture/framer/framer.h"

#include <stdlib.h>

#include "capture/framer/credit.h"
#include "capture/framer/leftovers.h"
#include "capture/framer/roles.h"

// A busy host can hold bytes back this long.
#define HOLD (300 * MILLISECOND)
// At low rates, an adapter that fills 32 bytes before it hands them over takes longer still.
enum { HOLD_CHARS = 36, SLICE = 256, NOWHERE = WINDOW_SIZE };
// Bytes this soon after the start of the listening may be the end of a frame that began before it.
#define JOINING (50 * MILLISECOND)

Framer *framer_new(Protocols protocols, Line line, FrameHandler handler, void *context) {
    Framer *framer = allocate(1, sizeof *framer);
    framer->protocols = protocols;
    framer->handler = handler;
    framer->context = context;
    framer->request.station = NO_STATION;
    framer->master_side = SIDE_UNKNOWN;
    framer->since_strays = UINT16_MAX;
    framer_set_line(framer, line);
    return framer;
}

void framer_free(Framer *framer) {
    free(framer);
}

void framer_set_directory(Framer *framer, Directory directory) {
    framer->directory = directory;
    for (int station = 0; station < STATIONS; station++)
        framer->parties[station].device = directory(framer->context, station).device;
}

static Nanos hold_time(const Framer *framer) {
    return MAX(HOLD, HOLD_CHARS * framer->char_time);
}

// With a frame certain at `at`, those that were in doubt before it can be settled. Gives the first that holds.
static size_t settle_earlier(Framer *framer, size_t at, Candidate *first) {
    size_t next = at;
    for (size_t earlier = at; earlier-- > framer->open;) {
        if (framer->cells[earlier].state == CELL_REJECTED)
            continue;
        Candidate candidate = window_probe(framer, earlier, next, true);
        if (candidate.probe.answer != PROBE_FRAME)
            continue;
        if (window_has_strays(framer, earlier + candidate.probe.length, next) ||
            credit_is_given(framer, earlier, next, true, &candidate)) {
            next = earlier;
            *first = candidate;
        }
    }
    return next;
}

// Probes one position, and notes what came of it. True if a frame starts there.
static bool examine(Framer *framer, size_t at, bool final, Candidate *candidate) {
    Cell *cell = &framer->cells[at];
    if (at < framer->scanned && !final && cell->state == CELL_WAITING && at + cell->length > framer->tail)
        return false;
    if (at < framer->scanned && cell->state == CELL_REJECTED)
        return false;
    *candidate = window_probe(framer, at, framer->tail, final);
    const Probe *probe = &candidate->probe;
    static const uint8_t STATES[] = {CELL_REJECTED, CELL_WAITING, CELL_UNCONFIRMED};
    cell->state = STATES[probe->answer];
    cell->length = (uint16_t)probe->length;
    cell->fit = (uint8_t)probe->fit;
    framer->scanned = MAX(framer->scanned, at + 1);

    if (probe->answer != PROBE_FRAME || credit_is_blocked(framer, at, probe))
        return false;
    if (credit_is_given(framer, at, framer->tail, final, candidate))
        return true;
    // No frame that could still follow it directly is this long.
    if (at + probe->length + MAX_FRAME < framer->tail)
        cell->state = CELL_REJECTED;
    return false;
}

static size_t find_frame(Framer *framer, bool final, Candidate *candidate) {
    for (size_t at = framer->open; at < framer->tail; at++) {
        if (examine(framer, at, final, candidate))
            return settle_earlier(framer, at, candidate);
        const Cell *cell = &framer->cells[at];
        if (at == framer->open && cell->state == CELL_REJECTED)
            framer->open++;
        // The usual case, a frame still coming in, needs no look at its data until a silence gives cause.
        if (at == framer->head && cell->state == CELL_WAITING && cell->fit != FIT_WEAK && framer->last_boundary <= at)
            break;
    }
    return NOWHERE;
}

// Noise comes out in the bursts that it came in. Gives the head if the first burst ends past `end`.
static size_t back_to_boundary(const Framer *framer, size_t end) {
    size_t at = end;
    while (at > framer->head && !window_boundary(framer, at))
        at--;
    bool endless = at == framer->head && (framer->last_boundary <= at || end - at > MAX_NOISE);
    return endless ? end : at;
}

// Noise that never pauses must come out too, but its newest part may be the start of a damaged frame.
static size_t end_of_old_noise(const Framer *framer) {
    const Cell *cells = framer->cells;
    size_t end = framer->head;
    if (framer->open - end > MAX_FRAME + MAX_NOISE)
        return back_to_boundary(framer, framer->open - MAX_FRAME / 2);
    if (framer->open == end || cells[end].fit != FIT_WEAK ||
        framer->last.time - cells[end].time < 3 * hold_time(framer))
        return end;
    while (end < framer->open && framer->last.time - cells[end].time > hold_time(framer))
        end++;
    return back_to_boundary(framer, end);
}

static void decide(Framer *framer, bool final) {
    Candidate candidate;
    for (size_t at; (at = find_frame(framer, final, &candidate)) != NOWHERE;) {
        if (at > framer->head) {
            // The frame vouches for the damaged ones before it.
            if (!window_has_strays(framer, framer->head, at))
                window_witness(framer, at, &candidate);
            size_t end = at + candidate.probe.length;
            leftovers_emit(framer, at, &candidate.probe);
            framer->cells[at].boundary = true;
            // A damaged request among the leftovers changes how this frame reads.
            Candidate again = window_probe(framer, at, framer->tail, final);
            candidate = again.probe.answer == PROBE_FRAME ? again : window_probe(framer, at, end, true);
            framer->open = framer->scanned = at;
            if (candidate.probe.answer != PROBE_FRAME || (again.probe.answer == PROBE_MORE && end == framer->tail))
                continue;
        }
        Frame frame;
        if (!roles_decide(framer, &candidate, final, &frame))
            return;
        window_witness(framer, at, &candidate);
        roles_emit(framer, frame, candidate.probe.length, NULL);
    }
    leftovers_emit(framer, final ? framer->tail : end_of_old_noise(framer), NULL);
}

static void decide_all(Framer *framer) {
    framer->silent = true;
    decide(framer, true);
}

void framer_flush(Framer *framer) {
    framer->cut_off = framer_is_waiting(framer) && window_is_timed(framer, framer->head) && !framer->by_message;
    decide_all(framer);
    framer->cut_off = false;
}

void framer_set_line(Framer *framer, Line line) {
    framer_flush(framer);
    framer->line = line;
    framer->char_time = line_char_time(line);
}

bool framer_is_waiting(const Framer *framer) {
    return framer->head < framer->tail && !framer->silent;
}

// Without this, bytes that make no frame would wait for as long as more keep coming.
static void emit_stale(Framer *framer, Nanos now) {
    size_t end = framer->head;
    for (size_t at = framer->head + 1; at <= framer->open && at < framer->tail; at++)
        if (framer->cells[at].boundary && now - framer->cells[at - 1].time > hold_time(framer))
            end = at;
    leftovers_emit(framer, end, NULL);
}

static bool is_open_frame(const Framer *framer, size_t at) {
    const Cell *cell = &framer->cells[at];
    return cell->state == CELL_WAITING ? cell->fit != FIT_WEAK : cell->state == CELL_UNCONFIRMED && at == framer->head;
}

// A stall of the host may have torn a frame of unknown shape, whose first part must not go stale.
static void emit_torn_unknown(Framer *framer) {
    Candidate unknown;
    if (framer->head < framer->last_boundary && leftovers_find_unknown(framer, framer->head, framer->tail, &unknown) &&
        framer->head + unknown.probe.length > framer->last_boundary)
        leftovers_emit(framer, framer->head + unknown.probe.length, NULL);
}

static void note_silence(Framer *framer, Nanos now) {
    framer->silent = true;
    if (framer->head == framer->tail)
        return;
    decide(framer, false);
    emit_torn_unknown(framer);
    if (framer->head < framer->tail && window_is_timed(framer, framer->head))
        emit_stale(framer, now);
    size_t burst = MAX(framer->last_boundary, framer->head);
    for (size_t at = framer->open; at < MIN(framer->scanned, window_skip_strays(framer, burst, framer->tail) + 1); at++)
        if (is_open_frame(framer, at))
            return;
    Candidate unknown;
    for (size_t at = burst; at < framer->tail && window_has_strays(framer, burst, at); at++)
        if (leftovers_find_unknown(framer, at, framer->tail, &unknown))
            leftovers_emit(framer, framer->tail, NULL);
}

void framer_idle(Framer *framer, Nanos now) {
    if (framer->head == framer->tail)
        return;
    Nanos idle = now - framer->last.time;
    if (idle >= hold_time(framer))
        decide_all(framer);
    else if (!framer->silent && idle > framer->last.late + HOLD_CHARS * framer->char_time)
        note_silence(framer, now);
}

static void make_room(Framer *framer) {
    size_t shift = framer->head, count = framer->tail - shift;
    if (count && framer->tail + SLICE <= WINDOW_SIZE)
        return;
    memmove(framer->bytes, framer->bytes + shift, count);
    memmove(framer->errors, framer->errors + shift, count);
    memmove(framer->cells, framer->cells + shift, count * sizeof(Cell));
    size_t *const marks[] = {&framer->head,    &framer->tail,          &framer->open,
                             &framer->scanned, &framer->last_boundary, &framer->aside.after};
    for (size_t i = 0; i < COUNT(marks); i++)
        *marks[i] -= MIN(*marks[i], shift);
}

static void append(Framer *framer, const Chunk *chunk, size_t from, size_t count) {
    if (framer->tail - framer->head + SLICE > WINDOW_SIZE)
        decide_all(framer);
    make_room(framer);
    size_t first = framer->tail;
    Nanos step = chunk->late == LATE_UNTIMED ? 0 : framer->char_time;
    Cell cell = {.time = chunk->time - (Nanos)(chunk->bytes.length - from) * step,
                 .late = chunk->late,
                 .side = (uint8_t)chunk->side,
                 .events = (uint8_t)(chunk->events & EVENTS_OF_BYTES)};
    for (size_t i = 0; i < count; i++) {
        cell.time += step;
        framer->cells[first + i] = cell;
        framer->bytes[first + i] = chunk->bytes.data[from + i];
        framer->errors[first + i] = chunk->errors ? chunk->errors[from + i] : 0;
    }
    framer->cells[first].starts_chunk = from == 0;
    framer->cells[first].boundary = framer->silent;
    if (framer->silent)
        framer->last_boundary = first;
    framer->silent = false;
    framer->started = true;
    framer->last = cell;
    framer->tail += count;
}

static void weigh_gap(Framer *framer, const Chunk *chunk) {
    bool other_side = chunk->side != framer->last.side;
    if (!framer->started)
        return;
    if (chunk->late == LATE_UNTIMED || framer->last.late == LATE_UNTIMED) {
        if (chunk->starts_burst || other_side)
            note_silence(framer, 0);
        return;
    }
    Nanos start = chunk->time - (Nanos)chunk->bytes.length * framer->char_time;
    Nanos gap = start - framer->last.time;
    if (gap > hold_time(framer))
        decide_all(framer);
    else if (chunk->starts_burst || other_side || gap - chunk->late > line_pause_limit(framer->line))
        note_silence(framer, start);
}

static void emit_event(Framer *framer, const Chunk *chunk) {
    Piece piece = {0, chunk->time, chunk->late};
    Frame frame = {.kind = FRAME_EVENT,
                   .bytes = {framer->bytes, 0},
                   .pieces = &piece,
                   .piece_count = 1,
                   .line = framer->line,
                   .station = NO_STATION,
                   .events = framer->events};
    framer->joined = framer->events & (EVENT_PORT_BACK | EVENT_PORT_LOST);
    framer->events = 0;
    framer->handler(framer->context, &frame);
}

// A server's text was never on the bus, so the frame that it interrupts goes on after it.
static void set_aside(Framer *framer, const Chunk *chunk) {
    for (size_t from = 0; from < chunk->bytes.length; from += MAX_NOISE) {
        if (framer->aside.piece.length)
            framer_flush(framer);
        Bytes text = bytes_slice(chunk->bytes, from, MAX_NOISE);
        memcpy(framer->aside.bytes, text.data, text.length);
        framer->aside.piece = (Piece){text.length, chunk->time, chunk->late};
        framer->aside.after = framer->tail;
        window_emit_aside(framer);
    }
}

static bool may_have_joined_a_frame(const Framer *framer, const Chunk *chunk) {
    if (framer->by_message || chunk->late == LATE_UNTIMED)
        return false;
    Nanos start = chunk->time - chunk->late - (Nanos)chunk->bytes.length * framer->char_time;
    return framer->events & (EVENT_PORT_BACK | EVENT_PORT_LOST) || (!framer->started && start < JOINING);
}

void framer_push(Framer *framer, const Chunk *chunk) {
    bool on_bus = chunk->bytes.length && !(chunk->events & EVENT_SERVER_TEXT);
    if (chunk->events & EVENTS_OF_LISTENING)
        framer_flush(framer);
    if (on_bus)
        weigh_gap(framer, chunk);
    framer->events |= chunk->events & ~(unsigned)(EVENTS_OF_BYTES | EVENT_SERVER_TEXT);
    if (!chunk->bytes.length && chunk->events & EVENTS_OF_LISTENING)
        emit_event(framer, chunk);
    if (!on_bus) {
        set_aside(framer, chunk);
        return;
    }
    framer->by_message |= chunk->starts_burst;
    framer->joined |= may_have_joined_a_frame(framer, chunk);
    for (size_t from = 0; from < chunk->bytes.length; from += SLICE) {
        append(framer, chunk, from, MIN(chunk->bytes.length - from, SLICE));
        decide(framer, false);
    }
}
