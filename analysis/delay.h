// The adapter's own delay: the least by which any frame's time is uncertain.
#pragma once

#include "core/frame.h"

// In the master's USB traffic a request is timed as it is handed over, and only the replies pass that delay.
typedef enum { DELAY_UNKNOWN, DELAY_OF_SENDING, DELAY_OF_RECEIVING } DelayBasis;

static inline void delay_take(Nanos *least, DelayBasis *basis, const Frame *frame) {
    bool received = USUALLY(frame->observer.vantage != VANTAGE_USB) || frame->role == ROLE_RESPONSE;
    DelayBasis own = received ? DELAY_OF_RECEIVING : DELAY_OF_SENDING;
    if (RARELY(own > *basis) || (RARELY(frame->pieces[0].late < *least) && own == *basis)) {
        *least = frame->pieces[0].late;
        *basis = own;
    }
}
