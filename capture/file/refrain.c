#include "capture/file/refrain.h"

#include <stdlib.h>

#include "core/hash.h"

// Polls differ in the request and the device, which stand behind the line settings and before the last few bytes.
static size_t place_of(Bytes text) {
    enum { WORD = sizeof(uint64_t), LINE_FIELD = 2 * WORD };
    Bytes telling = bytes_slice(text, LINE_FIELD, SIZE_MAX);
    return hash_bytes(text.length, (Bytes){telling.data, telling.length / WORD * WORD}) % KEPT_REFRAINS;
}

bool refrains_recall(const Refrains *refrains, Bytes text, Frame *frame, Stored *stored) {
    const Refrain *refrain = text.length <= LONGEST_REFRAIN ? refrains->places[place_of(text)] : NULL;
    if (!refrain || refrain->length != text.length || memcmp(refrain->text, text.data, text.length) != 0)
        return false;
    if (refrain->request != REQUEST_NONE) {
        uint64_t request = stored->n + refrain->asked.n;
        if (request > RECORD_LIMIT)
            return false;
        stored->asked = refrain->asked;
        stored->asked.n = request;
        if (refrain->request == REQUEST_AFTER_SILENCE)
            stored->asked.delay = stored->silence;
    }
    frame->line = refrain->line;
    frame->observer = refrain->observer;
    stored->timeout = refrain->timeout;
    stored->device = refrain->device;
    stored->facts = refrain->facts;
    stored->fact_count = refrain->fact_count;
    return true;
}

void refrains_keep(Refrains *refrains, Bytes text, const Frame *frame, const Stored *stored, RequestForm request) {
    if (text.length > LONGEST_REFRAIN || stored->fact_count > MOST_REFRAIN_FACTS)
        return;
    Refrain **place = &refrains->places[place_of(text)];
    Refrain *refrain = *place ? *place : (*place = allocate(1, sizeof **place));
    refrain->length = text.length;
    memcpy(refrain->text, text.data, text.length);
    refrain->line = frame->line;
    refrain->observer = frame->observer;
    refrain->timeout = stored->timeout;
    refrain->asked = stored->asked;
    refrain->asked.n -= stored->n;
    refrain->request = request;
    memcpy(refrain->device, stored->device, strlen(stored->device) + 1);
    refrain->fact_count = stored->fact_count;
    memcpy(refrain->facts, stored->facts, stored->fact_count * sizeof(Fact));
}

void refrains_free(Refrains *refrains) {
    for (size_t i = 0; i < KEPT_REFRAINS; i++)
        free(refrains->places[i]);
}
