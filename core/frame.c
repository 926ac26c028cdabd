#include "core/frame.h"

enum { MAX_STRAYS = 3 };

bool bytes_are_strays(Bytes bytes) {
    if (bytes.length > MAX_STRAYS)
        return false;
    for (size_t i = 0; i < bytes.length; i++)
        if (bytes.data[i] != 0x00 && bytes.data[i] != 0xFF)
            return false;
    return true;
}

static Instant piece_start(const Piece *piece, Nanos char_time) {
    Nanos latest = piece->time - (Nanos)piece->length * char_time;
    return (Instant){latest - MAX(piece->late, 0), latest};
}

static Instant piece_end(const Piece *piece) {
    return (Instant){piece->time - MAX(piece->late, 0), piece->time};
}

Instant frame_start(const Frame *frame) {
    if (!frame_is_timed(frame))
        return (Instant){0, 0};
    Nanos char_time = frame_char_time(frame);
    Instant start = piece_start(&frame->pieces[0], char_time);
    // A later piece that came sooner after its bytes shows that the first one was late.
    Nanos sent = (Nanos)frame->pieces[0].length * char_time;
    for (size_t i = 1; i < frame->piece_count; i++) {
        sent += (Nanos)frame->pieces[i].length * char_time;
        start.latest = MIN(start.latest, frame->pieces[i].time - sent);
    }
    start.latest = MAX(start.latest, start.earliest);
    return start;
}

Instant frame_end(const Frame *frame) {
    return piece_end(&frame->pieces[frame->piece_count - 1]);
}

Interval interval_between(Instant from, Instant to) {
    // An estimate below zero means that bytes came faster than the line allows, as on a pseudo-terminal.
    // That is no evidence of a short silence.
    Nanos best = MAX(to.latest - from.latest, 0);
    return (Interval){best, MAX(to.earliest - from.latest, 0), best + (from.latest - from.earliest)};
}

Interval frame_longest_pause(const Frame *frame, size_t *before) {
    Interval longest = {0};
    size_t position = 0;
    *before = 0;
    for (size_t i = 1; i < frame->piece_count; i++) {
        position += frame->pieces[i - 1].length;
        Interval pause = interval_between(piece_end(&frame->pieces[i - 1]),
                                          piece_start(&frame->pieces[i], line_char_time(frame->line)));
        if (pause.least > longest.least) {
            longest = pause;
            *before = position;
        }
    }
    return longest;
}

size_t frame_marked_run(const Frame *frame, size_t at) {
    size_t end = at + 1;
    while (frame->errors[at] & UART_SOMEWHERE && end < frame->bytes.length && frame->errors[end] == frame->errors[at])
        end++;
    return end - at;
}

Nanos frame_uncertainty(const Frame *frame) {
    Nanos late = MAX(frame->pieces[0].late, 0);
    for (size_t i = 1; i < frame->piece_count; i++)
        late = MAX(late, frame->pieces[i].late);
    return late;
}

const char *role_name(Role role) {
    static const char *const NAMES[] = {NULL, "request", "response"};
    return NAMES[role];
}

const char *frame_kind_name(FrameKind kind) {
    static const char *const NAMES[] = {"good", "damaged", "noise", "echo", "event"};
    return NAMES[kind];
}
