-- Bus-level captures: the packets on the wire, as a hardware sniffer sees them.
--
-- A data packet is read before its handshake is known, so every try at a payload shows it. A try
-- that repeats the one before shares its meaning, and does not count again.

local u16 = require("numbers").u16

local SETUP, IN, OUT, SOF, SPLIT, PRE = 0x2d, 0x69, 0xe1, 0xa5, 0x78, 0x3c
local DATA0, DATA1, MDATA = 0xc3, 0x4b, 0x0f
local HANDSHAKES = { [0xd2] = "ACK", [0x5a] = "NAK", [0x1e] = "STALL", [0x96] = "NYET" }
local SMALLEST_CONTROL_PACKET = 8

-- Taken over a field and that field's own CRC, each of the two always leaves the same residue.
local function crc_check(polynomial, start, residue)
    local steps = {}
    for value = 0, 255 do
        local crc = value
        for _ = 1, 8 do crc = bit.bxor(bit.rshift(crc, 1), crc % 2 * polynomial) end
        steps[value] = crc
    end
    return function(body)
        local crc = start
        for index = 1, #body do
            crc = bit.bxor(bit.rshift(crc, 8), steps[bit.bxor(crc % 256, body:byte(index))])
        end
        return crc == residue
    end
end

local passes_crc5, passes_crc16 = crc_check(0x14, 0x1f, 0x06), crc_check(0xa001, 0xffff, 0xb001)

-- By their three bytes, or false for a damaged one.
local tokens = setmetatable({}, {
    __index = function(known, bytes)
        local pid, low, high = bytes:byte(1, 3)
        local endpoint = high % 8 * 2 + (low >= 0x80 and 1 or 0)
        known[bytes] = passes_crc5(bytes:sub(2)) and { pid = pid, address = low % 0x80, endpoint = endpoint }
        return known[bytes]
    end,
})

local function setup_stage(capture, address, setup)
    if #setup ~= 8 then return nil end
    local open = capture.control_pipes[address]
    if not (open and open.setup == setup and not open.has_progressed) then
        open = { setup = setup, length = u16(setup, 6), data = "", toggle = DATA0 }
        open.meaning = open.length == 0 and capture.devices:control(address, setup, "", 0) or nil
        capture.control_pipes[address] = open
    end
    return open.meaning
end

-- Returns the meaning, once there is one, the data so far and the setup packet.
local function data_stage(capture, address, token, toggle, piece)
    local open = capture.control_pipes[address]
    if not open or #piece == 0 or (token == IN) ~= (open.setup:byte(1) >= 0x80) then return nil end
    if toggle == open.toggle and piece ~= open.piece then
        -- A piece was missed, so what follows cannot be placed.
        capture.control_pipes[address] = nil
        return nil
    elseif toggle ~= open.toggle then
        if #open.data >= open.length then return nil end
        open.toggle, open.piece, open.data = toggle, piece, open.data .. piece
        -- Nothing marks the last piece of a descriptor, so it is read again as it grows.
        local may_be_whole = #open.data >= open.length or #piece % SMALLEST_CONTROL_PACKET ~= 0
            or open.setup:byte(1) == 0x80
        open.meaning = may_be_whole and capture.devices:control(address, open.setup, open.data, #open.data)
    end
    return open.meaning, open.data, open.setup
end

local function interrupt(capture, address, endpoint, toggle, data)
    local device = capture.devices:at(address)
    device.last_packets = device.last_packets or {}
    local last = device.last_packets[endpoint]
    if not (last and last.toggle == toggle and last.data == data) then
        local meaning = capture.devices:interrupt(address, endpoint, data, #data, "ok")
        last = { toggle = toggle, data = data, meaning = meaning }
        device.last_packets[endpoint] = last
    end
    return last.meaning
end

local function data_packet(capture, token, toggle, piece, piece_at)
    local pid, address, endpoint = token.pid, token.address, token.endpoint
    -- A high-speed hub may relay a slower device's packet in two parts.
    local data = (capture.first_parts[token] or "") .. piece
    capture.first_parts[token] = toggle == MDATA and #data <= 64 and data or nil
    if toggle == MDATA then return nil end

    local meaning, setup
    if pid == SETUP then
        return endpoint == 0 and setup_stage(capture, address, data), "", nil, data, piece_at
    elseif endpoint == 0 then
        meaning, data, setup = data_stage(capture, address, pid, toggle, data)
    else
        meaning = interrupt(capture, address, pid == IN and endpoint + 0x80 or endpoint, toggle, data)
    end
    return meaning, data, data == piece and piece_at or nil, setup
end

-- Returns what a reader in hosts does, but no offset for data that came in several packets.
return function(capture, bytes)
    -- Some sniffers record a PRE and the low-speed packet after it as one.
    local start = bytes:byte(1) == PRE and 2 or 1
    local pid, token = bytes:byte(start), capture.token
    if pid == DATA0 or pid == DATA1 or pid == MDATA then
        capture.token = nil
        local is_wanted = token and (token.endpoint == 0 or capture.devices:at(token.address).model)
        if is_wanted and #bytes >= start + 2 and passes_crc16(bytes:sub(start + 1)) then
            return data_packet(capture, token, pid, bytes:sub(start + 1, -3), start)
        end
    elseif #bytes == start + 2 and pid ~= SOF then
        token = (pid == SETUP or pid == IN or pid == OUT) and tokens[bytes:sub(start)]
        local open = token and pid ~= SETUP and token.endpoint == 0 and capture.control_pipes[token.address]
        if open then open.has_progressed = true end
        capture.token = token
    elseif HANDSHAKES[pid] or pid == SPLIT then
        capture.token = nil
    end
end
