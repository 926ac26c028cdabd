// Turns a compiled profile into a Device: its layout, dialect and rules.
#include "dissectors/profile/walk.h"

void *tables_allocate(lua_State *lua, int anchors, size_t count, size_t size) {
    void *memory = memset(lua_newuserdatauv(lua, count * size, 0), 0, count * size);
    lua_pushboolean(lua, true);
    lua_rawset(lua, anchors);
    return memory;
}

static void index_table(const Walk *walk, Device *device, Table table) {
    const Register *registers = device->registers + device->first[table];
    size_t count = device->first[table + 1] - device->first[table];
    device->span[table] = count ? registers[count - 1].address + registers[count - 1].words : 0;
    uint16_t *places = make(walk, (size_t)device->span[table], sizeof *places);
    int32_t address = 0;
    for (size_t i = 0; i < count; i++)
        while (address < registers[i].address + registers[i].words)
            places[address++] = (uint16_t)i;
    device->places[table] = places;
}

static void read_layout(const Walk *walk, Device *device) {
    device->hex_numbers = is_text(walk, "numbering", "hex");
    device->low_word_first = is_text(walk, "word_order", "low-first");
    device->markers = read_labels(walk, "markers");
    device->origin = register_at(walk, "origin");
    if (enter(walk, "placing")) {
        device->placing = register_at(walk, "setting");
        leave(walk);
    }
    for (int table = 0; table < TABLES; table++) {
        index_table(walk, device, (Table)table);
        enter(walk, "home");
        device->home[table] = table_named(text(walk, table_name((Table)table)));
        leave(walk);
        device->base[table] = -1;
        if (enter(walk, "numbering")) {
            device->base[table] = whole(walk, table_name((Table)table), -1);
            leave(walk);
        }
    }
}

static void read_timing(const Walk *walk, Timing *timing) {
    enter(walk, "timing");
    *timing = (Timing){
        .gap_inside = {number(walk, "gap_inside_bits", 0), number(walk, "gap_inside_chars", 0)},
        .silence_before = {number(walk, "silence_before_bits", 0), number(walk, "silence_before_chars", 0)},
        .silence_after_response = milliseconds(walk, "silence_after_response_ms"),
        .shared_line_only = flag(walk, "shared_line_only"),
        .response = milliseconds(walk, "response_ms"),
        .retries = whole(walk, "retries", 0),
    };
    if (enter(walk, "response_delay")) {
        Register *reg = register_at(walk, "register");
        reg->needed = true;
        timing->delay_register = reg;
        timing->delay_step = milliseconds(walk, "step_ms");
        timing->delay_max = milliseconds(walk, "max_ms");
        timing->delay_overlaps = flag(walk, "overlaps");
        leave(walk);
    }
    leave(walk);
}

static void read_u32_item(const Walk *walk, void *item) {
    *(uint32_t *)item = (uint32_t)lua_tointeger(walk->lua, -1);
}

static void read_word_item(const Walk *walk, void *item) {
    *(uint16_t *)item = (uint16_t)lua_tointeger(walk->lua, -1);
}

static void read_text_item(const Walk *walk, void *item) {
    *(const char **)item = lua_tostring(walk->lua, -1);
}

static void read_proof(const Walk *walk, void *item) {
    size_t count;
    const uint16_t *values = list(walk, "values", sizeof(uint16_t), read_word_item, &count);
    Range range = {table_named(text(walk, "table")), whole(walk, "address", 0), (int32_t)count, count > 0};
    *(Proof *)item = (Proof){text(walk, "protocol"), range, values};
}

static void read_hint(const Walk *walk, void *item) {
    int32_t first = whole(walk, "first", 0);
    *(Range *)item = (Range){table_named(text(walk, "table")), first, whole(walk, "last", 0) - first + 1, true};
}

static void read_procedures(const Walk *walk, Device *device) {
    enter(walk, "procedures");
    device->procedure_count = MIN(length(walk), MOST_PROCEDURES);
    Procedure *procedures = make(walk, device->procedure_count, sizeof *procedures);
    for (size_t i = 0; i < device->procedure_count; i++) {
        enter_item(walk, i);
        procedures[i].ignores_repeats = flag(walk, "ignores_repeats");
        enter(walk, "on");
        for (size_t r = 0; r < length(walk); r++) {
            enter_item(walk, r);
            this_register(walk)->wakes |= UINT64_C(1) << i;
            leave(walk);
        }
        lua_pop(walk->lua, 2);
    }
    device->procedures = procedures;
    leave(walk);
}

static void read_functions(const Walk *walk, Device *device) {
    lua_State *lua = walk->lua;
    size_t count;
    const uint32_t *functions = list(walk, "functions", sizeof(uint32_t), read_u32_item, &count);
    device->lists_functions = count > 0;
    for (size_t i = 0; i < count; i++)
        device->has_function[functions[i]] = true;
    read_vendor_functions(walk, device);
    device->diagnostics = list(walk, "diagnostics", sizeof(uint32_t), read_u32_item, &device->diagnostic_count);
    enter(walk, "max_count");
    CountLimit *limits = make(walk, count_entries(lua), sizeof *limits);
    for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1))
        limits[device->max_count_count++] = (CountLimit){(int)code_key(lua), (int32_t)lua_tointeger(lua, -1)};
    device->max_counts = limits;
    leave(walk);
    device->exceptions = read_labels(walk, "exceptions");
    if (lua_getfield(lua, -1, "broadcast") == LUA_TBOOLEAN)
        device->broadcast = lua_toboolean(lua, -1) ? BROADCAST_OBEYED : BROADCAST_IGNORED;
    leave(walk);
}

static void read_rules(const Walk *walk, Device *device) {
    device->reads_gaps = flag(walk, "reads_gaps");
    device->faults_in_writes = flag(walk, "faults_in_writes");
    device->unlisted_write = text(walk, "unlisted_write");
    if (enter(walk, "own_master")) {
        Register *mode = register_at(walk, "register");
        mode->needed = true;
        device->own_master =
            (OwnMaster){mode, whole(walk, "value", 0), whole(walk, "first", 1), whole(walk, "last", 255)};
        leave(walk);
    }
    enter(walk, "eeprom");
    device->eeprom_cycles = whole(walk, "cycles", 0);
    device->eeprom_advice = text(walk, "advice");
    leave(walk);
    enter(walk, "line");
    device->bauds = list(walk, "bauds", sizeof(uint32_t), read_u32_item, &device->baud_count);
    device->parities = text(walk, "parities");
    device->default_line = text(walk, "default");
    leave(walk);
    device->proofs = list(walk, "identify", sizeof(Proof), read_proof, &device->proof_count);
    device->hints = list(walk, "hints", sizeof(Range), read_hint, &device->hint_count);
    read_procedures(walk, device);
    device->doubts = list(walk, "doubts", sizeof(const char *), read_text_item, &device->doubt_count);
}

// Registers that hold the same number are needed together.
static void spread_needs(Register *registers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (registers[i].needed && registers[i].same_as)
            registers[registers[i].same_as->index].needed = true;
    for (size_t i = 0; i < count; i++)
        registers[i].needed |= registers[i].same_as && registers[i].same_as->needed;
}

void tables_read_device(lua_State *lua, int anchors, Device *device) {
    Walk walk = {lua, anchors, NULL};
    luaL_checkstack(lua, 32, NULL);
    device->id = text(&walk, "id");
    device->title = text(&walk, "title");
    read_registers(&walk, device);
    read_layout(&walk, device);
    read_functions(&walk, device);
    read_timing(&walk, &device->timing);
    read_rules(&walk, device);
    spread_needs(walk.registers, device->register_count);
}
