#include "analysis/garble/parity.h"

#include "analysis/garble/uart_model.h"

// The commonest first. N stands for two stop bits, the first of which we take for the parity bit.
static const char PARITIES[] = "EONS";
enum { CANDIDATES = sizeof PARITIES - 1, ALL_RULED_OUT = (1 << CANDIDATES) - 1 };

// One error fits some parity by chance.
enum { ERRORS_WANTED = 4 };
// Interference marks a packet now and then; a wrong parity marks nearly every frame.
enum { MARKED_FRAMES_WANTED = 4, REMEMBERED_FRAMES = 16 };

static bool would_fail(const Frame *frame, char parity, size_t at) {
    return ninth_bit(parity, frame->bytes.data[at]) != ninth_bit(frame->line.parity, frame->bytes.data[at]);
}

// The errors are those that a sender with this parity would cause.
static bool explains(const Frame *frame, char parity) {
    for (size_t at = 0, run; at < frame->bytes.length; at += run) {
        run = frame_marked_run(frame, at);
        bool fails = false;
        for (size_t i = at; i < at + run; i++)
            fails |= would_fail(frame, parity, i);
        // The packet may reach into the frame before or after, and have its error there.
        bool may_lie_outside = frame->errors[at] & UART_SOMEWHERE && (!at || at + run == frame->bytes.length);
        if (fails != (frame->errors[at] != 0) && !may_lie_outside)
            return false;
    }
    return true;
}

APART static unsigned contradicted_by(const Frame *frame) {
    unsigned contradicted = 0;
    for (size_t i = 0; i < CANDIDATES; i++)
        if (PARITIES[i] == frame->line.parity || !explains(frame, PARITIES[i]))
            contradicted |= 1U << i;
    return contradicted;
}

static ParityTheory theory_without(unsigned ruled_out, Line heard) {
    char parity = PARITIES[__builtin_ctz(~ruled_out)];
    ParityTheory theory = {{heard.baud, heard.data_bits, parity, parity == 'N' ? 2 : 1}, 0};
    ruled_out |= ruled_out + 1;
    if (ruled_out != ALL_RULED_OUT && PARITIES[__builtin_ctz(~ruled_out)] != 'S')
        theory.other = PARITIES[__builtin_ctz(~ruled_out)];
    return theory;
}

static void note_clean(ParityWatch *watch) {
    if (RARELY(watch->marked) && ++watch->clean > watch->marked)
        watch->marked = watch->clean = watch->ruled_out = 0;
}

bool parity_examine(ParityWatch *watch, const Frame *frame, ParityTheory *theory) {
    unsigned ruled_out = RARELY(frame->errors) ? contradicted_by(frame) : ALL_RULED_OUT;
    if (ruled_out == ALL_RULED_OUT) {
        note_clean(watch);
        return false;
    }
    size_t errors = 0;
    bool by_packet = false;
    for (size_t i = 0; i < frame->bytes.length; i++) {
        errors += frame->errors[i] != 0;
        by_packet |= frame->errors[i] & UART_SOMEWHERE;
    }
    if (by_packet) {
        if ((watch->ruled_out | ruled_out) != ALL_RULED_OUT)
            ruled_out |= watch->ruled_out;
        watch->ruled_out = ruled_out;
        watch->marked = MIN(watch->marked + 1, REMEMBERED_FRAMES);
        watch->clean -= watch->clean > 0;
    } else if (errors >= 2) {
        watch->exact_errors += errors;
    }
    *theory = theory_without(ruled_out, frame->line);
    // One error alone is what a flipped parity bit gives, so it counts only among many.
    return by_packet ? watch->marked >= MARKED_FRAMES_WANTED
                     : watch->exact_errors >= (errors >= 2 ? 1 : 8) * ERRORS_WANTED;
}
