// A request's function, count and addresses.
#include <stdio.h>

#include "analysis/master/limits.h"
#include "analysis/master/rules.h"

// What the profile has at the addresses of a request.
typedef struct {
    int32_t unlisted, first_unlisted, listed;
    const Register *named, *readable, *read_only, *forbidden; // the first of each
} Survey;

static Survey survey_of(const Device *device, Range range) {
    Survey survey = {0};
    for (int32_t address = range.address; address < range.address + MIN(range.count, MAX_WORDS); address++) {
        const Register *reg = device_register(device, range.table, address);
        if (!reg && !survey.unlisted++)
            survey.first_unlisted = address;
        survey.listed += reg != NULL;
        if (!reg || reg->reserved)
            continue;
        survey.named = survey.named ? survey.named : reg;
        survey.readable = survey.readable || !reg->readable ? survey.readable : reg;
        survey.read_only = survey.read_only || reg->writable ? survey.read_only : reg;
        survey.forbidden = survey.forbidden || !reg->forbidden ? survey.forbidden : reg;
    }
    return survey;
}

static const char *substitute_for(const Device *device, int function) {
    static const struct {
        int lacking, had;
        const char *advice;
    } SUBSTITUTES[] = {{16, 6, "Write one register at a time, with function 6"},
                       {6, 16, "Write with function 16, even a single register"},
                       {15, 5, "Write one coil at a time, with function 5"},
                       {5, 15, "Write with function 15, even a single coil"},
                       {4, 3, "Read with function 3"},
                       {3, 4, "Read with function 4"},
                       {23, 3, "Send the write and the read as two requests"}};
    for (size_t i = 0; i < COUNT(SUBSTITUTES); i++)
        if (SUBSTITUTES[i].lacking == function && device->has_function[SUBSTITUTES[i].had])
            return SUBSTITUTES[i].advice;
    return "Set the driver to use only those";
}

static bool examine_function(const Case *c) {
    const Device *device = c->device;
    int function = c->head->function;
    if (c->record->frame->protocol->numbered) {
        if (!c->record->message->operation)
            ACCUSE(c, FINDING_UNSUPPORTED_FUNCTION, (uint32_t)function,
                   "the master sends command %s, which %s does not have. Check the command's letters and their case",
                   code_name(function).text, c->record->frame->protocol->title);
        return c->record->message->operation;
    }
    if (!device->lists_functions || device_vendor_function(device, function) ||
        (function < (int)COUNT(device->has_function) && device->has_function[function]))
        return true;
    Buffer list = {0};
    for (size_t i = 0; i < COUNT(device->has_function); i++)
        if (device->has_function[i])
            put_format(&list, list.length ? ", %zu" : "%zu", i);
    const char *operation = c->record->message->operation;
    ACCUSE(c, FINDING_UNSUPPORTED_FUNCTION, (uint32_t)function,
           "the master uses function %d%s%s%s; %s lists only %s. %s", function, operation ? " (" : "",
           operation ? operation : "", operation ? ")" : "", phrase_authority(device).text, buffer_text(&list),
           substitute_for(device, function));
    buffer_free(&list);
    return false;
}

void examine_diagnostic(const Case *c) {
    const Device *device = c->device;
    if (USUALLY(c->head->function != 8) || c->head->malformed || !device->diagnostic_count)
        return;
    for (size_t i = 0; i < device->diagnostic_count; i++)
        if (device->diagnostics[i] == (uint32_t)c->head->diagnostic)
            return;
    Buffer list = {0};
    for (size_t i = 0; i < device->diagnostic_count; i++)
        put_format(&list, "%s%u", i ? ", " : "", (unsigned)device->diagnostics[i]);
    ACCUSE(c, FINDING_UNSUPPORTED_FUNCTION, (uint32_t)c->head->diagnostic << 8 | 8,
           "the master uses function 8 (diagnostics) with code %d; %s lists only code%s %s. Take it out of the driver",
           c->head->diagnostic, phrase_authority(device).text, plural(device->diagnostic_count), buffer_text(&list));
    buffer_free(&list);
}

static Phrase phrase_access(const Case *c, Range range, bool write) {
    Heading head = {.function = c->head->function, .number = c->head->number};
    *(write ? &head.write : &head.read) = range;
    return phrase_request(c->device, &head);
}

static int32_t manuals_limit(const Case *c, bool write) {
    int32_t limit = c->device ? device_max_count(c->device, c->head->function) : 0;
    if (!c->device || !c->head->read.present || !c->head->write.present)
        return limit;
    // A request that does both is bound by the limits of each.
    int32_t own = device_max_count(c->device, write ? 16 : 3);
    return limit && own ? MIN(limit, own) : limit + own;
}

static bool examine_count(const Case *c, Range range, bool write) {
    int32_t stated = manuals_limit(c, write), limit = stated ? stated : standard_max_count(c->head->function, write);
    if (!range.present || !limit || (range.count > 0 && range.count <= limit))
        return true;
    const char *unit = table_has_bits(range.table) ? "bits" : "registers";
    Phrase authority = phrase_authority(stated ? c->device : NULL);
    if (!range.count) {
        ACCUSE(c, FINDING_OUT_OF_RANGE, subject_of(range.table, range.address),
               "function %s asks for 0 %s at address %d; %s allows 1 to %d. Check the driver's block size",
               code_name(c->head->function).text, unit, range.address + c->head->number, authority.text, limit);
        return false;
    }
    ACCUSE(c, FINDING_TOO_MANY_REGISTERS, subject_of(range.table, range.address),
           "%s takes %d %s; %s allows %d in one request. Split it into %d, or lower the driver's block size",
           phrase_access(c, range, write).text, range.count, unit, authority.text, limit,
           (range.count + limit - 1) / limit);
    return false;
}

bool examine_counts(const Case *c) {
    bool read_fits = examine_count(c, c->head->read, false);
    examine_count(c, c->head->write, true);
    return read_fits;
}

static Phrase phrase_unlisted(const Case *c, Range range, Survey survey, bool write) {
    Phrase text, access = phrase_access(c, range, write);
    Range gap = {range.table, survey.first_unlisted + c->origin, 1, true};
    if (!survey.listed)
        snprintf(text.text, sizeof text.text, "%s goes to address %d", access.text, range.address + c->head->number);
    else if (survey.unlisted == 1)
        snprintf(text.text, sizeof text.text, "%s takes in %s", access.text,
                 phrase_range(c->device, gap, c->head->number).text);
    else
        snprintf(text.text, sizeof text.text, "%s takes in %s and %d more", access.text,
                 phrase_range(c->device, gap, c->head->number).text, survey.unlisted - 1);
    return text;
}

static void report_unlisted(const Case *c, Range range, Survey survey, bool write) {
    const char *ban = write ? c->device->unlisted_write : NULL;
    Phrase hint = hint_address(c, range, write);
    const char *cure = survey.listed ? "Split the request at the gap" : "Check the driver's address, and the profile";
    ACCUSE(c, ban ? FINDING_FORBIDDEN_WRITE : FINDING_UNKNOWN_REGISTER, subject_of(range.table, range.address),
           "%s, which %s does not list%s%s. %s", phrase_unlisted(c, range, survey, write).text,
           phrase_authority(c->device).text, ban ? ": " : "", ban ? ban : "", *hint.text ? hint.text : cure);
}

// Where gaps may be read, a slip shows only if the request has just the size of a block that it misses by one.
static bool misses_block(const Device *device, Range range) {
    int shift = range.count > 1 ? shift_that_fits(device, range, false) : 0;
    return shift && !device_register(device, range.table, range.address + shift - 1) &&
           !device_register(device, range.table, range.address + shift + range.count);
}

static void examine_read(const Case *c, Range range) {
    Survey survey = survey_of(c->device, in_profile(c, range));
    if (survey.unlisted && (!survey.listed || !c->device->reads_gaps || misses_block(c->device, in_profile(c, range))))
        report_unlisted(c, range, survey, false);
    else if (survey.named && !survey.readable)
        ACCUSE(c, FINDING_UNKNOWN_REGISTER, subject_of(range.table, range.address),
               "the master reads %s, which %s gives for writing only. Take it out of the poll",
               phrase_register(survey.named).text, phrase_authority(c->device).text);
}

static void examine_write(const Case *c, Range range) {
    Survey survey = survey_of(c->device, in_profile(c, range));
    const Register *reg = survey.forbidden;
    if (reg)
        ACCUSE(c, FINDING_FORBIDDEN_WRITE, subject_of(reg->table, reg->address),
               "the master writes %s, which %s forbids: %s. Take it out of the driver's writes",
               phrase_register(reg).text, phrase_authority(c->device).text, reg->forbidden);
    reg = survey.read_only;
    if (reg) {
        Phrase hint = hint_address(c, range, true);
        ACCUSE(c, FINDING_READ_ONLY, subject_of(reg->table, reg->address),
               "the master writes %s, '%s', which %s gives as read-only. %s", phrase_register(reg).text, reg->title,
               phrase_authority(c->device).text,
               *hint.text ? hint.text : "Check the address, and take it out of the driver's writes");
    }
    if (survey.unlisted)
        report_unlisted(c, range, survey, true);
    else if (survey.listed && !survey.named)
        ACCUSE(c, FINDING_UNKNOWN_REGISTER, subject_of(range.table, range.address),
               "%s goes to an address that %s only reserves. Check the driver's address",
               phrase_access(c, range, true).text, phrase_authority(c->device).text);
}

void examine_heading(const Case *c) {
    const Heading *head = c->head;
    if (!examine_function(c) || head->malformed)
        return;
    bool mapped = c->placed && c->device->first[TABLE_SETTING] > 0;
    // A read that is too long runs into gaps as a matter of course.
    if (examine_counts(c) && head->read.present && mapped)
        examine_read(c, head->read);
    if (head->write.present && mapped)
        examine_write(c, head->write);
}
