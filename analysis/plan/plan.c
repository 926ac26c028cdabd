#include <stdio.h>
#include <stdlib.h>

#include "analysis/plan/parts.h"
#include "analysis/requests.h"

#define STALL (50 * MILLISECOND)

Plan *plan_new(const Stations *stations) {
    Plan *plan = allocate(1, sizeof *plan);
    plan->stations = stations;
    plan->stretch = 1;
    return plan;
}

void plan_free(Plan *plan) {
    for (size_t i = 0; plan && i < plan->poll_count; i++)
        free(plan->polls[i]);
    free(plan);
}

// The bucket that holds the request's poll, or the free one where it belongs.
static Poll **bucket_of(Plan *plan, int slot, const Heading *head) {
    for (size_t at = request_hash(slot, head);; at++) {
        Poll **bucket = &plan->buckets[at % PLAN_BUCKETS], *poll = *bucket;
        if (!poll || (poll->slot == slot && poll->entry.function == head->function &&
                      same_range(poll->entry.read, head->read) && same_range(poll->entry.write, head->write)))
            return bucket;
    }
}

SELDOM static Poll *new_poll(Plan *plan, const Record *record) {
    const Heading *head = &record->message->head;
    Poll *poll = allocate(1, sizeof *poll);
    poll->slot = record->slot;
    poll->index = plan->poll_count;
    poll->request_length = record->frame->bytes.length;
    poll->entry = (PlanEntry){.station = record->frame->station,
                              .protocol = record->frame->protocol,
                              .function = head->function,
                              .operation = record->message->operation,
                              .read = head->read,
                              .write = head->write,
                              .number = head->number};
    plan->polls[plan->poll_count++] = poll;
    return poll;
}

static Poll *poll_of(Plan *plan, const Record *record) {
    Poll **bucket = bucket_of(plan, record->slot, &record->message->head);
    if (!*bucket && plan->poll_count < MAX_PLAN_ENTRIES)
        *bucket = new_poll(plan, record);
    return *bucket;
}

static void add_turn(Plan *plan, int poll, Nanos t) {
    plan->history[plan->turns++ % PLAN_HISTORY] = (Turn){poll, t};
}

SELDOM static void note_value(PlanEntry *entry, const Record *record) {
    Buffer text = {0};
    bool secret = false;
    for (size_t i = 0; i < record->value_count && text.length < sizeof entry->value; i++) {
        secret |= record->values[i].reg && record->values[i].reg->secret;
        put_text(&text, i ? ", " : "");
        put_value_text(&text, &record->values[i]);
    }
    if (!secret && text.length < sizeof entry->value)
        snprintf(entry->value, sizeof entry->value, "%s", buffer_text(&text));
    buffer_free(&text);
}

// A command acts each time, and a window onto a program or a log holds what its index selects.
static bool only_stores(const Record *record) {
    for (const Value *value = record->values; value < record->values + record->value_count; value++)
        if (value->context || value->state == VALUE_REDACTED || (value->reg && !value->reg->readable))
            return false;
    return true;
}

// The range under the name of the table that holds it, since two functions may read one table.
static Range at_home(const Device *device, Range range) {
    range.table = device ? device->home[range.table] : range.table;
    return range;
}

APART static void add_write(Plan *plan, Poll *poll, const Record *record, bool retry) {
    const Message *message = record->message;
    size_t count = MIN(message->word_count, PLAN_WORDS), size = count * sizeof(uint16_t);
    if (poll->entry.sent == 1)
        note_value(&poll->entry, record);
    else
        poll->entry.varies |= count != poll->word_count || memcmp(poll->words, message->words, size) != 0;
    poll->word_count = count;
    memcpy(poll->words, message->words, size);
    Range range = at_home(record->device, message->head.write);
    poll->write_n = (int32_t)count == range.count ? record->n : 0;
    if (!retry)
        poll->idle =
            poll->write_n && only_stores(record) && contents_hold(&plan->contents, poll->slot, range, poll->words);
    // Until a station confirms it, nobody knows whether it took.
    contents_put(&plan->contents, poll->slot, range, NULL);
    for (size_t i = 0; message->head.expects_silence && i < plan->slot_count; i++)
        contents_put(&plan->contents, plan->slots[i], range, NULL);
}

static void add_request(Plan *plan, const Record *record, bool retry) {
    Poll *poll = plan->last = poll_of(plan, record);
    plan->last_n = record->n;
    plan->view.requests++;
    if (!retry)
        add_turn(plan, poll ? (int)poll->index : NO_POLL, record->t);
    if (!poll) {
        plan->view.unlisted++;
        return;
    }
    poll->entry.sent++;
    if (record->message->head.write.present)
        add_write(plan, poll, record, retry);
    if (!frame_is_timed(record->frame))
        return;
    Nanos late = record->frame->pieces[0].late;
    plan->uncertainty = plan->view.timed ? MIN(plan->uncertainty, late) : late;
    plan->view.timed = true;
    if (retry)
        return;
    if (USUALLY(poll->stretch == plan->stretch))
        samples_add(&poll->intervals, record->t - poll->last);
    poll->stretch = plan->stretch;
    poll->last = record->t;
}

// Times that are far more uncertain than the others come from a stall of the tap, and say nothing of the station.
static void add_delay(Plan *plan, Poll *poll, const Record *record) {
    Interval delay = record->asked.delay;
    plan->slowest_proved = MAX(plan->slowest_proved, delay.least);
    if (delay.most - delay.least > STALL + 4 * plan->uncertainty)
        return;
    poll->delay_sum += delay.best + start_bias(record);
    poll->delay_count++;
}

static void add_bus_time(Poll *poll, const Record *record) {
    const Frame *frame = record->frame;
    const Heading *head = &record->message->head;
    if (!frame_is_timed(frame) || frame->stream)
        return;
    Nanos char_time = record->char_time;
    poll->word_time = char_time * (Nanos)head->word_size / (head->holds_bits ? 8 : 1);
    Nanos delay = poll->delay_count ? poll->delay_sum / poll->delay_count : record->asked.delay.least;
    poll->overhead += (Nanos)(poll->request_length + frame->bytes.length) * char_time + delay +
                      line_silence_limit(frame->line) - poll->word_time * poll->entry.read.count;
}

static void add_answer(Plan *plan, const Record *record) {
    const Asked *asked = &record->asked;
    const Message *message = record->message;
    Poll *poll = RARELY(asked->n != plan->last_n) ? *bucket_of(plan, record->slot, &asked->head) : plan->last;
    if (!poll)
        return;
    if (!asked->overtaken && frame_is_timed(record->frame))
        add_delay(plan, poll, record);
    if (RARELY(message->head.exception >= 0)) {
        poll->entry.refused++;
        return;
    }
    poll->entry.answered++;
    if (!plan->has_answered[poll->slot])
        plan->slots[plan->slot_count++] = poll->slot;
    plan->has_answered[poll->slot] = true;
    if (poll->write_n == asked->n) {
        poll->entry.unchanged += poll->idle;
        contents_put(&plan->contents, poll->slot, at_home(record->device, asked->head.write), poll->words);
    }
    if (asked->head.read.present && message->head.holds_data) {
        contents_put(&plan->contents, poll->slot, at_home(record->device, asked->head.read), message->words);
        add_bus_time(poll, record);
    }
}

static void add_attempt(Plan *plan, const Attempt *attempt) {
    if (RARELY(attempt->wait))
        samples_add(&plan->waits, attempt->wait);
    if (USUALLY(!attempt->gave_up && !attempt->recovered))
        return;
    unsigned retries = attempt->run.tries - 1;
    if (plan->last)
        plan->last->entry.retries += retries;
    if (retries < plan->view.retries)
        return;
    plan->view.gave_up =
        (attempt->gave_up && attempt->run.whole) || (plan->view.gave_up && retries == plan->view.retries);
    plan->view.retries = retries;
}

void plan_add(Plan *plan, const Record *record) {
    if (breaks_off(record)) {
        plan->stretch++;
        plan->contents.age++;
        add_turn(plan, NO_POLL, record->t);
    }
    Attempt attempt;
    attempts_add(&plan->attempts, record, &attempt);
    add_attempt(plan, &attempt);
    if (record_is(record, ROLE_REQUEST))
        add_request(plan, record, attempt.retry);
    else if (answers_soundly(record))
        add_answer(plan, record);
}

void plan_take(void *plan, const Record *record) {
    plan_add(plan, record);
}
