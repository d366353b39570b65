-- Bus-level captures: the packets on the wire, as a hardware sniffer sees them.
--
-- A data packet is read before its handshake is known, so every try at a payload shows it. A try
-- that repeats the one before shares its meaning, and does not count again.

local SETUP, IN, OUT, DATA0, DATA1, MDATA, SOF, PRE = 0x2d, 0x69, 0xe1, 0xc3, 0x4b, 0x0f, 0xa5, 0x3c
local SMALLEST_CONTROL_PACKET = 8

local has_wrong_crc5, has_wrong_crc16 = Field.new("usbll.crc5.wrong"), Field.new("usbll.crc16.wrong")

local function setup_stage(interface, address, setup)
    if #setup ~= 8 then return nil end
    local open = interface.requests[address]
    if not (open and open.setup == setup and not open.has_progressed) then
        open = { setup = setup, length = Struct.unpack("<I2", setup, 7), data = "", toggle = DATA0 }
        open.meaning = open.length == 0 and interface.devices:control(address, setup, "", 0) or nil
        interface.requests[address] = open
    end
    return open.meaning
end

-- Returns the meaning, once there is one, and the data so far.
local function data_stage(interface, address, token, toggle, piece)
    local open = interface.requests[address]
    if not open or #piece == 0 or (token == IN) ~= (open.setup:byte(1) >= 0x80) then return nil end
    if toggle == open.toggle and piece ~= open.piece then
        -- A piece was missed, so what follows cannot be placed.
        interface.requests[address] = nil
        return nil
    elseif toggle ~= open.toggle then
        if #open.data >= open.length then return nil end
        open.toggle, open.piece, open.data = toggle, piece, open.data .. piece
        -- Nothing marks the last piece of a descriptor, so it is read again as it grows.
        local may_be_whole = #open.data >= open.length or #piece % SMALLEST_CONTROL_PACKET ~= 0
            or open.setup:byte(1) == 0x80
        open.meaning = may_be_whole and interface.devices:control(address, open.setup, open.data, #open.data)
    end
    return open.meaning, open.data
end

local function interrupt(interface, address, endpoint, toggle, data)
    local device = interface.devices:at(address)
    device.last_packets = device.last_packets or {}
    local last = device.last_packets[endpoint]
    if not (last and last.toggle == toggle and last.data == data) then
        local meaning = interface.devices:interrupt(address, endpoint, data, #data, "ok")
        last = { toggle = toggle, data = data, meaning = meaning }
        device.last_packets[endpoint] = last
    end
    return last.meaning
end

-- Returns what the readers in hosts do, but the data itself in place of its offset if it came in
-- several packets.
local function data_packet(interface, token, toggle, piece, piece_at)
    local pid, low, high = token:byte(1, 3)
    local address, endpoint = low % 0x80, high % 8 * 2 + (low >= 0x80 and 1 or 0)
    -- A high-speed hub may relay a slower device's packet in two parts.
    local data = (interface.first_parts[token] or "") .. piece
    interface.first_parts[token] = toggle == MDATA and #data <= 64 and data or nil
    if toggle == MDATA then return nil end

    local meaning
    if pid == SETUP then
        return endpoint == 0 and setup_stage(interface, address, data), piece_at + 8, piece_at
    elseif endpoint == 0 then
        meaning, data = data_stage(interface, address, pid, toggle, data)
    else
        meaning = interrupt(interface, address, pid == IN and endpoint + 0x80 or endpoint, toggle, data)
    end
    return meaning, data == piece and piece_at or data
end

return function(interface, bytes)
    -- Some sniffers record a PRE and the low-speed packet after it as one.
    local start = bytes:byte(1) == PRE and 2 or 1
    local pid, token = bytes:byte(start), interface.token
    if not pid or pid == SOF then return nil end
    interface.token = nil
    if (pid == SETUP or pid == IN or pid == OUT) and #bytes == start + 2 and not has_wrong_crc5() then
        interface.token = bytes:sub(start)
        local open = pid ~= SETUP and interface.requests[bytes:byte(start + 1)]
        if open and bytes:byte(start + 2) % 8 == 0 then open.has_progressed = true end
    elseif token and (pid == DATA0 or pid == DATA1 or pid == MDATA) and #bytes >= start + 2 then
        if not has_wrong_crc16() then return data_packet(interface, token, pid, bytes:sub(start + 1, -3), start) end
    elseif #bytes == 1 and pid % 16 + math.floor(pid / 16) ~= 15 then
        -- One stray byte that is no packet is a glitch, and the transaction goes on.
        interface.token = token
    end
end
