#include "dissectors/profile/script.h"

#include <math.h>
#include <stdio.h>

#include "dissectors/profile/script_state.h"

static const Limit CALL_LIMIT = {200000, 250 * MILLISECOND};
enum { PAID_BY_FRAME = 2000, PAID_BY_BYTE = 100 };

typedef struct {
    const Scale *scale;
    const Register *reg;
    const Inputs *inputs;
    int64_t raw;
    size_t procedure;
    int slot;
    const ProcedureEvent *event;
    void *result;
    Identity identity; // given for what runs through a function of the schema, as each scale does
} Call;

static void add_news(Script *script, const char *text) {
    if (script->has_news)
        problem_set(&script->news, "%s; %s", script->news.text, text);
    else
        problem_set(&script->news, "profile %s: %s", script->device.id, text);
    script->has_news = true;
}

static void note_failure(Script *script, const Call *arguments, Problem *problem) {
    // A scale's errors name it already.
    if (arguments->reg)
        problem_set(problem, "show of %s: %s", arguments->reg->name ? arguments->reg->name : arguments->reg->number,
                    problem->text);
    else if (arguments->event)
        problem_set(problem, "procedure %zu: %s", arguments->procedure + 1, problem->text);
    if (script->hit_limit) {
        script->switched_off[script->switched_off_count++] = arguments->identity;
        problem_set(problem, "%s (the function is switched off)", problem->text);
    }
    if (script->hit_limit || !script->failed)
        add_news(script, problem->text);
    script->failed |= !script->hit_limit;
}

static void call(const Device *device, lua_CFunction action, Call *arguments) {
    Script *script = device->script;
    Problem problem;
    if (script->all_off)
        return;
    if (!script_run(script, action, arguments, CALL_LIMIT, &problem) && !script_is_spent(script))
        note_failure(script, arguments, &problem);
    script->all_off = script_is_spent(script) || script->switched_off_count == MOST_SWITCHED_OFF;
    if (script->all_off)
        add_news(script, "its functions take too long, and are all switched off");
}

void script_pay(const Device *device, size_t length) {
    if (USUALLY(!device->script->limited))
        return;
    Allowance *allowance = device->script->allowance;
    allowance->spent = MAX(allowance->spent - PAID_BY_FRAME - PAID_BY_BYTE * (int64_t)length, 0);
}

const char *script_take_error(const Device *device) {
    Script *script = device->script;
    if (USUALLY(!script->has_news))
        return NULL;
    script->has_news = false;
    return script->news.text;
}

// Notes which function is on top of the stack, and tells if it may be called.
static bool is_on(lua_State *lua, Call *arguments) {
    const Script *script = script_of(lua);
    if (!arguments->identity.source && script->limited) {
        lua_Debug debug;
        lua_pushvalue(lua, -1);
        lua_getinfo(lua, ">S", &debug);
        arguments->identity = (Identity){debug.source, debug.linedefined};
    }
    for (const Identity *off = script->switched_off; off < script->switched_off + script->switched_off_count; off++)
        if (off->source == arguments->identity.source && off->line == arguments->identity.line)
            return false;
    return true;
}

// Pushes profile[list][index + 1][function], and leaves what led to it below.
static void push_function(lua_State *lua, const char *list, size_t index, const char *function) {
    luaL_checkstack(lua, 32, NULL);
    lua_getfield(lua, LUA_REGISTRYINDEX, PROFILE_KEY);
    lua_getfield(lua, -1, list);
    lua_rawgeti(lua, -1, (lua_Integer)index + 1);
    lua_getfield(lua, -1, function);
}

static int push_inputs(lua_State *lua, const Scale *scale, const Inputs *inputs) {
    size_t count = scale ? scale->input_count : 0;
    for (size_t i = 0; i < count; i++) {
        if (inputs->raw[i] == UNKNOWN_INPUT)
            lua_pushnil(lua);
        else
            lua_pushinteger(lua, inputs->raw[i]);
    }
    return (int)count;
}

static int evaluate_protected(lua_State *lua) {
    Call *arguments = lua_touserdata(lua, 1);
    Evaluated *result = arguments->result;
    lua_newtable(lua);
    int anchors = lua_gettop(lua);
    push_function(lua, "scales", arguments->scale->index, "evaluate");
    if (!is_on(lua, arguments))
        return 0;
    lua_call(lua, push_inputs(lua, arguments->scale, arguments->inputs), 1);
    tables_read_form(lua, anchors, &script_of(lua)->device, &result->form);
    lua_setfield(lua, anchors, "form");
    lua_settop(lua, anchors);
    result->anchor = luaL_ref(lua, LUA_REGISTRYINDEX);
    return 0;
}

void script_release(const Device *device, Evaluated *result) {
    if (result->anchor > 0)
        luaL_unref(device->script->lua, LUA_REGISTRYINDEX, result->anchor);
    *result = (Evaluated){0};
}

SELDOM void script_evaluate(const Device *device, const Scale *scale, const Inputs *inputs, Evaluated *result) {
    script_release(device, result);
    call(device, evaluate_protected, &(Call){.scale = scale, .inputs = inputs, .result = result, .identity = {scale}});
    if (!result->anchor)
        result->form = (Form){.decimals = -1, .unknown = true};
    result->valid = true;
    result->inputs = *inputs;
}

static int show_protected(lua_State *lua) {
    Call *arguments = lua_touserdata(lua, 1);
    Shown *shown = arguments->result;
    push_function(lua, "registers", arguments->reg->index, "show");
    if (!is_on(lua, arguments))
        return 0;
    lua_pushinteger(lua, arguments->raw);
    lua_call(lua, 1 + push_inputs(lua, arguments->reg->scale, arguments->inputs), 2);
    shown->has_text = lua_type(lua, -2) == LUA_TSTRING;
    if (shown->has_text)
        snprintf(shown->text, sizeof shown->text, "%s", lua_tostring(lua, -2));
    shown->number = lua_tonumber(lua, -1);
    shown->has_number = lua_type(lua, -1) == LUA_TNUMBER && isfinite(shown->number);
    return 0;
}

void script_show(const Device *device, const Register *reg, int64_t raw, const Inputs *inputs, Shown *shown) {
    shown->has_text = shown->has_number = false;
    call(device, show_protected, &(Call){.reg = reg, .raw = raw, .inputs = inputs, .result = shown});
}

typedef struct {
    Range range;
    bool written;
    int32_t setting;
} Placing;

static int place_protected(lua_State *lua) {
    Call *arguments = lua_touserdata(lua, 1);
    Placing *placing = arguments->result;
    lua_getfield(lua, LUA_REGISTRYINDEX, PROFILE_KEY);
    lua_getfield(lua, -1, "place");
    if (!is_on(lua, arguments))
        return 0;
    lua_pushinteger(lua, placing->range.address);
    lua_pushinteger(lua, placing->range.count);
    lua_pushboolean(lua, placing->written);
    if (placing->setting != UNKNOWN_INPUT)
        lua_pushinteger(lua, placing->setting);
    lua_call(lua, 3 + (placing->setting != UNKNOWN_INPUT), 1);
    placing->range.address = (int32_t)lua_tointeger(lua, -1);
    return 0;
}

int32_t script_place(const Device *device, Range range, bool written, int32_t setting) {
    Placing placing = {range, written, setting};
    call(device, place_protected, &(Call){.result = &placing, .identity = {device}});
    return placing.range.address;
}

static void push_event(lua_State *lua, const ProcedureEvent *event) {
    lua_createtable(lua, 0, 6);
    lua_pushstring(lua, event->kind);
    lua_setfield(lua, -2, "kind");
    lua_pushnumber(lua, in_seconds(event->time));
    lua_setfield(lua, -2, "time");
    lua_pushstring(lua, table_name(event->range.table));
    lua_setfield(lua, -2, "table");
    lua_pushinteger(lua, event->range.address);
    lua_setfield(lua, -2, "address");
    lua_pushinteger(lua, event->range.count);
    lua_setfield(lua, -2, "count");
    if (!event->words)
        return;
    lua_createtable(lua, 0, event->range.count);
    for (int32_t i = 0; i < event->range.count; i++) {
        lua_pushinteger(lua, event->words[i]);
        lua_rawseti(lua, -2, event->range.address + i);
    }
    lua_setfield(lua, -2, "values");
}

static int step_protected(lua_State *lua) {
    Call *arguments = lua_touserdata(lua, 1);
    ProcedureStep *step = arguments->result;
    lua_getfield(lua, LUA_REGISTRYINDEX, STATES_KEY);
    lua_Integer key = (lua_Integer)arguments->procedure << 16 | arguments->slot;
    if (lua_rawgeti(lua, -1, key) != LUA_TTABLE) {
        lua_newtable(lua);
        lua_pushvalue(lua, -1);
        lua_rawseti(lua, -4, key);
    }
    int state = lua_gettop(lua);
    push_function(lua, "procedures", arguments->procedure, "step");
    if (!is_on(lua, arguments))
        return 0;
    lua_pushvalue(lua, state);
    push_event(lua, arguments->event);
    lua_call(lua, 2, 1);
    if (lua_type(lua, -1) == LUA_TSTRING)
        snprintf(step->complaint, sizeof step->complaint, "%s", lua_tostring(lua, -1));
    lua_getfield(lua, state, "awake");
    step->awake = lua_toboolean(lua, -1);
    return 0;
}

void script_step(const Device *device, size_t procedure, int slot, const ProcedureEvent *event, ProcedureStep *step) {
    step->awake = false;
    step->complaint[0] = '\0';
    call(device, step_protected, &(Call){.procedure = procedure, .slot = slot, .event = event, .result = step});
}
