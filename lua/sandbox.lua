-- Runs a profile's source with nothing that reaches the machine. The host adds the limits on memory and time.
local source_text = require("source_text")

local sandbox = {}

local GLOBALS = { "assert", "error", "ipairs", "next", "pairs", "select", "tonumber", "tostring", "type" }
local LIBRARIES = {
  string = { "byte", "char", "format", "len", "lower", "rep", "sub", "upper" },
  table = { "concat", "insert", "remove", "sort", "unpack" },
  math = { "abs", "ceil", "exp", "floor", "fmod", "huge", "log", "max", "min", "modf", "pi", "sqrt" },
}
local match = string.match
-- More than the memory limit has room for. A table with holes can claim any length.
local LONGEST_LIST = 2 ^ 21

---@param source table
---@param names string[]
---@return table
local function pick(source, names)
  local picked = {}
  for _, name in ipairs(names) do picked[name] = source[name] end
  return picked
end

--- Repeating an empty string costs time but no memory, so no limit would stop it.
---@param text string
---@param count integer
---@return string
local function bounded_rep(text, count)
  return string.rep(text, math.min(count, 2 ^ 20))
end

--- The host can stop a profile only between instructions, so no one call of a library may take long.
---@param shift function table.insert or table.remove
---@return function
local function bounded_shift(shift)
  return function(list, ...)
    if type(list) ~= "table" then error("the list is " .. type(list) .. ", not a table", 2) end
    if #list > LONGEST_LIST then error("the list is too long", 2) end
    return shift(list, ...)
  end
end

--- Each comparison runs as instructions, for the same reason.
---@param list table
---@param before (fun(a: any, b: any): boolean)?
local function stoppable_sort(list, before)
  table.sort(list, function(a, b)
    if before then return (before(a, b)) end
    return a < b
  end)
end

--- The string functions that a profile may use. The engine also makes them the methods of strings.
---@return table
function sandbox.strings()
  local strings = pick(string, LIBRARIES.string)
  strings.rep = bounded_rep
  return strings
end

--- Runs module `name` and gives what it returns. `read` gives a module's source and file name, or nil; and true if the
--- source is known to be UTF-8.
---@param name string
---@param read fun(name: string): string?, string?, boolean?
---@return any
function sandbox.run(name, read)
  local env, loaded, loading = pick(_G, GLOBALS), {}, {}
  for library, names in pairs(LIBRARIES) do env[library] = pick(_G[library], names) end
  env.string = sandbox.strings()
  env.table.insert, env.table.remove, env.table.sort = bounded_shift(table.insert), bounded_shift(table.remove), stoppable_sort

  ---@param module string
  ---@return any
  local function run(module)
    if loaded[module] == nil then
      if loading[module] then error("module '" .. module .. "' requires itself", 3) end
      local source, file, is_utf8 = read(module)
      if not source then error("there is no module '" .. module .. "'", 3) end
      if source:sub(1, 1) == "\27" then error(file .. ": a profile must be Lua source, not a binary chunk", 0) end
      local chunk, problem = load(is_utf8 and source or source_text(source), "@" .. file, "t", env)
      if not chunk then error(problem, 0) end
      loading[module] = true
      loaded[module] = chunk() or false
    end
    return loaded[module]
  end

  ---@param module string
  ---@return any
  function env.require(module)
    if type(module) ~= "string" or not match(module, "^[%w_-][%w_.-]*$") then
      error("require takes a module name such as 'oven.alarms'", 2)
    end
    return (run(module))
  end

  return run(name)
end

return sandbox
