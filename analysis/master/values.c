// The numbers that a master writes: their range, and the unit that they are in.
#include <math.h>

#include "analysis/master/rules.h"

enum { MOST_TOLD = 3, CHOICES_LISTED = 8, MOST_DECIMALS = 4 };

static const Register *home_of(const Register *reg) {
    return reg->same_as ? reg->same_as : reg;
}

static size_t place_of(int slot, const Register *reg) {
    return ((size_t)slot * 97 + home_of(reg)->index) % TWIN_CELLS;
}

static const TwinRead *last_read(const TwinReads *reads, int slot, const Register *reg) {
    const TwinRead *read = &reads->cells[place_of(slot, reg)];
    return read->reg == home_of(reg) && read->slot == slot ? read : NULL;
}

// On some scales both views hold the same digits, and then neither can be mistaken for the other.
static bool twin_differs(const Value *value) {
    double reading = (double)value->raw * value->also.factor + value->also.offset;
    for (int i = 0; value->also.present && i <= MOST_DECIMALS; i++)
        if (fabs(reading * pow(10, i) - (double)value->raw) <= 1)
            return false;
    return value->also.present;
}

void note_twin_reads(TwinReads *reads, const Case *c) {
    for (const Value *value = c->record->values, *end = value + c->record->value_count; value < end; value++)
        if (value->reg && value->reg->twin && (value->state == VALUE_NUMBER || value->state == VALUE_UNSCALED))
            reads->cells[place_of(c->slot, value->reg)] =
                (TwinRead){home_of(value->reg), c->slot, value->raw, twin_differs(value)};
}

static void put_setting(Buffer *text, const Value *value) {
    if (value->reg->secret) {
        put_text(text, "a secret value");
        return;
    }
    Value plain = *value;
    plain.unlisted = false;
    put_value_text(text, &plain);
}

static void put_written(Buffer *text, const Value *value) {
    put_format(text, "the master sets %s to ", phrase_register(value->reg).text);
    put_setting(text, value);
}

static bool examine_view(const TwinReads *reads, const Case *c, const Value *value) {
    const Register *twin = value->reg->twin;
    const TwinRead *other = twin && value->raw ? last_read(reads, c->slot, twin) : NULL;
    if (!other || other->raw != value->raw)
        return false;
    const TwinRead *own = last_read(reads, c->slot, value->reg);
    if ((own && own->raw == value->raw) || !(other->differs || twin_differs(value)))
        return false;
    Buffer text = {0};
    put_written(&text, value);
    ACCUSE(c, FINDING_PROCEDURE, subject_of(value->reg->table, value->reg->address) | 1U << 31,
           "%s, with the very number that it read from %s, where %s gives the same quantity in another unit. It mixes "
           "up the two views: read and write the same one",
           buffer_text(&text), twin->number, phrase_authority(c->device).text);
    buffer_free(&text);
    return true;
}

static bool is_outside(const Value *value, Bounds range) {
    double number = raw_number(value->reg->type, value->raw);
    if (value->reg->type == TYPE_FLOAT32)
        range = (Bounds){range.present, (float)range.low, (float)range.high};
    return !isfinite(number) || (range.present && (number < range.low || number > range.high));
}

static void put_allowed(Buffer *text, const Value *value) {
    Labels choices = value->reg->form.choices;
    if (value->range.present)
        put_value_range(text, value);
    else if (!value->unlisted)
        put_text(text, "only finite numbers");
    else if (!choices.count || choices.count > CHOICES_LISTED || value->reg->scale)
        put_text(text, "only the codes that it lists");
    else
        for (size_t i = 0; i < choices.count; i++)
            put_format(text, "%s%lld (%s)", i ? ", " : "", (long long)choices.items[i].raw, choices.items[i].text);
}

static void put_breach(Buffer *text, const Case *c, const Value *value) {
    const Register *reg = value->reg;
    if (value->state == VALUE_NUMBER && !type_is_float(reg->type) && !reg->secret &&
        value->number != (double)value->raw)
        put_format(text, ", raw %lld", (long long)value->raw);
    put_format(text, "; %s allows ", phrase_authority(c->device).text);
    put_allowed(text, value);
}

SELDOM static void report_range(const Case *c, const Value *value) {
    const Register *reg = value->reg, *twin = reg->twin;
    Buffer text = {0};
    put_written(&text, value);
    put_breach(&text, c, value);
    put_text(&text, ". A device may take it without complaint. ");
    if (twin && !is_outside(value, twin->form.range))
        put_format(&text,
                   "The number may be meant for the other view, %s, which holds the same quantity in another unit",
                   twin->number);
    else
        put_text(&text, "Check the driver's scaling, sign and address");
    ACCUSE(c, FINDING_OUT_OF_RANGE, subject_of(reg->table, reg->address), "%s", buffer_text(&text));
    buffer_free(&text);
}

// A value without a number is not always a marker: a float may be none, and `show` may give only text.
static bool is_marker(const Device *device, const Value *value) {
    const Register *reg = value->reg;
    if (value->state != VALUE_MARKER)
        return false;
    bool other_cause = reg->has_show || (type_is_float(reg->type) && is_outside(value, (Bounds){0}));
    return !other_cause || reg->scale || label_for(reg->form.markers, value->raw) ||
           label_for(reg->form.faults, value->raw) || label_for(device->markers, value->raw);
}

// An address that stands for another register has that one's rules. The heading's rules have judged all the others.
static bool examine_target(const Case *c, const Value *value) {
    const Register *reg = value->reg;
    if (reg == value->at)
        return false;
    ACCUSE(c, reg->forbidden ? FINDING_FORBIDDEN_WRITE : FINDING_READ_ONLY, subject_of(reg->table, reg->address),
           "the master writes %s through %s, and %s %s%s. Take it out of the driver's writes",
           phrase_register(reg).text, value->at->number, phrase_authority(c->device).text,
           reg->forbidden ? "forbids that: " : "gives it as read-only", reg->forbidden ? reg->forbidden : "");
    return true;
}

static bool can_judge(const Value *value) {
    return value->reg && !value->reg->reserved && !value->idle && value->state != VALUE_HALF &&
           value->state != VALUE_REDACTED;
}

static bool examine_value(const TwinReads *reads, const Case *c, const Value *value) {
    const Register *reg = value->reg;
    if (!can_judge(value))
        return false;
    if (!reg->writable || reg->forbidden)
        return examine_target(c, value);
    if (is_marker(c->device, value))
        return false;
    if (examine_word_order(c, value))
        return true;
    if (!value->unlisted && !is_outside(value, value->range))
        return examine_view(reads, c, value);
    report_range(c, value);
    return true;
}

APART void examine_written(const TwinReads *reads, const Case *c) {
    const Heading *head = c->head;
    if (head->malformed && head->holds_bits && head->echo > 0 && head->echo != 0xFF00)
        ACCUSE(c, FINDING_OUT_OF_RANGE, subject_of(head->write.table, head->write.address),
               "%s sends 0x%04X; the Modbus standard allows 0xFF00 for on and 0x0000 for off. Set the driver to send "
               "those",
               phrase_request(c->device, head).text, (unsigned)head->echo);
    // Where the devices are the masters, what they write is their report.
    if (head->malformed || c->device->faults_in_writes)
        return;
    int told = 0;
    for (size_t i = 0; i < c->record->value_count && told < MOST_TOLD; i++)
        told += examine_value(reads, c, &c->record->values[i]);
}

APART void examine_supplied(const Case *c) {
    const Record *record = c->record;
    int told = 0;
    for (const Value *value = record->values; value < record->values + record->value_count && told < MOST_TOLD;
         value++) {
        if (!can_judge(value) || is_marker(c->device, value) || (!value->unlisted && !is_outside(value, value->range)))
            continue;
        Buffer text = {0};
        put_format(&text, "at address %d, station %d supplies %s = ", value->address, record->frame->station,
                   value->reg->name);
        put_setting(&text, value);
        put_breach(&text, c, value);
        Finding *finding = findings_add(record->findings, FINDING_OUT_OF_RANGE, record->frame->station,
                                        "%s. Check the program that fills that word", buffer_text(&text));
        blame(finding, record->frame)->subject = subject_of(value->reg->table, value->reg->address);
        buffer_free(&text);
        told++;
    }
}
