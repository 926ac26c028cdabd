#include "dissectors/profile/values.h"

#include "core/hash.h"
#include "dissectors/profile/encoding.h"
#include "dissectors/profile/float_guess.h"

void values_begin(Values *values) {
    values->items = values->own_items;
    values->facts = values->own_facts;
    values->count = values->fact_count = values->texts_used = 0;
}

void values_free(Values *values) {
    last_replies_free(&values->last_replies);
}

static void note_fact(Values *values, Fact fact) {
    for (size_t i = 0; i < values->fact_count; i++)
        if (values->facts[i].address == fact.address && values->facts[i].table == fact.table &&
            values->facts[i].half == fact.half)
            return;
    if (values->fact_count < MAX_FACTS)
        values->facts[values->fact_count++] = fact;
}

// A register's content: from this message if it is there, else from memory.
static int32_t look_up(Values *values, const Reading *reading, const Register *reg) {
    Fact fact = cell_of(reg, 0);
    size_t i = values->fresh_count;
    while (i > 0 && (values->fresh[i - 1].address != fact.address || values->fresh[i - 1].table != fact.table))
        i--;
    if (i > 0) {
        fact.word = values->fresh[i - 1].word;
    } else {
        const MemoryCell *cell =
            memory_get(&reading->stations->memory, reading->station->slot, fact.table, fact.address);
        if (!cell)
            return UNKNOWN_INPUT;
        fact.word = cell->word;
        fact.supplied = cell->supplied;
        note_fact(values, fact);
    }
    return number_in_word(reg, fact.word);
}

static const Evaluated *evaluate(Values *values, const Reading *reading, const Scale *scale) {
    Station *station = reading->station;
    Evaluated **kept = &station->scales[scale->index];
    if (values->scales_hold)
        return *kept;
    Inputs inputs = {{0}};
    for (size_t i = 0; i < scale->input_count; i++)
        inputs.raw[i] = look_up(values, reading, scale->inputs[i]);
    if (!*kept)
        *kept = allocate(1, sizeof **kept);
    if (!(*kept)->valid || memcmp(&(*kept)->inputs, &inputs, sizeof inputs) != 0) {
        script_evaluate(station->device, scale, &inputs, *kept);
        station->changes++;
    }
    return *kept;
}

int32_t values_origin(const Stations *stations, const Station *station) {
    int32_t origin = station->device->origin ? stations_recall(stations, station->slot, station->device->origin) : 0;
    return origin == UNKNOWN_INPUT ? 0 : (uint16_t)origin;
}

int32_t values_origin_for(const Stations *stations, const Station *station, Range range, bool written) {
    const Device *device = station->device;
    int32_t origin = values_origin(stations, station), on_wire = range.address;
    if (!device->placing || !range.present)
        return origin;
    range.address -= origin;
    return on_wire - script_place(device, range, written, stations_recall(stations, station->slot, device->placing));
}

// Looking the settings up makes them facts of the record.
static int32_t origin_of(Values *values, const Reading *reading) {
    const Device *device = reading->station->device;
    if (!device->origin && !device->placing)
        return 0;
    if (device->origin)
        look_up(values, reading, device->origin);
    if (device->placing)
        look_up(values, reading, device->placing);
    return values_origin_for(reading->stations, reading->station, reading->range, reading->written);
}

static void gather_fresh(Values *values, const Reading *reading) {
    const Device *device = reading->station->device;
    values->fresh_count = 0;
    int32_t first = reading->range.address - origin_of(values, reading);
    for (int32_t i = 0; i < reading->range.count && values->fresh_count < MAX_FACTS; i++) {
        const Register *reg = device_register(device, reading->range.table, first + i);
        if (reg && reg->scale && reg->scale->redirects && !reg->needed) {
            const Register *target = evaluate(values, reading, reg->scale)->form.target;
            reg = target && target->table != TABLE_SETTING ? target : reg;
        }
        if (reg && reg->needed && reg->words == 1) {
            Fact *fact = &values->fresh[values->fresh_count++];
            *fact = cell_of(reg, 0);
            fact->word = reading->words[i];
        }
    }
}

static void keep_fresh(const Values *values, const Reading *reading, bool forget) {
    Memory *memory = &reading->stations->memory;
    for (size_t i = 0; i < values->fresh_count; i++) {
        Fact fact = values->fresh[i];
        // Some devices answer with a marker for a register that they lack.
        if (forget || label_for(reading->station->device->markers, (int16_t)fact.word))
            memory_forget(memory, reading->station->slot, fact.table, fact.address);
        else
            memory_put(memory, reading->station->slot, fact);
    }
}

void values_learn(Values *values, const Reading *reading, bool forget) {
    size_t fact_count = values->fact_count;
    Reading write = *reading;
    write.written = true;
    gather_fresh(values, &write);
    values->fact_count = fact_count;
    keep_fresh(values, reading, forget);
}

// NULL if there is no room.
static const char *keep_text(Values *values, const char *text) {
    size_t size = strlen(text) + 1;
    if (size > sizeof values->texts - values->texts_used)
        return NULL;
    values->texts_used += size;
    return memcpy(values->texts + values->texts_used - size, text, size);
}

APART static bool show(Values *values, const Device *device, const Inputs *inputs, Value *value) {
    CachedShow *cached = &values->shows[(value->reg->index * 31 + (uint64_t)value->raw) % SHOW_CACHE];
    if (cached->reg != value->reg || cached->raw != value->raw ||
        memcmp(&cached->inputs, inputs, sizeof *inputs) != 0) {
        *cached = (CachedShow){.reg = value->reg, .raw = value->raw, .inputs = *inputs};
        script_show(device, value->reg, value->raw, inputs, &cached->shown);
    }
    value->label = cached->shown.has_text ? keep_text(values, cached->shown.text) : NULL;
    if (!value->label)
        return false;
    value->has_number = cached->shown.has_number;
    value->number = cached->shown.number;
    value->state = value->has_number ? VALUE_NUMBER : VALUE_MARKER;
    return true;
}

static void interpret(Values *values, const Reading *reading, const uint16_t *words, Value *value) {
    static const Inputs NO_INPUTS = {{0}};
    const Device *device = reading->station->device;
    const Evaluated *scaled = value->reg->scale ? evaluate(values, reading, value->reg->scale) : NULL;
    const Register *target = scaled ? scaled->form.target : NULL;
    value->context = scaled ? scaled->form.context : NULL;
    value->idle = scaled && scaled->form.idle;
    if (target && target->words == value->reg->words && !target->reserved && target->type != TYPE_STRING) {
        value->reg = target;
        scaled = target->scale ? evaluate(values, reading, target->scale) : NULL;
    }
    const Register *reg = value->reg;
    const Form *form = scaled ? &scaled->form : &NO_FORM;
    uint64_t bits = join_words(reg, words);
    bool valid = value_take_bits(value, bits);
    value->context = value->context ? value->context : form->context;
    value->unit = form->unit ? form->unit : reg->form.unit;
    value->range = form->range.present ? form->range : reg->form.range;
    if (value_mark_by(value, form) ||
        (reg->words == 1 && reg->type != TYPE_BIT && value_mark(value, device->markers, (int16_t)bits, false)))
        return;
    if (!reg->has_show || !show(values, device, scaled ? &scaled->inputs : &NO_INPUTS, value))
        value_measure(value, form, valid);
}

// As much of a string as the message holds.
static void decode_string(Values *values, const uint16_t *words, Value *value) {
    uint8_t bytes[2 * MAX_STRING_WORDS];
    for (size_t i = 0; i < 2 * value->words; i++)
        bytes[i] = (uint8_t)(words[i / 2] >> (i % 2 == value->reg->low_byte_first ? 8 : 0));
    Bytes content = {bytes, 2 * value->words};
    bool whole = value->words == (size_t)value->reg->words;
    Buffer text = {0};
    put_device_string(&text, content);
    put_text(&text, whole ? "" : " (a part)");
    value->state = whole ? VALUE_MARKER : VALUE_HALF;
    value->label = keep_text(values, buffer_text(&text));
    value->raw = (int64_t)(hash_bytes(0, content) >> 32);
    buffer_free(&text);
}

// A master may write a 32-bit number as two requests, in either order. True if this one completes it.
static bool complete_half(const Reading *reading, int32_t address, int32_t other, uint16_t word, uint16_t *other_word) {
    HalfWrite *half = &reading->station->half;
    Nanos gap = reading->time - half->time;
    if (half->present && half->address == address && half->word == word && half->completed) {
        *other_word = half->other_word;
        return true;
    }
    // If the capture began between two halves, the short gap shows which ones belong together.
    bool completes = half->present && half->address == other && (!half->completed || gap < half->gap / 2);
    *other_word = half->word;
    *half = (HalfWrite){true, completes, address, word, *other_word, reading->time, gap};
    return completes;
}

APART static void decode_half(Values *values, const Reading *reading, bool is_first, Value *value) {
    int32_t address = reading->range.address + (int32_t)value->word, other = address + (is_first ? 1 : -1);
    uint16_t word = reading->words[value->word], other_word;
    if (reading->written && reading->range.count == 1 && value->reg->words == 2 &&
        complete_half(reading, address, other, word, &other_word)) {
        note_fact(values, (Fact){.table = value->table, .address = other, .word = other_word, .half = true});
        value->address -= !is_first;
        interpret(values, reading,
                  (uint16_t[MAX_NUMBER_WORDS]){is_first ? word : other_word, is_first ? other_word : word}, value);
        return;
    }
    value->state = VALUE_HALF;
    value->low_half = is_first == value->reg->low_word_first;
}

// The value that starts at word `i`, whose register is `at`. `address` is that word's in the profile.
// True if the message holds only a part of that register's number.
static bool decode_value(Values *values, const Reading *reading, const Register *at, int32_t address, int32_t i,
                         Value *value) {
    Range range = reading->range;
    uint16_t word = reading->words[i];
    clear_in_line(value, sizeof *value);
    value->table = range.table;
    value->address = range.present ? range.address + i + reading->number_offset : UNPLACED;
    value->number_offset = reading->number_offset;
    value->at = value->reg = at;
    value->word = (size_t)i;
    value->words = 1;
    value->raw = reading->signed_words ? (int16_t)word : word;
    value->decimals = -1;
    if (!at || at->reserved) {
        if (range.present && reading->station->device && !table_has_bits(range.table))
            value_mark(value, reading->station->device->markers, (int16_t)word, false);
    } else if (at->type == TYPE_STRING) {
        value->words = (size_t)MIN(at->address + at->words - address, range.count - i);
        decode_string(values, reading->words + i, value);
    } else if (at->address == address && i + at->words <= range.count) {
        value->words = (size_t)at->words;
        interpret(values, reading, reading->words + i, value);
    } else {
        decode_half(values, reading, at->address == address, value);
        return true;
    }
    return false;
}

// Gives the profile's address of the first word.
APART static int32_t decode_all(Values *values, const Reading *reading) {
    const Device *device = reading->range.present ? reading->station->device : NULL;
    Range range = reading->range;
    if (device)
        gather_fresh(values, reading);
    int32_t first = range.address - (device ? origin_of(values, reading) : 0);
    bool halves = false;
    for (int32_t i = 0; i < range.count;) {
        const Register *at = device ? device_register(device, range.table, first + i) : NULL;
        Value *value = &values->items[values->count++];
        halves |= decode_value(values, reading, at, first + i, i, value);
        i += (int32_t)value->words;
    }
    if (!reading->station->device && !reading->signed_words && !table_has_bits(range.table))
        guess_floats(reading->words, values->count, values->items);
    if (device && reading->trusted)
        keep_fresh(values, reading, false);
    if (reading->written && !halves)
        reading->station->half.present = false;
    return first;
}

static bool may_bear_on_scales(const Register *reg) {
    return reg && (reg->needed || (reg->scale && reg->scale->redirects));
}

// Such a text lasts for one record.
static bool has_made_text(const Value *value) {
    return value->reg && (value->reg->has_show || value->reg->type == TYPE_STRING);
}

// False if a change may bear on other values too.
static bool decode_changes(Values *values, const Reading *reading, LastReply *last) {
    const uint16_t *words = reading->words;
    for (Value *value = last->values, *end = value + last->value_count; value < end; value++) {
        bool changed = last->words[value->word] != words[value->word];
        for (size_t i = 1; i < value->words; i++)
            changed |= last->words[value->word + i] != words[value->word + i];
        if (changed && may_bear_on_scales(value->at))
            return false;
        if (changed || has_made_text(value))
            decode_value(values, reading, value->at, last->first + (int32_t)value->word, (int32_t)value->word, value);
    }
    return true;
}

static void decode_poll(Values *values, const Reading *reading) {
    const Station *station = reading->station;
    Range range = reading->range;
    ReplyKey key = {stations_revision(reading->stations, station),
                    station->slot,
                    (int32_t)range.table,
                    range.address,
                    range.count,
                    reading->number_offset,
                    reading->signed_words};
    LastReply *last = last_reply_place(&values->last_replies, &key);
    values->items = last->values;
    values->facts = last->facts;
    values->scales_hold = last_reply_is(last, &key);
    bool is_decoded = values->scales_hold && decode_changes(values, reading, last);
    values->scales_hold = false;
    if (!is_decoded) {
        values->texts_used = 0;
        // If this changes the station's revision, the key will not come again.
        last->key = key;
        last->first = decode_all(values, reading);
        last->value_count = values->count;
        last->fact_count = values->fact_count;
    }
    values->count = last->value_count;
    values->fact_count = last->fact_count;
    memcpy(last->words, reading->words, (size_t)range.count * sizeof *last->words);
}

void values_decode(Values *values, const Reading *reading) {
    if (reading->trusted && reading->station->device && reading->range.present &&
        reading->range.count <= LONGEST_KEPT_REPLY)
        decode_poll(values, reading);
    else
        decode_all(values, reading);
}
