#include "capture/framer/roles.h"

#include <stdlib.h>

// No master gives up on a reply this soon.
#define SHORTEST_TIMEOUT (45 * MILLISECOND)
// Devices that state a limit answer within 250 ms; masters that wait longer commonly wait 300 ms or more.
#define LONGEST_REPLY (275 * MILLISECOND)

static bool is_close(Nanos a, Nanos b, Nanos late) {
    return llabs(a - b) <= MAX(a, b) / 16 + late;
}

static bool repeats_request(const Framer *framer, const Probe *probe, size_t at) {
    const Party *party = &framer->parties[probe->station];
    return party->waiting && party->length == probe->length && at + probe->length <= framer->tail &&
           memcmp(party->request, framer->bytes + at, party->length) == 0;
}

// Nobody answers a broadcast, but some devices live at address 0.
static bool awaits_reply(const Framer *framer) {
    int station = framer->request.station;
    return station != NO_STATION && framer->parties[station].waiting && (station || framer->parties[0].seen);
}

static bool has_sides(const Framer *framer, size_t at) {
    return framer->cells[at].side != SIDE_UNKNOWN && framer->request.side != SIDE_UNKNOWN;
}

// The master would have given up by then.
static bool is_past_timeout(const Framer *framer, Nanos gap, Nanos late) {
    return framer->timeout_steady && (gap > framer->timeout || is_close(gap, framer->timeout, late));
}

// How long a reply from this station may take, by what the bus has shown.
static Nanos longest_reply(const Framer *framer, int station) {
    Nanos slowest = framer->slowest[station];
    return slowest ? 2 * slowest + SHORTEST_TIMEOUT : MAX(LONGEST_REPLY, 2 * framer->patience);
}

bool roles_reply_is_due(const Framer *framer, size_t at) {
    if (!awaits_reply(framer) || !framer->request.sound)
        return false;
    if (has_sides(framer, at))
        return framer->cells[at].side != framer->request.side;
    if (!window_is_timed(framer, at))
        return true;
    Nanos gap = window_start_time(framer, at) - framer->request.end, late = framer->cells[at].late;
    return gap <= longest_reply(framer, framer->request.station) + late && !is_past_timeout(framer, gap, late);
}

bool roles_copy_is_reply(const Framer *framer, size_t other, size_t copy) {
    if (!roles_reply_is_due(framer, copy))
        return false;
    int station = framer->request.station;
    Nanos delay = framer->garbled[station] ? framer->garbled[station] : framer->slowest[station];
    if (has_sides(framer, copy) || !window_is_timed(framer, copy) || !delay)
        return true;
    Nanos usual = framer->request.end + delay, behind = window_start_time(framer, copy) - usual;
    return behind <= MAX(delay / 4, llabs(window_start_time(framer, other) - usual));
}

size_t roles_awaited_length(const Framer *framer) {
    if (!awaits_reply(framer))
        return 0;
    const Party *party = &framer->parties[framer->request.station];
    return party->protocol->reply_length ? party->protocol->reply_length((Bytes){party->request, party->length}) : 0;
}

bool roles_fills_read(const Framer *framer, size_t from, size_t to) {
    return framer->by_message && has_sides(framer, from) && framer->cells[from].side != framer->request.side &&
           framer->request.heard + (to - framer->head) == roles_awaited_length(framer);
}

typedef enum { NEXT_UNKNOWN, NEXT_NOTHING, NEXT_ANSWER, NEXT_OTHER } Next;

// Would the frame after the one at the head answer it?
static Next look_ahead(const Framer *framer, const Probe *probe, bool final, size_t *at) {
    size_t end = framer->head + probe->length;
    for (*at = end; *at < framer->tail; ++*at) {
        Probe next = window_probe(framer, *at, framer->tail, final).probe;
        if (next.answer == PROBE_FRAME)
            return next.station == probe->station && (next.mirrors || next.role == ROLE_RESPONSE) ? NEXT_ANSWER
                                                                                                  : NEXT_OTHER;
        if (!window_has_strays(framer, end, *at + 1))
            return next.answer == PROBE_MORE ? NEXT_UNKNOWN : NEXT_NOTHING;
    }
    return final ? NEXT_NOTHING : NEXT_UNKNOWN;
}

// A copy of the waiting request is its reply or its retry. ROLE_NONE if what follows must tell.
static Role role_by_time(const Framer *framer, const Probe *probe, bool final) {
    if (!window_is_timed(framer, framer->head))
        return ROLE_RESPONSE;
    Nanos gap = window_start_time(framer, framer->head) - framer->request.end;
    Nanos slowest = framer->slowest[probe->station], late = framer->cells[framer->head].late;
    // A master does not repeat itself sooner than it has been seen to wait.
    Nanos patience = is_past_timeout(framer, gap, late) ? 0 : framer->patience;
    bool at_timeout =
        framer->timeout_steady && is_close(gap, framer->timeout, late) && repeats_request(framer, probe, framer->head);
    if (gap <= MAX(SHORTEST_TIMEOUT, patience) || (gap <= slowest + slowest / 4 && !at_timeout))
        return ROLE_RESPONSE;
    Nanos allowed = framer->directory ? framer->directory(framer->context, probe->station).longest_reply : 0;
    bool overdue = allowed && gap - late > allowed;
    Nanos usual = MAX(slowest, framer->patience);
    bool unusual = gap > MAX(LONGEST_REPLY, 3 * usual);

    size_t at;
    Next next = look_ahead(framer, probe, final, &at);
    if (next == NEXT_UNKNOWN)
        return ROLE_NONE;
    if (next != NEXT_NOTHING) {
        Nanos after = window_start_time(framer, at) - framer->cells[framer->head + probe->length - 1].time;
        // A retry would be followed by its own answer or by another timeout, never at once by a new request.
        if (after < gap / 2)
            return next == NEXT_ANSWER ? ROLE_REQUEST : ROLE_RESPONSE;
        // Two equal waits in a row are the master's timeout.
        if ((overdue || unusual || (next == NEXT_ANSWER && gap > 2 * slowest)) && is_close(after, gap, late))
            return ROLE_REQUEST;
    }
    if ((framer->timeout_steady || !slowest || overdue) && framer->timeout && is_close(gap, framer->timeout, late))
        return ROLE_REQUEST;
    // Behind a radio or a gateway, the time varies widely. And a frame that differs from the request is no retry.
    if (!usual && !repeats_request(framer, probe, framer->head))
        return gap > SECOND ? ROLE_REQUEST : ROLE_RESPONSE;
    return unusual && gap > allowed ? ROLE_REQUEST : ROLE_RESPONSE;
}

// The waiting request has come back on the side that the replies come from.
static bool is_echo(const Framer *framer, const Probe *probe, bool final, bool *undecided) {
    if (!repeats_request(framer, probe, framer->head) || framer->request.echoed)
        return false;
    if (probe->role == ROLE_REQUEST || framer->echoes)
        return true;
    size_t at;
    Next next = framer->has_answers ? NEXT_NOTHING : look_ahead(framer, probe, final, &at);
    *undecided = next == NEXT_UNKNOWN;
    return next == NEXT_ANSWER && framer->cells[at].side == framer->cells[framer->head].side;
}

bool roles_decide(Framer *framer, const Candidate *candidate, bool final, Frame *frame) {
    const Probe *probe = &candidate->probe;
    *frame =
        (Frame){.kind = FRAME_GOOD, .protocol = candidate->protocol, .role = probe->role, .station = probe->station};
    Side side = framer->cells[framer->head].side;
    bool latest = probe->station != NO_STATION && probe->station == framer->request.station;
    bool sides_known = has_sides(framer, framer->head);
    bool undecided = false;
    if (latest && sides_known && side != framer->request.side && is_echo(framer, probe, final, &undecided)) {
        frame->kind = FRAME_ECHO;
        frame->role = ROLE_NONE;
        return true;
    }
    if (probe->role != ROLE_NONE || undecided)
        return !undecided;
    if (probe->station == 0 && !framer->parties[0].seen && probe->mirrors && !(latest && sides_known))
        frame->role = ROLE_REQUEST;
    else if (side != SIDE_UNKNOWN && framer->master_side != SIDE_UNKNOWN)
        frame->role = side == framer->master_side ? ROLE_REQUEST : ROLE_RESPONSE;
    else if (latest && sides_known)
        frame->role = side == framer->request.side ? ROLE_REQUEST : ROLE_RESPONSE;
    else
        frame->role = latest && probe->mirrors ? role_by_time(framer, probe, final) : ROLE_REQUEST;
    if (frame->role == ROLE_RESPONSE && probe->dialect)
        framer->parties[probe->station].dialect = true;
    return frame->role != ROLE_NONE;
}

static void note_request(Framer *framer, const Frame *frame, const uint8_t *meant, Nanos gap) {
    if (awaits_reply(framer) && gap > SHORTEST_TIMEOUT) {
        framer->timeout_steady = is_close(gap, framer->timeout, frame->pieces[0].late);
        framer->timeout = gap;
    }
    Party *party = &framer->parties[frame->station];
    if (frame->kind == FRAME_GOOD && !frame->protocol->is_text) {
        uint32_t ending = window_ending(framer, framer->head + frame->bytes.length);
        framer->polls[ending % POLLS] =
            (Poll){frame->protocol, ending, (uint16_t)frame->bytes.length, (uint8_t)frame->station};
    }
    party->waiting = true;
    party->protocol = frame->protocol;
    party->length = meant ? frame->expected_length : frame->bytes.length;
    memcpy(party->request, meant ? meant : frame->bytes.data, party->length);
    framer->request = (LastRequest){.station = frame->station,
                                    .end = frame_end(frame).latest,
                                    .side = framer->cells[framer->head].side,
                                    .sound = meant || frame->kind == FRAME_GOOD};
}

static void note(Framer *framer, const Frame *frame, const uint8_t *meant) {
    framer->request.heard += frame->bytes.length;
    if (frame->role == ROLE_REQUEST && frame->station == NO_STATION)
        framer->request.station = NO_STATION;
    if (frame->kind == FRAME_NOISE && window_has_strays(framer, framer->head, framer->head + frame->bytes.length))
        framer->since_strays = 0;
    if (frame->kind == FRAME_ECHO)
        framer->echoes = framer->request.echoed = true;
    if (frame->role == ROLE_NONE || frame->station == NO_STATION)
        return;
    Party *party = &framer->parties[frame->station];
    Side side = framer->cells[framer->head].side;
    Nanos gap = window_start_time(framer, framer->head) - framer->request.end;
    if (frame->kind == FRAME_GOOD) {
        party->seen |= frame->station != 0 || frame->role == ROLE_RESPONSE;
        framer->since_strays += framer->since_strays < UINT16_MAX;
    }
    if (frame->role == ROLE_REQUEST) {
        note_request(framer, frame, meant, gap);
        return;
    }
    bool awaited = party->waiting && frame->station == framer->request.station;
    framer->garbled[frame->station] = awaited && frame->kind != FRAME_GOOD ? MAX(gap, 1) : 0;
    if (awaited && frame->kind == FRAME_GOOD) {
        // It fades, so that one stall of the host does not count for good.
        Nanos *slowest = &framer->slowest[frame->station];
        *slowest = MAX(MAX(gap, 1), *slowest - *slowest / 8);
        framer->patience = MAX(gap, framer->patience - framer->patience / 64);
        framer->has_answers = true;
        if (side != SIDE_UNKNOWN && framer->request.side == opposite_side(side))
            framer->master_side = framer->request.side;
    }
    party->waiting = false;
}

void roles_emit(Framer *framer, Frame frame, size_t length, const uint8_t *meant) {
    window_describe(framer, &frame, length);
    note(framer, &frame, meant);
    window_emit(framer, &frame);
    // A reply may have shown what device the station is.
    if (frame.kind == FRAME_GOOD && framer->directory && !framer->parties[frame.station].device)
        framer->parties[frame.station].device = framer->directory(framer->context, frame.station).device;
}
