-- Gives a profile's file to `load` as UTF-8, whether it was saved so, as UTF-16, or in Latin-1 or Windows-1252.
-- It goes piece by piece, since the host limits the length of a string.
local byte, char, find, gsub, sub, floor = string.byte, string.char, string.find, string.gsub, string.sub, math.floor

local PIECE = 8192
-- Where Windows-1252 differs from Latin-1, from 0x80 on.
local WINDOWS = {
  0x20AC, 0x81, 0x201A, 0x192, 0x201E, 0x2026, 0x2020, 0x2021, 0x2C6, 0x2030, 0x160, 0x2039, 0x152, 0x8D, 0x17D, 0x8F,
  0x90, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014, 0x2DC, 0x2122, 0x161, 0x203A, 0x153, 0x9D, 0x17E, 0x178,
}
local SEQUENCES = { "[\194-\223][\128-\191]", "[\224-\239][\128-\191][\128-\191]", "[\240-\244][\128-\191][\128-\191][\128-\191]" }

---@param code integer
---@return string
local function utf8_of(code)
  if code < 0x80 then return char(code) end
  local tail, room = "", 0x40
  while code >= room do tail, code, room = char(0x80 + code % 64) .. tail, floor(code / 64), room / 2 end
  return char(floor(0x100 - 2 * room) + code) .. tail
end

---@param character string
---@return string
local function from_windows(character)
  return utf8_of(WINDOWS[byte(character) - 0x7F] or byte(character))
end

---@param run string bytes outside ASCII
---@return string
local function mended(run)
  local rest = run
  for _, sequence in ipairs(SEQUENCES) do rest = gsub(rest, sequence, " ") end
  return find(rest, "[^ ]") and gsub(run, ".", from_windows) or run
end

---@param source string
---@param at integer
---@return fun(): string
local function narrow_reader(source, at)
  return function()
    -- A piece does not end inside a character.
    local last = select(2, find(source, "^[\128-\191]?[\128-\191]?[\128-\191]?", at + PIECE)) or #source
    local piece = sub(source, at, last)
    at = last + 1
    return (gsub(piece, "([^\128-\255]*)([\128-\255]*)", function(plain, run) return plain .. mended(run) end))
  end
end

---@param source string
---@param at integer
---@param high_first boolean
---@return fun(): string
local function wide_reader(source, at, high_first)
  local lead = 0
  local characters = setmetatable({}, { __index = function(known, pair)
    local unit = byte(pair, high_first and 1 or 2) * 256 + byte(pair, high_first and 2 or 1)
    if unit >= 0xDC00 and unit <= 0xDFFF then return utf8_of(0x10000 + lead * 1024 + unit - 0xDC00) end
    if unit >= 0xD800 and unit <= 0xDBFF then
      lead = unit - 0xD800
      return ""
    end
    known[pair] = utf8_of(unit)
    return known[pair]
  end })
  return function()
    at = at + PIECE
    return (gsub(sub(source, at - PIECE, at - 1), "..", characters))
  end
end

---@param source string
---@return fun(): string reader which gives "" at the end
return function(source)
  local mark = sub(source, 1, 2)
  if mark == "\255\254" or mark == "\254\255" then return wide_reader(source, 3, mark == "\254\255") end
  if byte(source, 1) == 0 or byte(source, 2) == 0 then return wide_reader(source, 1, byte(source, 1) == 0) end
  return narrow_reader(source, sub(source, 1, 3) == "\239\187\191" and 4 or 1)
end
