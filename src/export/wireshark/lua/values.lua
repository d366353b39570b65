-- A payload's bytes into its channels' values, by the model's tables.

local values = {}

-- A place's bits, masked but not shifted. Bytes past the end count as zeros.
function values.bits(place, setup, data)
    local first, second = (place.in_setup and setup or data):byte(place.offset + 1, place.offset + place.size)
    first, second = first or 0, second or 0
    return bit.band(place.big_endian and first * 256 + second or second * 256 + first, place.mask)
end

-- A number, a name, or nil for bits that no table lists.
local function look_up(channel, bits)
    for _, named in ipairs(channel.names) do
        if named[1] <= bits and bits <= named[2] then return named[3] end
    end
    if not channel.max then return nil end
    local number = bit.rshift(bits, channel.shift)
    if channel.bcd then number = tonumber(("%x"):format(number), 10) end
    return number and number <= channel.max and number or nil
end

-- One channel with one value. Each is made once, and then shared by all frames that have it.
local function reading(channel, bits, place)
    place = place or channel.place
    channel.readings = channel.readings or {}
    local key = place.offset * 0x10000 + bits
    if channel.readings[key] then return channel.readings[key] end

    local value = look_up(channel, bits)
    local is_number = type(value) == "number"
    local new = { channel = channel, place = place, bits = bits, value = value or "unknown", is_unknown = not value }
    new.field = is_number and channel.number_field or channel.text_field
    new.suffix = is_number and channel.unit
    if not value then new.suffix = (channel.place.mask > 0xff and " (0x%04x)" or " (0x%02x)"):format(bits) end
    new.text = (is_number and "%s %d%s" or "%s %s%s"):format(channel.name, new.value, new.suffix or "")
    channel.readings[key] = new
    return new
end

-- Two bytes that set one channel: a status and a function, in whichever order fits better.
local function read_pair(stream, data)
    local function fit(status, number)
        return not stream.functions[number] and 0 or status > 1 and 1 or 2
    end
    local first, second = data:byte(1, 2)
    local is_reversed = fit(second, first) > fit(first, second)
    local channel = stream.channels[stream.functions[is_reversed and first or second]]
    if not channel then return {} end
    local place = { offset = 0, size = 2 }
    return { reading(channel, bit.band(is_reversed and second or first, channel.place.mask), place) }
end

-- For the Info column: the handles and readouts, then whatever else is not at rest.
local function summary(readings)
    local texts, all = {}, {}
    for _, is_main in ipairs({ true, false }) do
        for _, one in ipairs(readings) do
            local rest = one.channel.rest
            if is_main == (rest == nil) then
                all[#all + 1] = one.text
                if one.value ~= rest then texts[#texts + 1] = one.text end
            end
        end
    end
    return table.concat(#texts > 0 and texts or all, ", ")
end

-- The readings of the channels that lie within the data, with their `summary`.
function values.read(stream, setup, data)
    local readings = stream.functions and read_pair(stream, data) or {}
    for _, channel in ipairs(stream.functions and {} or stream.channels) do
        local place = channel.place
        if place.in_setup or place.offset + place.size <= #data then
            readings[#readings + 1] = reading(channel, values.bits(place, setup, data))
        end
    end
    readings.summary = summary(readings)
    return readings
end

-- Whether every constant is right and every value is in the tables, or else a tolerated zero.
function values.fit(stream, readings, data, tolerates_zeros)
    for _, constant in ipairs(stream.constants) do
        if values.bits(constant.place, "", data) ~= constant.value then return false end
    end
    for _, one in ipairs(readings) do
        if one.is_unknown and not (tolerates_zeros and one.bits == 0) then return false end
    end
    return true
end

return values
