#include "analysis/evidence/polls.h"

#include "core/hash.h"
#include "dissectors/modbus/shape.h"

// A poll list seldom has this many stations in a row with one request.
enum { SHORTEST_WALK = 6 };
// In timeouts. What comes later is more likely the next poll.
enum { LATEST_REPLY = 3 };

static bool is_rtu(const Protocol *protocol) {
    return protocol->needs_silence;
}

static uint32_t key_of(const Frame *frame) {
    Bytes bytes = frame->bytes;
    // The checksum stands for the rest.
    return (uint32_t)frame->station << 24 | (uint32_t)(uint8_t)bytes.length << 16 |
           (uint16_t)(is_rtu(frame->protocol) ? (uint64_t)bytes_word(bytes, bytes.length - 2)
                                              : hash_bytes(0, bytes_slice(bytes, frame->stream ? 2 : 0, SIZE_MAX)));
}

// NULL for a request that is new, or forgotten.
static Poll *find_poll(Evidence *evidence, uint32_t key) {
    size_t place = hash_add(0, key) % POLLS;
    if (RARELY(evidence->polls[place].key != key))
        place ^= 1;
    return USUALLY(evidence->polls[place].key == key && evidence->polls[place].length) ? &evidence->polls[place] : NULL;
}

uint16_t note_poll(Evidence *evidence, const Frame *frame) {
    Bytes bytes = frame->bytes;
    uint32_t key = key_of(frame);
    Poll *known = find_poll(evidence, key);
    if (known) {
        known->missed_at = 0;
        return (uint16_t)(known - evidence->polls);
    }
    uint16_t place = (uint16_t)(hash_add(0, key) % POLLS);
    if (evidence->polls[place].length && !evidence->polls[place ^ 1].length)
        place ^= 1;
    Poll *poll = &evidence->polls[place];
    *poll = (Poll){.key = key, .length = bytes.length, .station = frame->station, .successor = POLLS};
    memcpy(poll->bytes, bytes.data, MIN(bytes.length, KEPT_REQUEST));
    return place;
}

const Poll *poll_resembling(const Evidence *evidence, Bytes bytes) {
    const Poll *best = NULL;
    size_t most = 0;
    for (const Poll *poll = evidence->polls; poll < evidence->polls + POLLS; poll++) {
        if (!poll->length || poll->length > KEPT_REQUEST || bytes.length > poll->length + 2)
            continue;
        // A byte that is lost or gained shifts the rest, so count from both ends. Zeros agree too easily.
        size_t same = 0;
        for (size_t i = 0; i < poll->length; i++)
            same +=
                poll->bytes[i] &&
                (bytes_at(bytes, i) == poll->bytes[i] ||
                 (i + bytes.length >= poll->length && bytes.data[i + bytes.length - poll->length] == poll->bytes[i]));
        if (same > most) {
            most = same;
            best = poll;
        }
    }
    return most >= 3 ? best : NULL;
}

void note_walk(Evidence *evidence, const Record *record) {
    Walk *walk = &evidence->walk;
    const Heading *head = &record->message->head;
    uint32_t content = (uint32_t)head->function << 24 ^ (uint32_t)head->read.address << 8 ^ (uint32_t)head->read.count;
    int station = record->frame->station;
    if (content == walk->content && station == walk->last)
        return;
    if (content != walk->content || station != walk->last + 1)
        walk->first = station;
    walk->content = content;
    walk->last = station;
    int length = station - walk->first + 1;
    if (length < SHORTEST_WALK)
        return;
    for (int walked = length == SHORTEST_WALK ? walk->first : station; walked <= station; walked++)
        evidence->stations[walked].scanned = true;
    if (length > walk->longest_last - walk->longest_first + 1) {
        walk->longest_first = walk->first;
        walk->longest_last = station;
        walk->passes = 0;
    }
    walk->passes += walk->first == walk->longest_first && station == walk->longest_last;
}

void note_order(Evidence *evidence, const Try *before, uint16_t poll, bool in_trouble) {
    uint16_t *successor = &evidence->polls[before->poll].successor;
    evidence->repeats += before->poll == poll && !before->answered;
    if (before->poll == poll || !before->answered)
        return;
    if (*successor != POLLS && RARELY(in_trouble)) {
        evidence->steps++;
        evidence->surprises += *successor != poll;
    }
    *successor = poll;
}

bool repeats_request(const Evidence *evidence, const Try *try, const Frame *frame) {
    const Poll *poll = &evidence->polls[try->poll];
    return try->sound && poll->length == frame->bytes.length &&
           !memcmp(poll->bytes, frame->bytes.data, MIN(poll->length, KEPT_REQUEST));
}

// The reply to a single write is its request over again, so only its place tells that it is a reply.
static bool is_single_write(const Frame *frame) {
    return is_rtu(frame->protocol) && modbus_is_mirror(bytes_at(frame->bytes, 1));
}

// And the shape of a vendor's function tells nothing.
static bool is_vendors(const Record *record) {
    return !record->message->operation;
}

APART bool may_be_second_reply(const Evidence *evidence, const Try *last, const Record *record) {
    const Frame *frame = record->frame;
    return is_vendors(record) ? frame->bytes.length == last->reply_length
                              : is_single_write(frame) && repeats_request(evidence, last, frame);
}

const Poll *poll_answered_late(Evidence *evidence, const Record *record) {
    const Frame *frame = record->frame;
    const Poll *poll = is_single_write(frame) ? find_poll(evidence, key_of(frame)) : NULL;
    for (const Poll *other = evidence->polls; is_vendors(record) && other < evidence->polls + POLLS; other++)
        if (other->station == frame->station && other->bytes[1] == bytes_at(frame->bytes, 1) &&
            (!poll || other->missed_at > poll->missed_at))
            poll = other;
    return poll && poll->missed_at && (record->t - poll->missed_at) / LATEST_REPLY < poll->wait ? poll : NULL;
}
