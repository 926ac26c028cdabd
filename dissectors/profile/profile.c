#include "dissectors/profile/profile.h"

#include <lualib.h>
#include <stdio.h>

#include "core/embedded.h"
#include "dissectors/profile/script_state.h"

static const Limit LOAD_LIMIT = {20000000, 2 * SECOND};

typedef struct {
    const char *module;
    Modules modules;
    bool outline;
    Buffer text, file, main_file;
} Load;

static const void *keep(lua_State *lua, const void *data, size_t size) {
    lua_getfield(lua, LUA_REGISTRYINDEX, ANCHORS_KEY);
    void *copy = tables_allocate(lua, lua_gettop(lua), size + 1, 1);
    lua_pop(lua, 1);
    return size ? memcpy(copy, data, size) : copy;
}

static void remember_source(lua_State *lua, const char *module, Bytes text) {
    Script *script = script_of(lua);
    if (script->device.source_count == MAX_SOURCES)
        luaL_error(lua, "a profile may have %d files at most", MAX_SOURCES);
    script->sources[script->device.source_count++] =
        (Source){keep(lua, module, strlen(module)), {keep(lua, text.data, text.length), text.length}};
    script->device.sources = script->sources;
}

static bool read_built_in(const char *module, Buffer *text, Buffer *file) {
    put_format(file, "lua/profiles/%s", module);
    for (char *c = file->data; (c = strchr(c, '.'));)
        *c = '/';
    put_text(file, ".lua");
    const Embedded *found = embedded_find(strcmp(module, "helpers") == 0 ? "lua/helpers.lua" : buffer_text(file));
    if (found)
        put_bytes(text, found->content.data, found->content.length);
    return found;
}

// The `read` that lua/sandbox.lua is given.
static int read_module(lua_State *lua) {
    Load *load = lua_touserdata(lua, lua_upvalueindex(1));
    const char *module = luaL_checkstring(lua, 1);
    if (strlen(module) > MAX_MODULE_NAME)
        return 0;
    load->text.length = load->file.length = 0;
    bool is_users = load->modules.read && load->modules.read(load->modules.context, module, &load->text, &load->file);
    if (is_users) {
        if (load->text.length > MAX_SOURCE_SIZE)
            luaL_error(lua, "%s: a profile's file may have %d kB at most", buffer_text(&load->file),
                       MAX_SOURCE_SIZE / 1024);
        remember_source(lua, module, buffer_bytes(&load->text));
    } else {
        load->text.length = load->file.length = 0;
        if (!read_built_in(module, &load->text, &load->file))
            return 0;
    }
    if (!load->main_file.length)
        put_text(&load->main_file, buffer_text(&load->file));
    script_of(lua)->takes_long_strings = true;
    lua_pushlstring(lua, buffer_text(&load->text), load->text.length);
    script_of(lua)->takes_long_strings = false;
    lua_pushstring(lua, buffer_text(&load->file));
    lua_pushboolean(lua, !is_users);
    return 3;
}

static int load_own(lua_State *lua) {
    const char *name = lua_pushfstring(lua, "@lua/%s.lua", luaL_checkstring(lua, 1));
    const Embedded *found = embedded_find(name + 1);
    if (!found || luaL_loadbufferx(lua, (const char *)found->content.data, found->content.length, name, "t") != LUA_OK)
        return lua_error(lua);
    lua_call(lua, 0, 1);
    return 1;
}

// The `require` of the project's own modules.
static int require_own(lua_State *lua) {
    luaL_requiref(lua, luaL_checkstring(lua, 1), load_own, 0);
    return 1;
}

static void push_own_function(lua_State *lua, const char *module, const char *function) {
    lua_getglobal(lua, module);
    lua_getfield(lua, -1, function);
    lua_remove(lua, -2);
}

static void prepare(lua_State *lua) {
    luaL_requiref(lua, LUA_GNAME, luaopen_base, 1);
    luaL_requiref(lua, LUA_STRLIBNAME, luaopen_string, 1);
    luaL_requiref(lua, LUA_TABLIBNAME, luaopen_table, 1);
    luaL_requiref(lua, LUA_MATHLIBNAME, luaopen_math, 1);
    lua_register(lua, "require", require_own);
    static const char *const OWN[] = {"sandbox", "schema"};
    for (size_t i = 0; i < COUNT(OWN); i++)
        luaL_requiref(lua, OWN[i], load_own, 1);
    lua_pushliteral(lua, "");
    lua_getmetatable(lua, -1);
    push_own_function(lua, "sandbox", "strings");
    lua_call(lua, 0, 1);
    lua_setfield(lua, -2, "__index");
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, STATES_KEY);
    lua_settop(lua, 0);
}

static int load_protected(lua_State *lua) {
    Load *load = lua_touserdata(lua, 1);
    prepare(lua);
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, ANCHORS_KEY);
    push_own_function(lua, "schema", load->outline ? "outline" : "compile");
    push_own_function(lua, "sandbox", "run");
    lua_pushstring(lua, load->module);
    lua_pushlightuserdata(lua, load);
    lua_pushcclosure(lua, read_module, 1);
    lua_call(lua, 2, 1);
    lua_pushstring(lua, buffer_text(&load->main_file));
    lua_call(lua, 2, 1);
    tables_read_device(lua, 1, &script_of(lua)->device);
    lua_setfield(lua, LUA_REGISTRYINDEX, PROFILE_KEY);
    lua_gc(lua, LUA_GCCOLLECT);
    return 0;
}

Device *profile_load(const char *module, Modules modules, bool outline, Problem *problem) {
    Script *script = script_new(modules.allowance);
    // Counting instructions makes Lua several times slower, and the built-in profiles are tested.
    script->limited = modules.read;
    Load load = {.module = module, .modules = modules, .outline = outline};
    bool loaded = script_run(script, load_protected, &load, LOAD_LIMIT, problem);
    if (!loaded && load.main_file.length && !strstr(problem->text, ".lua:"))
        problem_set(problem, "%s: %s", buffer_text(&load.main_file), problem->text);
    buffer_free(&load.text);
    buffer_free(&load.file);
    buffer_free(&load.main_file);
    if (loaded)
        return &script->device;
    script_free(script);
    return NULL;
}

void profile_free(Device *device) {
    if (device)
        script_free(device->script);
}
