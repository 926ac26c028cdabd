-- The checks that a profile's keys must pass. Each takes a value and its name, and gives the value or raises the cause.
local checks = {}
local floor, next, pairs, type = math.floor, next, pairs, type

---@alias Check fun(value: any, name: string): any

---@param pattern string
---@param ... any
function checks.fail(pattern, ...)
  error(string.format(pattern, ...), 0)
end
local fail = checks.fail

--- Calls `action`, and says where it was if it fails.
---@param place string
---@param action function
---@param ... any
---@return any
function checks.within(place, action, ...)
  local ok, result = pcall(action, ...)
  if not ok then fail("%s: %s", place, tostring(result)) end
  return result
end

---@param value any
---@return string
function checks.describe(value)
  if type(value) == "string" then return '"' .. value .. '"' end
  if type(value) == "table" or type(value) == "function" then return "a " .. type(value) end
  return tostring(value)
end

---@param wanted string
---@param accepts fun(value: any): any
---@return Check
function checks.that(wanted, accepts)
  return function(value, name)
    if not accepts(value) then fail("%s must be %s, not %s", name, wanted, checks.describe(value)) end
    return value
  end
end

---@type Check
function checks.text(value, name)
  if type(value) == "string" and #value <= 600 then return value end
  fail("%s must be a string of at most 600 bytes, not %s", name, checks.describe(value))
end

checks.flag = checks.that("true or false", function(v) return type(v) == "boolean" end)
checks.table = checks.that("a table", function(v) return type(v) == "table" end)
checks.func = checks.that("a function", function(v) return type(v) == "function" end)
checks.number = checks.that("a number", function(v) return type(v) == "number" and math.abs(v) < 1e39 end)
checks.amount = checks.that("a number from 0 to 100000", function(v) return type(v) == "number" and v >= 0 and v <= 1e5 end)

---@param low integer
---@param high integer
---@return Check
function checks.whole(low, high)
  return function(value, name)
    if type(value) == "number" and value >= low and value <= high and value % 1 == 0 then return floor(value) end
    fail("%s must be a whole number from %.0f to %.0f, not %s", name, low, high, checks.describe(value))
  end
end

---@param ... string
---@return Check
function checks.one_of(...)
  local allowed = {}
  for _, word in ipairs({ ... }) do allowed[word] = true end
  return checks.that("one of " .. table.concat({ ... }, ", "), function(v) return allowed[v] end)
end

---@param check_item Check
---@return Check
function checks.list(check_item)
  return function(value, name)
    local items, count = {}, 0
    for _ in pairs(checks.table(value, name)) do count = count + 1 end
    for i = 1, count do
      if value[i] == nil then fail("%s must be a plain list", name) end
      items[i] = check_item(value[i], name .. "[" .. i .. "]")
    end
    return items
  end
end

---@param check_key Check
---@param check_value Check
---@return Check
function checks.map(check_key, check_value)
  return function(value, name)
    local copy, key_name, item_name = {}, "a key of " .. name, "an entry of " .. name
    for key, item in pairs(checks.table(value, name)) do copy[check_key(key, key_name)] = check_value(item, item_name) end
    return copy
  end
end

--- A table with known keys. `positions` names the keys that may be given by position; `required` must be there.
---@param keys table<string, Check>
---@param positions string[]?
---@param required string[]?
---@return Check
function checks.record(keys, positions, required)
  positions, required = positions or {}, required or {}
  return function(value, name)
    local copy, prefix = {}, name == "" and "" or name .. "."
    for key, item in next, checks.table(value, name) do
      local named = positions[key] or key
      local check = keys[named] or fail("unknown key %s%s", checks.describe(key), name == "" and "" or " in " .. name)
      copy[named] = check(item, prefix .. named)
    end
    for i = 1, #required do
      if copy[required[i]] == nil then fail("%s%s is missing", prefix, required[i]) end
    end
    return copy
  end
end

--- Remembers each table's result, since many rows share one enumeration.
---@param check Check
---@return Check
function checks.shared(check)
  local results = setmetatable({}, { __mode = "k" })
  return function(value, name)
    results[checks.table(value, name)] = results[value] or check(value, name)
    return results[value]
  end
end

local tables = checks.list(checks.table)

--- Naming each item for `tables` takes longer than checking it.
---@param list any
---@return boolean
local function holds_only_tables(list)
  if type(list) ~= "table" then return false end
  local count = 0
  for _ in next, list do
    count = count + 1
    if type(list[count]) ~= "table" then return false end
  end
  return true
end

--- The rows of a list whose items are rows or further lists.
---@param list table
---@param name string
---@param rows table?
---@param depth integer?
---@return table
function checks.flatten(list, name, rows, depth)
  rows, depth = rows or {}, depth or 1
  if depth > 8 then fail("%s is nested too deeply", name) end
  for _, item in ipairs(holds_only_tables(list) and list or tables(list, name)) do
    if type(item[1]) == "table" or next(item) == nil then
      checks.flatten(item, name, rows, depth + 1)
    else
      rows[#rows + 1] = item
    end
  end
  return rows
end

return checks
