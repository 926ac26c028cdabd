// Finds the request that a response answers.
#pragma once

#include "core/record.h"

enum { OPEN_REQUESTS = 64, KEPT_WORDS = 128 };

typedef struct {
    uint64_t n;
    const Protocol *protocol;
    uint32_t stream;
    Heading head;
    Instant end;
    bool damaged, answered;
    size_t word_count;
    uint16_t words[KEPT_WORDS]; // what a write carried, to be learned once it is confirmed
} Request;

// How long a station has lately taken, where it was plain which request it answered. Zero until then.
typedef struct {
    Nanos quickest, slowest;
} Pace;

// Zeroed at first.
typedef struct {
    Request ring[OPEN_REQUESTS];
    Pace paces[STATIONS];
    uint64_t count;
    uint64_t last_frame;   // the n of the last record that was not noise
    uint64_t last_answer;  // the n of the last response
    uint64_t last_garbage; // the n of the last record that may have hidden a request
} Pairing;

// Notes a request, or fills in `record->asked` and `record->fit` and gives the request.
const Request *pairing_add(Pairing *pairing, Record *record, Nanos timeout);
ReplyFit reply_fit(const Heading *request, const Message *reply);
