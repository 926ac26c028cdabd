-- Checks a profile and puts it in the one form that the engine and the Wireshark plugin both read.
-- docs/writing-profiles.md describes the input. In the result every reference is a register, and every default is filled in.
local checks = require("checks")
local encoding = require("schema_values")
local vendor_functions = require("schema_vendor")

local schema = {}
local fail, text, flag, whole, list, map, record =
  checks.fail, checks.text, checks.flag, checks.whole, checks.list, checks.map, checks.record
local within, match, unpack = checks.within, string.match, table.unpack

---@class Register
---@field index integer its place in `Profile.registers`
---@field table string
---@field address integer
---@field words integer
---@field type string
---@field register string
---@field name string?
---@field title string
---@field scale Scale?
---@field same_as Register?

---@class Scale
---@field index integer its place in `Profile.scales`
---@field inputs Register[] what `evaluate` and a row's `show` are given
---@field decisive boolean[] for each input, whether the decimals wait for it
---@field redirects boolean it may give a `target`
---@field evaluate fun(...: integer?): table the keys that are known, and `unscaled` if the decimals are not

---@class Profile
---@field id string
---@field registers Register[] by table, then address
---@field at table<string, table<integer, Register>> the register that covers each address of each table
---@field scales Scale[]

schema.TABLES = { "holding", "input", "coil", "discrete", "setting" }
local MAX_INPUTS, MAX_PROCEDURES, MAX_EXPONENT, MAX_STRING_WORDS = 8, 64, 10, 125
local EMPTY_BY_DEFAULT = {
  "doubts", "max_count", "exceptions", "numbering", "line", "timing", "eeprom", "identify", "hints", "procedures", "vendor_functions",
}

local address = whole(0, 65535)
local table_name = checks.one_of(unpack(schema.TABLES))
local labels = encoding.labels
local reference = checks.that("a mnemonic, an address or { table, address }", function(v)
  return type(v) == "string" or type(v) == "number" or type(v) == "table"
end)
local function_key = checks.that("a code from 1 to 255, or two letters", function(v)
  return type(v) == "number" and v >= 1 and v <= 255 and v % 1 == 0 or type(v) == "string" and match(v, "^%u%u$")
end)
local bounds = record({ low = checks.number, high = checks.number }, { "low", "high" }, { "low", "high" })

---@type Check
local function range(value, name)
  local checked = bounds(value, name)
  if checked.low > checked.high then fail("%s starts above its end", name) end
  return checked
end

local SCALE_KEYS = {
  decimals = whole(0, 9), unit = text, range = range, enum = labels, markers = labels, faults = labels, context = text,
  exponent = whole(-MAX_EXPONENT, MAX_EXPONENT),
  also = record({ factor = checks.number, offset = checks.number, decimals = whole(0, 9), unit = text }, nil, { "factor" }),
  target = reference, idle = flag,
}

-- Without these, a number means nothing.
local DECISIVE = { decimals = true, exponent = true }

local row_keys = record(encoding.with_keys({
  address = address, title = text, register = text, field = text, doubt = text, forbidden = text,
  type = encoding.type(), words = whole(1, MAX_STRING_WORDS), access = checks.one_of("r", "w", "rw"), range = range,
  exponent = reference, unscaled = flag, show = checks.func, same_as = reference, twin = reference, reserved = flag, secret = flag,
  scale = function(value, name) return list(text)(type(value) == "table" and value or { value }, name) end,
  eeprom = function(value, name) return (type(value) == "string" and text or flag)(value, name) end,
}), { "address", "name", "title" }, { "address" })

---@param alias string?
---@return Check
local function rows_or(alias)
  return function(value, name) return alias and value == alias and value or checks.flatten(value, name) end
end

local profile_keys = record({
  id = checks.that("lower-case letters, digits and '-'", function(v)
    return type(v) == "string" and #v <= 40 and match(v, "^[a-z0-9][a-z0-9_-]*$")
  end),
  title = text, doubts = list(text), functions = list(whole(1, 127)), broadcast = flag, reads_gaps = flag, unlisted_write = text,
  faults_in_writes = flag, diagnostics = list(address),
  placing = record({ setting = reference, place = checks.func }, nil, { "setting", "place" }),
  own_master = record({ register = reference, value = address, first = whole(1, 255), last = whole(1, 255) }, nil, { "register", "value" }),
  max_read = whole(1, 65535), max_write = whole(1, 65535), max_count = map(function_key, whole(1, 65535)),
  exceptions = map(function_key, text), word_order = encoding.order, byte_order = encoding.order, markers = labels, origin = reference,
  vendor_functions = checks.table,
  numbering = function(value, name) return value == "hex" and value or map(table_name, whole(0, 1000000))(value, name) end,
  line = record({ bauds = list(whole(1, 100000000)), parities = text, default = text }),
  timing = record({
    gap_inside_bits = checks.amount, gap_inside_chars = checks.amount, silence_before_bits = checks.amount,
    silence_before_chars = checks.amount, silence_after_response_ms = checks.amount, response_ms = checks.amount, retries = whole(0, 100),
    shared_line_only = flag, chars_lack_start_bit = flag,
    response_delay = record({ register = reference, step_ms = checks.amount, max_ms = checks.amount, overlaps = flag },
      nil, { "register", "step_ms", "max_ms" }),
  }),
  eeprom = record({ cycles = whole(1, 2 ^ 31 - 1), all = flag, advice = text }),
  identify = list(record(
    { table = table_name, address = address, values = list(address), protocol = text }, { "table", "address", "values" })),
  hints = list(record({ table = table_name, first = address, last = address }, { "table", "first", "last" }, { "table", "first", "last" })),
  procedures = list(record({ on = list(reference), step = checks.func, ignores_repeats = flag }, nil, { "on", "step" })),
  scales = map(text, checks.table),
  holding = rows_or(), input = rows_or("holding"), coil = rows_or(), discrete = rows_or("coil"), setting = rows_or(),
}, nil, { "id" })

---@param kind string
---@param row table
---@return string
local function place_of(kind, row)
  local name = row.name or row[2]
  return kind .. " register " .. checks.describe(row.address or row[1]) .. (type(name) == "string" and " (" .. name .. ")" or "")
end

--- The number that the manual prints for an address.
---@param profile Profile
---@param kind string
---@param at integer
---@return string
function schema.number(profile, kind, at)
  if profile.numbering == "hex" then return string.format("0x%04X", at) end
  local base = profile.numbering[kind]
  return base and string.format("%05d", base + at) or string.format("%d", at)
end

---@param profile Profile
---@param kind string
---@param row table
---@return Register
local function make_register(profile, kind, row)
  local r = row_keys(row, "")
  if not r.name and not r.reserved then fail("the mnemonic is missing") end
  local is_bit = kind == "coil" or kind == "discrete"
  if is_bit and r.type then fail("a single bit has no type") end
  r.table, r.title = kind, r.title or r.name or "Reserved"
  r.type = is_bit and "bit" or r.type or r.bits and "uint16" or "int16"
  if r.type == "string" and not r.words then fail("a string needs words, the number of its registers") end
  encoding.complete(r, profile)
  r.access = r.access or ((kind == "holding" or kind == "coil") and "rw" or "r")
  r.register = r.register or schema.number(profile, kind, r.address)
  if r.eeprom == nil then r.eeprom = profile.eeprom.all and r.access ~= "r" and not r.reserved or false end
  if r.address + r.words > 65536 then fail("it runs past address 65535") end
  for at = r.address, r.address + r.words - 1 do
    if profile.at[kind][at] then fail("it overlaps %s", place_of(kind, profile.at[kind][at])) end
    profile.at[kind][at] = r
  end
  return r
end

---@param profile Profile
---@param kind string
local function add_table(profile, kind)
  local rows, addresses = profile[kind] or {}, {}
  profile[kind] = nil
  if type(rows) == "string" then
    profile.home[kind], profile.at[kind] = rows, profile.at[rows]
    return
  end
  profile.home[kind], profile.at[kind] = kind, {}
  for i, row in ipairs(rows) do
    local ok, r = pcall(make_register, profile, kind, row)
    if not ok then fail("%s: %s", place_of(kind, row), tostring(r)) end
    addresses[i] = r.address
    if r.name then profile.named[r.name] = profile.named[r.name] or r end
  end
  table.sort(addresses)
  for _, at in ipairs(addresses) do
    local r = profile.at[kind][at]
    r.index = #profile.registers + 1
    profile.registers[r.index] = r
  end
end

---@param profile Profile
---@param ref string|integer|table
---@return Register?
local function find(profile, ref)
  if type(ref) == "string" then return profile.named[ref] end
  if type(ref) == "number" then return profile.at.holding[ref] end
  return (profile.at[ref[1]] or {})[ref[2]]
end

---@param profile Profile
---@param ref string|integer|table
---@param name string
---@return Register
local function resolve(profile, ref, name)
  local shown = type(ref) == "table" and tostring(ref[1]) .. " " .. tostring(ref[2]) or checks.describe(ref)
  return find(profile, ref) or fail("%s refers to register %s, which the profile lacks", name, shown)
end

---@param profile Profile
---@param given table
---@return table
local function make_part(profile, given)
  local part = { inputs = {}, keys = {}, required = 0 }
  for _, group in ipairs({ "needs", "uses" }) do
    for _, ref in ipairs(list(reference)(given[group] or {}, group)) do
      local input = resolve(profile, ref, group)
      if input.words > 1 or input.type == "string" then fail("%s takes 16-bit registers only", group) end
      part.inputs[#part.inputs + 1] = input
    end
    if group == "needs" then part.required = #part.inputs end
  end
  for key, value in pairs(given) do
    if key ~= "needs" and key ~= "uses" then
      if not SCALE_KEYS[key] then fail("unknown key %s", checks.describe(key)) end
      if type(value) ~= "function" then SCALE_KEYS[key](value, key) end
      part.keys[key] = value
    end
  end
  return part
end

---@param part table
---@param form table
---@param ... integer?
local function apply_part(part, form, ...)
  local ready = true
  for i = 1, part.required do ready = ready and select(i, ...) ~= nil end
  for key, value in pairs(part.keys) do
    if type(value) == "function" then value = ready and value(...) or nil end
    if value then form[key] = SCALE_KEYS[key](value, key) elseif DECISIVE[key] then form.unscaled = true end
  end
end

--- One scale from the named parts, so that a reader of the profile never meets a list.
---@param profile Profile
---@param parts table<string, table>
---@param names string[]
---@return Scale
local function make_scale(profile, parts, names)
  local scale = { inputs = {}, decisive = {}, index = #profile.scales + 1, name = table.concat(names, "+") }
  for _, name in ipairs(names) do
    if not parts[name] then fail("there is no scale %s", checks.describe(name)) end
    local part = parts[name]
    local decides = type(part.keys.decimals) == "function" or type(part.keys.exponent) == "function"
    for i, input in ipairs(part.inputs) do
      scale.inputs[#scale.inputs + 1] = input
      scale.decisive[#scale.inputs] = decides and (i <= part.required or part.required == 0)
    end
    scale.redirects = scale.redirects or part.keys.target ~= nil
  end
  if #scale.inputs > MAX_INPUTS then fail("its scales depend on more than %d registers", MAX_INPUTS) end
  function scale.evaluate(...)
    local form, raws, first = {}, { ... }, 1
    for _, name in ipairs(names) do
      local count = #parts[name].inputs
      within("scale " .. name, apply_part, parts[name], form, unpack(raws, first, first + count - 1))
      first = first + count
    end
    form.target = form.target and find(profile, form.target)
    return form
  end
  profile.scales[scale.index] = scale
  return scale
end

--- SunSpec gives -32768 for a power that it lacks.
---@param raw integer
---@return integer?
local function sane_exponent(raw)
  local exponent = raw >= 32768 and raw - 65536 or raw
  return math.abs(exponent) <= MAX_EXPONENT and exponent or nil
end

--- A row's `exponent` is a scale that needs that one register.
---@param profile Profile
---@param parts table<string, table>
---@param r Register
local function add_exponent(profile, parts, r)
  local power = resolve(profile, r.exponent, "exponent")
  if power.words > 1 or power.type == "string" then fail("exponent must refer to a 16-bit register") end
  local name = "exponent " .. power.index
  parts[name] = parts[name] or { inputs = { power }, keys = { exponent = sane_exponent }, required = 1 }
  r.scale, r.exponent = r.scale or {}, nil
  r.scale[#r.scale + 1] = name
end

---@param profile Profile
local function link_registers(profile)
  local parts, made = {}, {}
  for name, given in pairs(profile.scales or {}) do parts[name] = within("scale " .. name, make_part, profile, given) end
  profile.scales = {}

  ---@param r Register
  local function link(r)
    r.same_as = r.same_as and resolve(profile, r.same_as, "same_as")
    r.twin = r.twin and resolve(profile, r.twin, "twin")
    if r.same_as and r.same_as.words ~= r.words then fail("same_as refers to a register of another size") end
    if r.exponent then add_exponent(profile, parts, r) end
    if r.scale then
      local key = table.concat(r.scale, "+")
      made[key] = made[key] or make_scale(profile, parts, r.scale)
      r.scale = made[key]
    end
  end
  for _, r in ipairs(profile.registers) do
    local ok, problem = pcall(link, r)
    if not ok then fail("%s: %s", place_of(r.table, r), tostring(problem)) end
  end
  for _, r in ipairs(profile.registers) do
    for _ = 1, 8 do
      if not (r.same_as and r.same_as.same_as) then break end
      r.same_as = r.same_as.same_as
    end
    if r.same_as and r.same_as.same_as then fail("%s: same_as goes round in a circle", place_of(r.table, r)) end
  end
end

--- Adds `profile.place`, which always gives an address.
---@param profile Profile
local function link_placing(profile)
  local placing = profile.placing
  placing.setting = resolve(profile, placing.setting, "placing")
  function profile.place(at, ...)
    local placed = placing.place(at, ...)
    return placed and address(placed, "placing") or at
  end
end

---@param profile Profile
local function link_dialect(profile)
  if profile.placing then link_placing(profile) end
  if profile.own_master then profile.own_master.register = resolve(profile, profile.own_master.register, "own_master") end
  for _, key in ipairs(profile.timing.chars_lack_start_bit and { "gap_inside", "silence_before" } or {}) do
    profile.timing[key .. "_bits"] = (profile.timing[key .. "_bits"] or 0) - (profile.timing[key .. "_chars"] or 0)
  end
  profile.origin = profile.origin and resolve(profile, profile.origin, "origin")
  local delay = profile.timing.response_delay
  if delay then delay.register = resolve(profile, delay.register, "timing.response_delay") end
  if #profile.procedures > MAX_PROCEDURES then fail("a profile may have %d procedures at most", MAX_PROCEDURES) end
  for _, procedure in ipairs(profile.procedures) do
    for i, ref in ipairs(procedure.on) do procedure.on[i] = resolve(profile, ref, "a procedure") end
  end
  for i, proof in ipairs(profile.identify) do
    if not proof.protocol and not (proof.table and proof.address and proof.values and proof.values[1]) then
      fail("identify[%d] must be { table, address, { values } } or { protocol = name }", i)
    end
  end
  profile.vendor_functions = vendor_functions(profile)
  for _, declared in ipairs(profile.functions and profile.functions[1] and profile.vendor_functions or {}) do
    if declared.code <= 127 then profile.functions[#profile.functions + 1] = declared.code end
  end
  local counts = profile.max_count
  for _, code in ipairs({ 3, 4, 23 }) do counts[code] = counts[code] or profile.max_read end
  counts[16] = counts[16] or profile.max_write
end

---@param given any what the profile's file returned
---@return Profile
local function compile(given)
  if type(given) ~= "table" then fail("a profile must end with 'return { id = ..., ... }'") end
  local profile = profile_keys(given, "")
  for _, key in ipairs(EMPTY_BY_DEFAULT) do profile[key] = profile[key] or {} end
  profile.title = profile.title or profile.id
  profile.registers, profile.at, profile.home, profile.named = {}, {}, {}, {}
  for _, kind in ipairs(schema.TABLES) do add_table(profile, kind) end
  link_registers(profile)
  link_dialect(profile)
  return profile
end

--- Raises "FILE: place: cause" on a mistake.
---@param given any
---@param file string
---@return Profile
function schema.compile(given, file)
  return within(file, compile, given)
end

--- The profile without its registers: enough to list it and to recognise its device, at a fraction of the cost.
---@param given any
---@param file string
---@return Profile
function schema.outline(given, file)
  if type(given) == "table" then given = { id = given.id, title = given.title, identify = given.identify, hints = given.hints } end
  return schema.compile(given, file)
end

return schema
