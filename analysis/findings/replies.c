#include "analysis/findings/replies.h"

#include <stdio.h>

#include "analysis/findings/wording.h"
#include "dissectors/profile/stations.h"

// So that one reply leaves room for its other findings.
enum { MAX_FAULTS_TOLD = MAX_FINDINGS / 2 };
enum { ACCEPTED = 5 };

const char *exception_meaning(const Record *record) {
    int code = record->message->head.exception;
    const char *meaning = record->device ? label_for(record->device->exceptions, code) : NULL;
    return meaning ? meaning : record->frame->protocol->exception(code);
}

// What to check. A code is the device's own opinion, and some give one code for several faults.
static const char *exception_cure(int code, bool after_damage) {
    if (after_damage)
        return "The request was damaged on the wire, and some devices refuse such a request: mend that first";
    switch (code) {
    case 1:
    case LETTERS('C', 'E'):
        return "Check that the device has this function, and allows it in its present state";
    case 2:
        return "Check the address, which is often the manual's number less one, and the count";
    case 3:
    case LETTERS('P', 'E'):
        return "Check the register, the count and the value against the manual";
    case 6:
        return "Have the master wait and try again";
    case 10:
    case 11:
        return "Check the serial side of the gateway";
    default:
        return "Check the device's state and settings";
    }
}

// Exception 5 says that the request was accepted and will take time, unless the manual gives the code another meaning.
static bool is_refusal(const Record *record) {
    int code = record->message->head.exception;
    return RARELY(code >= 0) && (code != ACCEPTED || (record->device && label_for(record->device->exceptions, code)));
}

SELDOM static void report_exception(const Record *record) {
    const Asked *asked = &record->asked;
    const Heading *head = &record->message->head, *request = asked->n && !asked->damaged ? &asked->head : head;
    const char *meaning = exception_meaning(record);
    bool vendors = record->device && label_for(record->device->exceptions, head->exception);
    Finding *finding = findings_add(record->findings, FINDING_EXCEPTION, head->station,
                                    "station %d refused %s with exception %s: %s%s%s%s. %s", head->station,
                                    request->function ? phrase_request(record->device, request).text : "a request",
                                    code_name(head->exception).text, meaning ? meaning : "a code of its own",
                                    vendors ? " (" : "", vendors ? phrase_authority(record->device).text : "",
                                    vendors ? ")" : "", exception_cure(head->exception, asked->n && asked->damaged));
    blame(finding, record->frame)->subject =
        (uint32_t)head->exception << 16 ^ (uint32_t)(request->read.address + request->write.address);
}

static void describe_misfit(Buffer *text, ReplyFit fit, const Heading *request, const Message *reply) {
    const Heading *head = &reply->head;
    if (fit == REPLY_OTHER_FUNCTION)
        put_format(text, "has function %s, not %s", code_name(head->function).text, code_name(request->function).text);
    else if (fit == REPLY_OTHER_COUNT && request->read.present)
        put_format(text, "holds %zu %s%s where %d were asked for", reply->word_count,
                   head->holds_bits ? "bit" : "register", plural(reply->word_count), request->read.count);
    else if (fit == REPLY_OTHER_COUNT)
        put_format(text, "confirms a count of %d, not %d", head->write.count, request->write.count);
    else if (fit == REPLY_OTHER_ADDRESS)
        put_format(text, "confirms address %d, not %d", head->write.address, request->write.address);
    else if (fit == REPLY_OTHER_VALUE)
        put_text(text, "repeats another value than was sent");
    else
        put_text(text, "has a length or layout that its function does not allow");
}

SELDOM static void report_misfit(const Record *record) {
    ReplyFit fit = record->fit;
    Buffer text = {0};
    describe_misfit(&text, fit, &record->asked.head, record->message);
    Finding *finding = findings_add(
        record->findings, FINDING_RESPONSE_MISMATCH, record->frame->station, "%s to %s in record %llu %s. %s",
        phrase_frame(record->frame).text, phrase_request(record->device, &record->asked.head).text,
        (unsigned long long)record->asked.n, buffer_text(&text),
        fit == REPLY_OTHER_VALUE ? "The device may have limited it: read the register back"
                                 : "It may answer an earlier request, or come from another device on this address");
    blame(finding, record->frame)->subject = fit;
    buffer_free(&text);
}

SELDOM static void report_fault(const Record *record, const Value *value) {
    bool written = record->frame->role == ROLE_REQUEST;
    Phrase context;
    snprintf(context.text, sizeof context.text, " [%s]", value->context ? value->context : "");
    Buffer text = {0};
    if (value->label)
        put_text(&text, value->label);
    else
        put_bit_names(&text, value, true);
    Finding *finding = findings_add(
        record->findings, FINDING_DEVICE_FAULT, record->frame->station,
        "%s %d%s reports in %s (%s): %s. That is no fault of the bus: check that device, and for an input fault its "
        "sensor and the sensor's wiring",
        written ? "a write to station" : "station", record->frame->station,
        written && value->context ? context.text : "", value->reg->name, value->reg->title, buffer_text(&text));
    blame(finding, record->frame)->subject = (uint32_t)value->reg->index;
    buffer_free(&text);
}

// Once for each station and deciding register; a clash in the table only repeats a note.
static bool is_news(Replies *replies, const Record *record, const Scale *scale) {
    size_t first = 0;
    while (first < scale->input_count && !scale->decisive[first])
        first++;
    if (first == scale->input_count)
        return false;
    uint32_t key = (uint32_t)(record->slot + 1) << 16 | (uint32_t)(scale->inputs[first]->index & 0xFFFF);
    uint32_t *mark = &replies->scales_told[(key * 2654435761U >> 16) % SCALE_MARKS];
    bool news = *mark != key;
    *mark = key;
    return news;
}

SELDOM static void report_unknown_scale(const Record *record, const Value *value) {
    const Scale *scale = value->reg->scale;
    Buffer flag = {0};
    for (size_t i = 0; i < scale->input_count; i++) {
        const Register *input = scale->inputs[i];
        if (scale->decisive[i])
            put_format(&flag, ",%s=N", input->name && !strchr(input->name, ' ') ? input->name : input->number);
    }
    findings_add(record->findings, FINDING_UNKNOWN_SCALE, record->frame->station,
                 "%s is shown raw until what sets its scale passes on the bus. If you know it from the panel, add "
                 "-d %d=%s%s",
                 value->reg->name, record->frame->station, record->device->id, buffer_text(&flag));
    buffer_free(&flag);
}

void replies_examine(Replies *replies, const Record *record) {
    bool is_reply = record->frame->role == ROLE_RESPONSE;
    dialect_examine(&replies->dialects, record);
    if (is_refusal(record))
        report_exception(record);
    if (RARELY(record->fit > REPLY_FITS) && !record->asked.answered)
        report_misfit(record);
    if (!record->device)
        return;
    int faults = 0;
    for (const Value *value = record->values, *end = value + record->value_count; value < end; value++) {
        if (RARELY(value->fault) && (is_reply || record->device->faults_in_writes) && faults++ < MAX_FAULTS_TOLD)
            report_fault(record, value);
        const Scale *scale = value->state == VALUE_UNSCALED ? value->reg->scale : NULL;
        if (scale && is_news(replies, record, scale))
            report_unknown_scale(record, value);
    }
}
