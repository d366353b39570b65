-- Little-endian numbers in a string, at offsets that count from 0. Lua 5.2 has no string.unpack.

local byte = string.byte

local numbers = {}

function numbers.u16(bytes, offset)
    local low, high = byte(bytes, offset + 1, offset + 2)
    return high * 256 + low
end

function numbers.u32(bytes, offset)
    local first, second, third, fourth = byte(bytes, offset + 1, offset + 4)
    return ((fourth * 256 + third) * 256 + second) * 256 + first
end

return numbers
