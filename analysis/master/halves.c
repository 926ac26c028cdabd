// Requests that cut a number of several registers in two.
#include "analysis/master/rules.h"

// A master may read between the halves of a write, but not go on for ever.
enum { REQUESTS_BETWEEN = 3 };
// A longer read is a dump, whose last word nobody needs to use.
enum { SHORT_READ = 15 };

// The number that has a later word at the address, or NULL. A string may be taken in parts.
static const Register *cut_at(const Device *device, Table table, int32_t address) {
    const Register *reg = device_register(device, table, address);
    return reg && reg->address != address && !reg->reserved && reg->type != TYPE_STRING ? reg : NULL;
}

static bool holds_only_pairs(const Device *device, Range range) {
    for (int32_t i = 0; i < range.count; i += 2) {
        const Register *reg = device_register(device, range.table, range.address + i);
        if (!reg || reg->words % 2)
            return false;
    }
    return true;
}

SELDOM static void report_cut(const Case *c, const Register *reg, Range range, bool write, bool at_start) {
    bool slipped = at_start && range.count > 1 && shift_that_fits(c->device, range, write);
    bool between_pairs = at_start && range.count > 1 && cut_at(c->device, range.table, range.address + range.count);
    const char *cure = reg->words == 2 ? "Set the driver to a 32-bit type" : "Set the driver to a 64-bit type";
    ACCUSE(c, FINDING_SPLIT_VALUE, subject_of(reg->table, reg->address),
           "the %s of %d register%s from address %s %s %s, which %s gives as %s. %s: the number starts at address %s, "
           "and takes %s registers",
           write ? "write" : "read", range.count, plural((uint64_t)range.count),
           phrase_address(c, range.address + c->origin).text,
           at_start          ? "starts in the middle of"
           : reg->words == 2 ? "takes only the first word of"
                             : "takes only a part of",
           phrase_register(reg).text, phrase_authority(c->device).text, type_name(reg->type),
           slipped || between_pairs ? "It looks off by one" : cure, phrase_address(c, reg->address + c->origin).text,
           reg->words == 2 ? "two" : "four");
}

static bool continues(const Halves *halves, Range range) {
    return halves->last.count > 1 && halves->last.address + halves->last.count == range.address;
}

static void examine_block(const Halves *halves, const Case *c, Range range, bool write, bool opens_capture) {
    const Device *device = c->device;
    int32_t limit = device_max_count(device, c->head->function);
    // A long block goes in pieces, and they end where they end.
    bool full = range.count > SHORT_READ && (range.count == limit || !write);
    bool goes_on = halves->last.present ? continues(halves, range) : opens_capture && full;
    const Register *first = cut_at(device, range.table, range.address);
    const Register *last = cut_at(device, range.table, range.address + range.count);
    if (first && !goes_on)
        report_cut(c, first, range, write, true);
    else if (last && !full && range.count != limit && (write || holds_only_pairs(device, range)))
        report_cut(c, last, range, write, false);
}

// True if the request is the half that was awaited.
static bool settle_lone_half(Halves *halves, const Case *c, Range written) {
    const Register *reg = halves->lone;
    bool completes = written.present && written.count == 1 && written.address != halves->lone_address &&
                     device_register(c->device, written.table, written.address) == reg;
    halves->requests_since += !written.present;
    if (!written.present && halves->requests_since <= REQUESTS_BETWEEN)
        return false;
    if (!completes && !halves->excused)
        ACCUSE(c, FINDING_SPLIT_VALUE, subject_of(reg->table, reg->address),
               "record %llu wrote only the %s word of %s, which %s gives as %s, and the other word did not "
               "follow. Set the driver to a 32-bit type, and write both words from address %s",
               (unsigned long long)halves->lone_n,
               (halves->lone_address == reg->address) == reg->low_word_first ? "low" : "high",
               phrase_register(reg).text, phrase_authority(c->device).text, type_name(reg->type),
               phrase_address(c, reg->address + c->origin).text);
    // The capture may have begun between two halves, so this one may just as well open the next pair.
    halves->in_doubt = completes && halves->excused;
    halves->lone = NULL;
    return completes;
}

static bool touches_a_half(const Case *c, Range on_wire) {
    Range range = in_profile(c, on_wire);
    return range.present && (cut_at(c->device, range.table, range.address) ||
                             cut_at(c->device, range.table, range.address + MAX(range.count, 1)));
}

bool cuts_a_number(const Case *c) {
    return touches_a_half(c, c->head->read) || touches_a_half(c, c->head->write);
}

APART static void examine_cuts(Halves *halves, const Case *c, bool opens_capture) {
    Range read = in_profile(c, c->head->read), written = in_profile(c, c->head->write);
    bool completes = halves->lone && settle_lone_half(halves, c, written);
    if (read.present && read.count)
        examine_block(halves, c, read, false, opens_capture);
    if (written.present && written.count > 1) {
        examine_block(halves, c, written, true, opens_capture);
    } else if (written.present && !completes) {
        const Register *reg = device_register(c->device, written.table, written.address);
        if (reg && reg->words == 2 && reg->type != TYPE_STRING && !reg->reserved &&
            !(reg->address != written.address && continues(halves, written)))
            *halves = (Halves){.lone = reg,
                               .lone_address = written.address,
                               .lone_n = c->record->n,
                               .excused = opens_capture || halves->in_doubt};
    }
}

void examine_halves(Halves *halves, const Case *c, bool cuts, bool opens_capture) {
    if (RARELY(cuts || halves->lone))
        examine_cuts(halves, c, opens_capture);
    halves->last = in_profile(c, c->head->write.present ? c->head->write : c->head->read);
}
