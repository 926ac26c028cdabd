#include "dissectors/pairing.h"

#include "dissectors/protocols.h"

// No request is shorter.
enum { SHORTEST_REQUEST = 4 };

static bool miscounts(const Heading *head) {
    return head->dialect == DIALECT_WIDE_COUNT || head->dialect == DIALECT_WRONG_COUNT ||
           head->dialect == DIALECT_NO_COUNT;
}

ReplyFit reply_fit(const Heading *request, const Message *reply) {
    const Heading *head = &reply->head;
    if (head->function && head->function != request->function)
        return REPLY_OTHER_FUNCTION;
    if (head->exception >= 0)
        return REPLY_FITS;
    if (RARELY(head->malformed) && !request->malformed && !miscounts(head))
        return REPLY_MALFORMED;
    size_t count = (size_t)request->read.count;
    // Some devices with a wide count take the request's count for bytes.
    if (head->dialect == DIALECT_WIDE_COUNT && 2 * reply->word_count == count)
        return REPLY_FITS;
    if (request->read.present && reply->word_count != (head->holds_bits ? (count + 7) / 8 * 8 : count))
        return REPLY_OTHER_COUNT;
    if (request->write.present && head->write.present && head->write.address != request->write.address)
        return REPLY_OTHER_ADDRESS;
    if (request->write.present && head->write.present && head->write.count != request->write.count)
        return REPLY_OTHER_COUNT;
    if (RARELY(request->has_mask) && head->or_mask != request->or_mask)
        return REPLY_OTHER_VALUE;
    return USUALLY(head->echo == request->echo) ? REPLY_FITS : REPLY_OTHER_VALUE;
}

static void note_request(Pairing *pairing, const Record *record) {
    const Message *message = record->message;
    Request *request = &pairing->ring[pairing->count++ % OPEN_REQUESTS];
    request->n = record->n;
    request->protocol = record->frame->protocol;
    request->stream = record->frame->stream;
    request->head = message ? message->head : (Heading){.station = record->frame->station};
    request->end = record->end;
    request->damaged = !message;
    request->answered = false;
    request->word_count = message ? MIN(message->word_count, KEPT_WORDS) : 0;
    if (request->word_count)
        memcpy(request->words, message->words, request->word_count * sizeof(uint16_t));
}

// Many programs log a request before they append its CRC, and the reply with it.
static const Protocol *on_the_wire(const Protocol *protocol) {
    return protocol == &MODBUS_BARE ? &MODBUS_RTU : protocol;
}

static bool is_addressed(const Request *request, const Record *record) {
    const Frame *frame = record->frame;
    return on_the_wire(request->protocol) == on_the_wire(frame->protocol) && request->head.station == frame->station &&
           request->stream == frame->stream &&
           (!frame->stream || !record->message || request->head.transaction == record->message->head.transaction);
}

static ReplyFit fit_to(const Request *request, const Record *record) {
    return RARELY(request->damaged || !record->message) ? REPLY_UNASKED : reply_fit(&request->head, record->message);
}

static bool may_answer(const Request *request, const Record *record) {
    return fit_to(request, record) <= REPLY_FITS;
}

SELDOM static Request *search_requests(Pairing *pairing, const Record *record, Nanos timeout) {
    Request *newest = NULL;
    for (uint64_t back = 1; back <= MIN(pairing->count, OPEN_REQUESTS); back++) {
        Request *request = &pairing->ring[(pairing->count - back) % OPEN_REQUESTS];
        if (!is_addressed(request, record))
            continue;
        // With garbage in between, the true request may be lost, and an older one would give wrong names.
        if (request->n < pairing->last_garbage && (back > 1 || request->answered))
            break;
        if (newest && record->t - request->end.latest > timeout)
            break;
        newest = newest ? newest : request;
        // An older request is a candidate only while it is the one just before: the master's last timeout.
        // A damaged one timed out because no station took it.
        if (!request->answered && may_answer(request, record) &&
            (request == newest || (back <= 2 && !request->damaged)))
            return request;
    }
    if (newest && newest->answered && pairing->last_frame != pairing->last_answer)
        return NULL;
    return newest;
}

static Request *earlier_try(Pairing *pairing, const Record *record) {
    Request *before = &pairing->ring[(pairing->count - 2) % OPEN_REQUESTS];
    bool is_open = RARELY(!before->answered) && pairing->count >= 2 && !before->damaged;
    return is_open && is_addressed(before, record) && may_answer(before, record) ? before : NULL;
}

static Request *last_request(Pairing *pairing) {
    return &pairing->ring[(pairing->count - 1) % OPEN_REQUESTS];
}

// The master gave up and asked again. A reply that follows far sooner than this station ever answers, and about as
// long after the try before as it usually takes, is the late answer to that one.
static Request *weigh_tries(Pairing *pairing, const Record *record, Request *request) {
    const Frame *frame = record->frame;
    if (!frame_is_timed(frame) || frame->stream)
        return request;
    Request *last = last_request(pairing), *before = earlier_try(pairing, record);
    before = before && is_addressed(last, record) ? before : NULL;
    Pace *pace = &pairing->paces[frame->station];
    Instant start = record->start;
    if (!before || request != last) {
        // With two tries out, a second reply takes at least as long as from the later one.
        Nanos delay = interval_between(before ? last->end : request->end, start).best;
        pace->quickest = pace->slowest ? MIN(delay, pace->quickest + pace->quickest / 8) : delay;
        pace->slowest = MAX(MAX(delay, 1), pace->slowest - pace->slowest / 8);
        return request;
    }
    bool too_soon = 2 * interval_between(last->end, start).most < pace->quickest;
    return too_soon && interval_between(before->end, start).least < 2 * pace->slowest ? before : request;
}

static Request *find_request(Pairing *pairing, Record *record, Nanos timeout) {
    Request *last = last_request(pairing);
    bool is_awaited = USUALLY(pairing->count && !last->answered && is_addressed(last, record)) &&
                      (record->fit = fit_to(last, record)) <= REPLY_FITS;
    Request *request = is_awaited ? last : search_requests(pairing, record, timeout);
    request = request ? weigh_tries(pairing, record, request) : NULL;
    if (RARELY(!is_awaited || request != last))
        record->fit = request ? fit_to(request, record) : REPLY_UNASKED;
    return request;
}

const Request *pairing_add(Pairing *pairing, Record *record, Nanos timeout) {
    const Frame *frame = record->frame;
    Request *request = NULL;
    if (RARELY(frame->events & EVENT_SERVER_TEXT))
        return NULL;
    if (RARELY(record->after_cut || frame->events & (EVENTS_OF_LISTENING | EVENT_OVERRUN)))
        pairing->count = 0;
    bool attributed = frame->role != ROLE_NONE && frame->station != NO_STATION;
    if (RARELY(!attributed)) {
        if (frame->kind != FRAME_ECHO && frame->bytes.length >= SHORTEST_REQUEST)
            pairing->last_garbage = record->n;
        return NULL;
    }
    if (frame->role == ROLE_REQUEST)
        note_request(pairing, record);
    else
        request = find_request(pairing, record, timeout);
    if (request) {
        record->asked = (Asked){.n = request->n,
                                .head = request->head,
                                .delay = interval_between(request->end, record->start),
                                .damaged = request->damaged,
                                .overtaken = request != last_request(pairing) && !frame->stream,
                                .answered = request->answered};
        request->answered = true;
    }
    pairing->last_frame = record->n;
    if (frame->role == ROLE_RESPONSE)
        pairing->last_answer = record->n;
    return request;
}
