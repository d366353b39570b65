-- Captures made by an operating system: Linux's usbmon, USBPcap on Windows, and macOS.
--
-- Each reader takes an interface's state and a frame's first bytes. It returns the frame's meaning,
-- if it has one, then the offsets in the frame of the data and of the setup packet.

local hosts = {}

-- Any code that is not listed is "failed".
local USBMON_STATUS = {
    [0] = "ok", [-121] = "ok", [-115] = "ok", [-19] = "gone", [-108] = "gone",
    [-2] = "unfinished", [-62] = "unfinished", [-104] = "unfinished", [-110] = "unfinished",
}
local USBPCAP_STATUS = {
    [0] = "ok", [0xc0000009] = "ok", [0x80000900] = "ok", [0x40000000] = "ok", [0xc0007000] = "gone",
    [0xc0000005] = "unfinished", [0xc0006000] = "unfinished", [0xc0010000] = "unfinished",
}
local DARWIN_STATUS = {
    [0] = "ok", [0xe00002e7] = "ok", [0xe00002c0] = "gone", [0xe00002d9] = "gone",
    [0xe00002d6] = "unfinished", [0xe00002eb] = "unfinished", [0xe00002ed] = "unfinished",
    [0xe0004051] = "unfinished",
}

-- One step in the life of a USB request block. The readers fill in this one table for every frame:
--   id, address, endpoint, is_control
--   is_submit, and status, which only the last step has
--   setup and setup_at, if this step has the setup packet
--   data_at, and length, which is more than the frame holds if it was cut
local urb = {}

local function data_of(bytes)
    return bytes:sub(urb.data_at + 1, urb.data_at + urb.length)
end

-- OUT data may come with the setup packet, in a step of its own, or with the completion.
local function control(interface, bytes)
    local devices, requests, address = interface.devices, interface.requests, urb.address
    local in_flight = requests[address] or {}
    requests[address] = in_flight
    if urb.is_submit then
        local setup = urb.setup
        local has_payload = setup and setup:byte(1) < 0x80 and (urb.length > 0 or setup:sub(7) == "\0\0")
        -- False stands for a request whose payload has been read.
        in_flight[urb.id] = setup and not has_payload and setup
        if not has_payload then return nil end
        return devices:control(address, setup, data_of(bytes), urb.length), urb.data_at, urb.setup_at
    end
    local setup = in_flight[urb.id]
    if urb.status then in_flight[urb.id] = nil else in_flight[urb.id] = false end
    if setup == nil and urb.endpoint >= 0x80 then devices:recognise(address, data_of(bytes)) end
    if not setup or urb.length == 0 then return nil end
    return devices:control(address, setup, data_of(bytes), urb.length), urb.data_at
end

local function read(interface, bytes)
    local devices, is_in, meaning, data_at, setup_at = interface.devices, urb.endpoint >= 0x80, nil, nil, nil
    if urb.is_control then
        meaning, data_at, setup_at = control(interface, bytes)
    elseif (is_in and urb.status) or (not is_in and urb.length > 0) then
        local status = is_in and urb.status or "ok"
        meaning = devices:interrupt(urb.address, urb.endpoint, data_of(bytes), urb.length, status)
        data_at = urb.data_at
    end
    if urb.status then devices:settle(urb.address, urb.status) end
    return meaning, data_at, setup_at
end

-- Wireshark has already put the header into this machine's byte order.
function hosts.usbmon(header_size)
    return function(interface, bytes, frame_size)
        if #bytes < header_size then return nil end
        local id, event, kind, endpoint, number, bus, setup_flag, status, length, captured =
            Struct.unpack("c8c1BBBI2Bx13i4I4I4", bytes)
        if kind > 3 or (event ~= "S" and event ~= "C" and event ~= "E") then return nil end
        -- QEMU counts the header in the captured length.
        if captured >= frame_size and captured - header_size <= length or captured == frame_size then
            captured = captured - header_size
        end
        urb.id, urb.address, urb.endpoint, urb.is_control = id, bus * 0x10000 + number, endpoint, kind == 2
        urb.is_submit = event == "S"
        urb.status = event ~= "S" and (USBMON_STATUS[status] or "failed")
        urb.setup, urb.setup_at = event == "S" and kind == 2 and setup_flag == 0 and bytes:sub(41, 48), 40
        -- OUT data comes with the submit, and IN data with the completion.
        local has_data = captured > 0 or urb.is_submit == ((urb.setup and urb.setup:byte(1) or endpoint) < 0x80)
        urb.data_at, urb.length = header_size, has_data and math.max(length, captured) or 0
        return read(interface, captured < length and bytes:sub(1, header_size + captured) or bytes)
    end
end

function hosts.usbpcap(interface, bytes)
    if #bytes < 27 then return nil end
    local header_size, id, status, info, bus, number, endpoint, kind, length =
        Struct.unpack("<I2c8I4x2BI2I2BBI4", bytes)
    if kind > 3 or header_size < (kind == 2 and 28 or 27) or #bytes < header_size then return nil end
    -- A control transfer's stages are 0 for setup, 1 for data, and 2 or 3 for its end.
    local stage = kind == 2 and bytes:byte(28) or info % 2 * 3
    urb.id, urb.address, urb.endpoint, urb.is_control = id, bus * 0x10000 + number, endpoint, kind == 2
    urb.is_submit, urb.status = stage == 0, stage >= 2 and (USBPCAP_STATUS[status] or "failed")
    urb.data_at, urb.length = header_size, length
    if urb.is_control and urb.is_submit then
        if length < 8 or #bytes < header_size + 8 then return nil end
        urb.setup, urb.setup_at = bytes:sub(header_size + 1, header_size + 8), header_size
        urb.data_at, urb.length = header_size + 8, length - 8
    end
    return read(interface, bytes)
end

-- A submit holds at most the setup packet. All data comes with the completion.
function hosts.darwin(interface, bytes, frame_size)
    if #bytes < 32 then return nil end
    local header_size, event, length, status, id, bus, number, endpoint, kind =
        Struct.unpack("<x2BBI4I4x4c8x3Bx1BBB", bytes)
    if kind > 3 or event > 1 or header_size < 32 or #bytes < header_size then return nil end
    urb.id, urb.address, urb.endpoint, urb.is_control = id, bus * 0x10000 + number, endpoint, kind == 0
    urb.is_submit, urb.status = event == 0, event == 1 and (DARWIN_STATUS[status] or "failed")
    -- A refused write may say that nothing was transferred, and still hold what was sent.
    if endpoint < 0x80 then length = math.max(length, frame_size - header_size) end
    urb.data_at, urb.length = header_size, urb.is_submit and 0 or length
    urb.setup, urb.setup_at = #bytes >= header_size + 8 and bytes:sub(header_size + 1, header_size + 8), header_size
    if header_size >= 40 then
        local vendor, product = Struct.unpack("<I2I2", bytes, 37)
        if vendor ~= 0 then interface.devices:label(urb.address, ("%04x:%04x"):format(vendor, product)) end
    end
    return read(interface, bytes)
end

return hosts
