-- Reads bus-level captures, whose frames are the packets on the wire, as a hardware sniffer sees them.
--
-- A data packet is read before its handshake is known, so every try at sending a payload shows that
-- payload. A try that repeats the one before it has the same meaning, and is not counted again.

local setups = require("setup")
local usb = require("usb")

local BUS = usb.bus
local SETUP, IN, OUT, SOF, SPLIT, PRE = BUS.SETUP, BUS.IN, BUS.OUT, BUS.SOF, BUS.SPLIT, BUS.PRE
local DATA0, DATA1, MDATA = BUS.DATA0, BUS.DATA1, BUS.MDATA
local IS_HANDSHAKE = { [BUS.ACK] = true, [BUS.NAK] = true, [BUS.STALL] = true, [BUS.NYET] = true }
local SMALLEST_CONTROL_PACKET = usb.descriptor.CONTROL_PACKET_SIZES[1]

-- Returns a function that checks a packet's body. A CRC that is taken over a field and that field's
-- own CRC always leaves the same residue.
local function crc_check(algorithm)
    local polynomial, start, residue = algorithm.polynomial, algorithm.start, algorithm.residue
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

local passes_crc5, passes_crc16 = crc_check(BUS.CRC5), crc_check(BUS.CRC16)

-- Maps the three bytes of a token packet to its fields, or to false if the packet is damaged.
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
        open = { setup = setup, length = setups.length(setup), data = "", toggle = DATA0 }
        open.meaning = open.length == 0 and capture.devices:control(address, setup, "", 0) or nil
        capture.control_pipes[address] = open
    end
    return open.meaning
end

-- Returns the transfer's meaning once it has one, then its data so far and its setup packet.
local function data_stage(capture, address, token, toggle, piece)
    local open = capture.control_pipes[address]
    if not open or #piece == 0 or (token == IN) ~= setups.is_read(open.setup) then return nil end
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
    capture.first_parts[token] = toggle == MDATA and #data <= BUS.MAX_INTERRUPT_BYTES and data or nil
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

-- Returns the same as `urbs.read`, but data that came in several packets has no offset.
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
    elseif IS_HANDSHAKE[pid] or pid == SPLIT then
        capture.token = nil
    end
end
