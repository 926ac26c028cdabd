// Turns a compiled profile's registers, scales and vendor functions into C tables.
#include "dissectors/profile/walk.h"

static int compare_labels(const void *a, const void *b) {
    int64_t left = ((const Label *)a)->raw, right = ((const Label *)b)->raw;
    return (left > right) - (left < right);
}

Labels read_labels(const Walk *walk, const char *key) {
    lua_State *lua = walk->lua;
    if (!enter(walk, key))
        return (Labels){0};
    // Many registers share one table, and so share its copy.
    lua_pushvalue(lua, -1);
    if (lua_rawget(lua, walk->anchors) != LUA_TUSERDATA) {
        leave(walk);
        size_t count = count_entries(lua), filled = 0;
        Label *items = lua_newuserdatauv(lua, count * sizeof *items, 0);
        for (lua_pushnil(lua); lua_next(lua, -3); lua_pop(lua, 1))
            items[filled++] = (Label){code_key(lua), lua_tostring(lua, -1)};
        qsort(items, count, sizeof *items, compare_labels);
        lua_pushvalue(lua, -2);
        lua_pushvalue(lua, -2);
        lua_rawset(lua, walk->anchors);
    }
    Labels result = {lua_touserdata(lua, -1), length(walk) / sizeof(Label)};
    lua_pop(lua, 2);
    return result;
}

static void read_form(const Walk *walk, Form *form) {
    *form = (Form){.decimals = whole(walk, "decimals", -1),
                   .exponent = whole(walk, "exponent", 0),
                   .unknown = flag(walk, "unscaled"),
                   .idle = flag(walk, "idle"),
                   .unit = text(walk, "unit"),
                   .context = text(walk, "context"),
                   .choices = read_labels(walk, "enum"),
                   .markers = read_labels(walk, "markers"),
                   .faults = read_labels(walk, "faults"),
                   .target = register_at(walk, "target")};
    if (enter(walk, "range")) {
        form->range = (Bounds){true, number(walk, "low", 0), number(walk, "high", 0)};
        leave(walk);
    }
    if (enter(walk, "also")) {
        form->also = (Also){true, number(walk, "factor", 1), number(walk, "offset", 0), whole(walk, "decimals", 0),
                            text(walk, "unit")};
        leave(walk);
    }
}

void tables_read_form(lua_State *lua, int anchors, const Device *device, Form *form) {
    read_form(&(Walk){lua, anchors, (Register *)device->registers}, form);
}

static Conversion conversion(const Walk *walk) {
    double factor = number(walk, "factor", 1), offset = number(walk, "offset", 0);
    return (Conversion){factor != 1 || offset != 0, factor, offset, whole(walk, "factor_places", 0),
                        whole(walk, "offset_places", 0)};
}

static void read_bit_field(const Walk *walk, void *item) {
    *(BitField *)item = (BitField){.first = whole(walk, "first", 0),
                                   .width = whole(walk, "width", 1),
                                   .name = text(walk, "name"),
                                   .choices = read_labels(walk, "enum"),
                                   .fault = flag(walk, "fault"),
                                   .is_quantity = flag(walk, "is_quantity"),
                                   .is_signed = flag(walk, "signed"),
                                   .unit = text(walk, "unit"),
                                   .decimals = whole(walk, "decimals", 0),
                                   .conversion = conversion(walk)};
}

// What a register and a vendor's field have in common.
static void read_encoding(const Walk *walk, Register *reg) {
    const char *type = text(walk, "type");
    while (reg->type + 1 < TYPES && strcmp(type, type_name(reg->type)) != 0)
        reg->type++;
    reg->name = text(walk, "name");
    reg->words = whole(walk, "words", 1);
    reg->low_word_first = is_text(walk, "word_order", "low-first");
    reg->low_byte_first = is_text(walk, "byte_order", "low-first");
    reg->conversion = conversion(walk);
    read_form(walk, &reg->form);
    reg->bits = list(walk, "bits", sizeof(BitField), read_bit_field, &reg->bit_count);
    reg->has_bits = reg->bits;
}

static void read_register(const Walk *walk, const Scale *scales, Register *reg) {
    read_encoding(walk, reg);
    reg->table = table_named(text(walk, "table"));
    reg->address = whole(walk, "address", 0);
    reg->number = text(walk, "register");
    reg->title = text(walk, "title");
    reg->readable = !is_text(walk, "access", "w");
    reg->writable = !is_text(walk, "access", "r");
    reg->reserved = flag(walk, "reserved");
    reg->secret = flag(walk, "secret");
    reg->has_show = flag(walk, "show");
    reg->eeprom = flag(walk, "eeprom");
    reg->eeprom_advice = text(walk, "eeprom");
    reg->forbidden = text(walk, "forbidden");
    reg->doubt = text(walk, "doubt");
    reg->same_as = register_at(walk, "same_as");
    reg->twin = register_at(walk, "twin");
    if (enter(walk, "scale")) {
        reg->scale = &scales[whole(walk, "index", 1) - 1];
        leave(walk);
    }
}

static void read_scale(const Walk *walk, void *item) {
    Scale *scale = item;
    scale->index = (size_t)whole(walk, "index", 1) - 1;
    scale->redirects = flag(walk, "redirects");
    enter(walk, "inputs");
    scale->input_count = length(walk);
    for (size_t i = 0; i < scale->input_count; i++) {
        enter_item(walk, i);
        this_register(walk)->needed = true;
        scale->inputs[i] = this_register(walk);
        leave(walk);
    }
    leave(walk);
    enter(walk, "decisive");
    for (size_t i = 0; i < scale->input_count; i++) {
        enter_item(walk, i);
        scale->decisive[i] = lua_toboolean(walk->lua, -1);
        leave(walk);
    }
    leave(walk);
}

void read_registers(Walk *walk, Device *device) {
    enter(walk, "registers");
    device->register_count = length(walk);
    device->registers = walk->registers = make(walk, device->register_count, sizeof(Register));
    leave(walk);
    device->scales = list(walk, "scales", sizeof(Scale), read_scale, &device->scale_count);
    enter(walk, "registers");
    for (size_t i = 0; i < device->register_count; i++) {
        enter_item(walk, i);
        walk->registers[i].index = i;
        read_register(walk, device->scales, &walk->registers[i]);
        device->has_twins |= walk->registers[i].twin != NULL;
        for (size_t later = (size_t)walk->registers[i].table + 1; later <= TABLES; later++)
            device->first[later] = i + 1;
        leave(walk);
    }
    leave(walk);
}

static void read_vendor_field(const Walk *walk, void *item) {
    VendorField *field = item;
    field->at = (size_t)whole(walk, "at", 0);
    field->size = (size_t)whole(walk, "length", 0);
    read_encoding(walk, &field->reg);
}

static VendorMessage vendor_message(const Walk *walk, const char *key) {
    if (!enter(walk, key))
        return (VendorMessage){0};
    VendorMessage message = {.present = true,
                             .length = (size_t)whole(walk, "length", 0),
                             .count_size = (size_t)whole(walk, "count_size", 0),
                             .count_at = (size_t)whole(walk, "count_at", 0),
                             .count_unit = (size_t)whole(walk, "count_unit", 1)};
    message.fields = list(walk, "fields", sizeof(VendorField), read_vendor_field, &message.field_count);
    leave(walk);
    return message;
}

static void read_vendor_function(const Walk *walk, void *item) {
    *(VendorFunction *)item = (VendorFunction){whole(walk, "code", 0), text(walk, "name"),
                                               vendor_message(walk, "request"), vendor_message(walk, "reply")};
}

void read_vendor_functions(const Walk *walk, Device *device) {
    device->vendor_functions =
        list(walk, "vendor_functions", sizeof(VendorFunction), read_vendor_function, &device->vendor_function_count);
}
