-- Turns a payload's bytes into its channels' values, by the model's tables.
--
-- A reading is one channel's value. A group is a run of neighbouring channels that lie in the same
-- bytes. A group's readings are worked out once for each value of those bytes, and then only looked up.

local byte, concat, sub = string.byte, table.concat, string.sub

local UNKNOWN = require("tables").unknown_value

local values = {}

-- A place's one to three bytes as a number, unmasked. Bytes past the end count as zeros.
local function word(place, bytes)
    local first, second, third = byte(bytes, place.offset + 1, place.offset + place.size)
    first, second, third = first or 0, second or 0, third or 0
    return place.big_endian and first * 256 + second or (third * 256 + second) * 256 + first
end

-- A place's own bits. Only a place of three bytes has a shift, which makes its bits fit in 16.
local function masked(place, unmasked)
    return bit.band(bit.rshift(unmasked, place.shift), place.mask)
end

function values.bits(place, data)
    return masked(place, word(place, data))
end

-- Returns the channel's value, which is a number or a name, or nil for bits that no table lists.
local function look_up(channel, bits)
    for _, named in ipairs(channel.names) do
        if named[1] <= bits and bits <= named[2] then return named[3] end
    end
    if not channel.max then return nil end
    local number = bit.rshift(bits, channel.shift)
    if channel.bcd then number = tonumber(("%x"):format(number), 10) end
    if channel.sign_bit and number >= channel.sign_bit then number = number - 2 * channel.sign_bit end
    return number and channel.min <= number and number <= channel.max and number or nil
end

local function new_reading(channel, unmasked)
    local bits = masked(channel.place, unmasked)
    local value = look_up(channel, bits)
    local is_number = type(value) == "number"
    local reading = { bits = bits, value = value or UNKNOWN, is_unknown = not value }
    reading.field = is_number and channel.number_field or channel.text_field
    reading.suffix = is_number and channel.unit
    if not value then reading.suffix = (channel.place.mask > 0xff and " (0x%04x)" or " (0x%02x)"):format(bits) end
    reading.text = (is_number and "%s %d%s" or "%s %s%s"):format(channel.name, reading.value, reading.suffix or "")
    return reading
end

-- Returns a group's readings, with their place and their `text` for the Info column. The text leaves out
-- whatever is at rest, and gauges that only follow a readout.
local function new_readings(group, key, unmasked)
    local readings, texts = { offset = group.offset, size = group.size, in_setup = group.in_setup }, {}
    for index, channel in ipairs(group) do
        local reading = new_reading(channel, unmasked)
        readings[index], readings.has_unknown = reading, readings.has_unknown or reading.is_unknown
        local says_little = reading.value == channel.rest or (channel.follows and not reading.is_unknown)
        if group.is_pair or not says_little then texts[#texts + 1] = reading.text end
    end
    readings.text = #texts > 0 and concat(texts, ", ")
    -- Three bytes have too many values to keep the readings of them all.
    if group.size <= 2 then group.known[key] = readings end
    return readings
end

function values.groups_of(stream)
    local groups = {}
    for _, channel in ipairs(stream.channels) do
        local place, last = channel.place, groups[#groups]
        if stream.functions then
            groups[#groups + 1] = { channel, known = {}, offset = 0, size = 2, is_pair = true }
        elseif last and last.offset == place.offset and last.size == place.size
            and last.in_setup == place.in_setup and last.big_endian == place.big_endian then
            last[#last + 1] = channel
        else
            local group = { channel, known = {}, first = place.offset + 1, last = place.offset + place.size }
            for key, value in pairs(place) do group[key] = value end
            groups[#groups + 1] = group
        end
    end
    return groups
end

-- Reads a status byte and a function byte, in whichever order fits better. Returns the group of the
-- channel that they set, and the status.
function values.pair(stream, data)
    local function fit(status, number)
        return not stream.functions[number] and 0 or status > 1 and 1 or 2
    end
    local status, number = byte(data, 1, 2)
    if fit(number, status) > fit(status, number) then status, number = number, status end
    return stream.groups[stream.functions[number]], status
end

-- These lists are used again for every frame, because making new ones would be slow.
local found, texts = {}, {}

-- Returns four things: the readings of each group that lies within the data, the number of those
-- groups, a summary for the Info column, and whether any value is unknown.
function values.read(stream, data, setup)
    if stream.functions then
        local group, status = values.pair(stream, data)
        found[1] = group.known[status] or new_readings(group, status, status)
        return found, 1, found[1].text, found[1].has_unknown
    end
    local groups, count, shown, has_unknown = stream.groups, 0, 0, false
    for index = 1, #groups do
        local group = groups[index]
        local bytes = group.in_setup and setup or data
        local key = sub(bytes, group.first, group.last)
        local readings = group.known[key] or #key == group.size and new_readings(group, key, word(group, bytes))
        if readings then
            count, has_unknown = count + 1, has_unknown or readings.has_unknown
            found[count] = readings
            local text = readings.text
            if text then shown, texts[shown + 1] = shown + 1, text end
        end
    end
    return found, count, shown > 0 and concat(texts, ", ", 1, shown) or "at rest", has_unknown
end

-- Whether every constant is right and every value is in the tables. With `tolerates_zeros`, a value
-- may also be zero, as it is during start-up.
function values.fit(stream, data, tolerates_zeros)
    for _, constant in ipairs(stream.constants) do
        if values.bits(constant.place, data) ~= constant.value then return false end
    end
    local groups, count = values.read(stream, data)
    for index = 1, count do
        for _, reading in ipairs(groups[index]) do
            if reading.is_unknown and not (tolerates_zeros and reading.bits == 0) then return false end
        end
    end
    return true
end

return values
