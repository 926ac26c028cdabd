#include "analysis/evidence/burst.h"

// Exact times show its bytes closer together than the rate allows.
static bool has_crowded_bytes(const Frame *frame) {
    // Crystals agree to 0.1 %, and a receiver copes with 2 %.
    Nanos char_time = line_char_time(frame->line), least = char_time - char_time / 40;
    size_t crowded = 0;
    for (size_t i = 1; i < frame->piece_count; i++) {
        const Piece *piece = &frame->pieces[i];
        Nanos step = piece->time - piece[-1].time;
        crowded += piece->length == 1 && !piece->late && step < least && step > char_time - char_time / 12;
    }
    return crowded >= 2 && 2 * crowded >= frame->piece_count;
}

bool burst_goes_on(const Burst *burst, const Record *record) {
    const Frame *frame = record->frame;
    if (frame->kind == FRAME_DAMAGED && burst->has_frame &&
        (frame->role == ROLE_REQUEST || burst->role == ROLE_REQUEST))
        return false;
    if (!frame_is_timed(frame))
        return frame->kind == FRAME_DAMAGED ? !burst->has_frame : burst->has_frame || bytes_are_strays(frame->bytes);
    return record->has_silence && is_near(record->silence, frame->line, HOLE_CHARS) && burst->length < MAX_FRAME / 2;
}

void burst_add(Burst *burst, const Record *record, bool after_frame) {
    const Frame *frame = record->frame;
    if (!burst->records++) {
        burst->start = record->t;
        burst->before = record->silence;
        burst->after_frame = after_frame;
    }
    size_t length = MIN(frame->bytes.length, MAX_FRAME - burst->length);
    if (frame->kind == FRAME_DAMAGED && !burst->has_frame) {
        burst->has_frame = true;
        burst->role = frame->role;
        burst->expected = (Expected){frame->protocol, frame->station, -1, frame->expected_length};
        burst->frame_at = burst->length;
        burst->frame_length = length;
    }
    memcpy(burst->bytes + burst->length, frame->bytes.data, length);
    if (frame->errors)
        memcpy(burst->errors + burst->length, frame->errors, length);
    if (frame->kind == FRAME_NOISE && !record->redacted && looks_like_pulses(frame->bytes))
        burst->pulses += length;
    burst->blanked |= record->redacted;
    burst->marked |= frame->errors != NULL;
    burst->crowded |= has_crowded_bytes(frame);
    burst->length += length;
    burst->end = record->end.latest;
}
