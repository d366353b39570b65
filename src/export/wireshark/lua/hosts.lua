-- Captures made by an operating system: Linux's usbmon, USBPcap on Windows, and macOS.
--
-- Each reader takes the capture's state, a frame's bytes and its tvb. It returns the frame's
-- meaning if it has one, then its data and setup packet, each with its offset. It sets the state's
-- `is_unusual` unless another frame of the same form would mean the same, and change nothing.

local numbers = require("numbers")

local byte, sub, u16, u32 = string.byte, string.sub, numbers.u16, numbers.u32

local SUBMIT, COMPLETE, SUBMIT_ERROR = byte("SCE", 1, 3)
-- Two records of one usbmon event are at most this many microseconds apart.
local COPY_MICROS = 200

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
--   id_at, address, endpoint, is_control
--   is_submit, and status, which only the last step has
--   setup and setup_at, if this step has the setup packet
--   data_at, and length, which is more than the frame holds if it was cut
local urb = {}

local function data_of(bytes)
    return bytes:sub(urb.data_at + 1, urb.data_at + urb.length)
end

-- OUT data may come with the setup packet, in a step of its own, or with the completion.
local function control(capture, bytes)
    local devices, address, id = capture.devices, urb.address, bytes:sub(urb.id_at + 1, urb.id_at + 8)
    local in_flight = capture.requests[address] or {}
    capture.requests[address] = in_flight
    if urb.is_submit then
        local setup = urb.setup
        local has_payload = setup and byte(setup) < 0x80 and (urb.length > 0 or u16(setup, 6) == 0)
        in_flight[id] = not has_payload and setup or nil
        if not has_payload then return nil end
        local data = data_of(bytes)
        return devices:control(address, setup, data, urb.length), data, urb.data_at, setup, urb.setup_at
    end
    local setup, data = in_flight[id], data_of(bytes)
    in_flight[id] = nil
    if urb.length == 0 then return nil end
    if setup then return devices:control(address, setup, data, urb.length), data, urb.data_at, setup end
    if urb.endpoint >= 0x80 then devices:recognise(address, data) end
end

-- Whether the header alone has decided what a step means.
local function is_usual(meaning, setup_at)
    if urb.status and urb.status ~= "ok" then return false end
    if not meaning then return not urb.is_control or (not urb.is_submit and urb.length == 0) end
    local needs_data = meaning.kind or meaning.functions or (meaning.reads_setup and urb.length > 0)
    return not needs_data and urb.length <= meaning.longest and (setup_at or not urb.is_control)
end

local function read(capture, bytes)
    local devices, is_in = capture.devices, urb.endpoint >= 0x80
    local meaning, data, data_at, setup, setup_at
    if urb.is_control then
        meaning, data, data_at, setup, setup_at = control(capture, bytes)
    elseif (is_in and urb.status) or (not is_in and urb.length > 0) then
        data, data_at = data_of(bytes), urb.data_at
        meaning = devices:interrupt(urb.address, urb.endpoint, data, urb.length, is_in and urb.status or "ok")
    end
    if urb.status then devices:settle(urb.address, urb.status) end
    capture.is_unusual = capture.is_unusual or not is_usual(meaning, setup_at)
    return meaning, data, data_at, setup, setup_at
end

-- Linux records each event twice if usbmon0 is captured too, and the copy can come much later in
-- the file. It must not count as another plug-in or another start-up report.
local function read_once(capture, bytes)
    local time = u32(bytes, 16) * 1e6 + u32(bytes, 24)
    local event, slot = bytes:sub(1, 14) .. (urb.setup or "") .. data_of(bytes), math.floor(time / COPY_MICROS)
    local earlier = capture.events[event] or {}
    local first = earlier[slot] or earlier[slot - 1] or earlier[slot + 1]
    capture.is_unusual = true
    if first then return first.meaning, data_of(bytes), urb.data_at end

    local meaning, data, data_at, setup, setup_at = read(capture, bytes)
    if (urb.is_control and not meaning) or (meaning and meaning.kind == "start_up") then
        capture.events[event], earlier[slot] = earlier, { meaning = meaning }
        capture.copies_until = math.max(capture.copies_until, u32(bytes, 16) + 1)
    end
    return meaning, data, data_at, setup, setup_at
end

-- The header has 48 bytes or 64. Any whole packet shows which, and the others go by the last.
local function usbmon_header_size(capture, size, captured, tvb)
    if size - captured ~= capture.usbmon_header_size then
        local whole = tvb:reported_len()
        local shown = (whole - captured == 48 or whole - captured == 64) and whole - captured
        if shown and (whole == size or not capture.usbmon_header_size) then capture.usbmon_header_size = shown end
    end
    return capture.usbmon_header_size or 64
end

-- Wireshark has already put the header into this machine's byte order, taken to be little-endian.
local function usbmon(capture, bytes, tvb)
    local event, kind, endpoint, number, bus_low, bus_high, setup_flag = byte(bytes, 9, 15)
    local is_submit, is_control = event == SUBMIT, kind == 2
    if is_submit and not is_control and endpoint >= 0x80 then return nil end
    local address = (bus_high * 256 + bus_low) * 0x10000 + number
    local device, size = capture.devices:at(address), #bytes
    if not is_control and not device.model then return nil end

    local status, length, captured = u32(bytes, 28), u32(bytes, 32), u32(bytes, 36)
    local header_size = usbmon_header_size(capture, size, captured, tvb)
    if size < header_size then return nil end
    -- QEMU counts the header in the captured length.
    if captured == size or (captured > size and captured == tvb:reported_len()) then
        captured = captured - header_size
    end
    urb.id_at, urb.address = 0, address
    urb.endpoint, urb.is_control, urb.is_submit = endpoint, is_control, is_submit
    urb.status = not is_submit and (USBMON_STATUS[status > 0 and status - 0x100000000 or 0] or "failed")
    urb.setup, urb.setup_at = is_submit and is_control and setup_flag == 0 and bytes:sub(41, 48), 40
    -- OUT data comes with the submit, and IN data with the completion.
    local has_data = captured > 0 or is_submit == ((urb.setup and byte(urb.setup) or endpoint) < 0x80)
    urb.data_at, urb.length = header_size, has_data and (length > captured and length or captured) or 0
    if size > header_size + captured then bytes = bytes:sub(1, header_size + captured) end

    local may_be_enumeration = is_control and (endpoint >= 0x80 or (urb.setup and byte(urb.setup) % 0x80 < 0x20))
    local may_be_start_up = not is_control and (device.starting or u32(bytes, 16) <= capture.copies_until)
    return ((may_be_enumeration or may_be_start_up) and read_once or read)(capture, bytes)
end

local function usbpcap(capture, bytes)
    local header_size, info, endpoint, kind = byte(bytes), byte(bytes, 17), byte(bytes, 22, 23)
    if kind > 3 or #bytes < header_size or header_size < (kind == 2 and 28 or 27) then return nil end
    -- A control transfer's stages are 0 for setup, 1 for data, and 2 or 3 for its end.
    local stage, length = kind == 2 and byte(bytes, 28) or info % 2 * 3, u32(bytes, 23)
    urb.id_at, urb.address = 2, u16(bytes, 17) * 0x10000 + u16(bytes, 19)
    urb.endpoint, urb.is_control, urb.is_submit = endpoint, kind == 2, stage == 0
    urb.status = stage >= 2 and (USBPCAP_STATUS[u32(bytes, 10)] or "failed")
    urb.data_at, urb.length = header_size, length
    if urb.is_control and urb.is_submit then
        if length < 8 or #bytes < header_size + 8 then return nil end
        urb.setup, urb.setup_at = bytes:sub(header_size + 1, header_size + 8), header_size
        urb.data_at, urb.length = header_size + 8, length - 8
    end
    return read(capture, bytes)
end

-- A submit holds at most the setup packet. All data comes with the completion.
local function darwin(capture, bytes)
    local header_size, event = byte(bytes, 3, 4)
    local bus, _, number, endpoint, kind = byte(bytes, 28, 32)
    if header_size < 32 or #bytes < header_size or kind > 3 or event > 1 then return nil end
    urb.id_at, urb.address = 16, bus * 0x10000 + number
    urb.endpoint, urb.is_control, urb.is_submit = endpoint, kind == 0, event == 0
    urb.status = event == 1 and (DARWIN_STATUS[u32(bytes, 8)] or "failed")
    -- A refused write may say that nothing was transferred, and still hold what was sent.
    local length = math.max(u32(bytes, 4), endpoint < 0x80 and #bytes - header_size or 0)
    urb.data_at, urb.length = header_size, urb.is_submit and 0 or length
    urb.setup = urb.is_submit and #bytes >= header_size + 8 and bytes:sub(header_size + 1, header_size + 8)
    urb.setup_at = header_size
    local vendor = header_size >= 40 and u16(bytes, 36) or 0
    if vendor ~= 0 then capture.devices:label(urb.address, vendor * 0x10000 + u16(bytes, 38)) end
    return read(capture, bytes)
end

-- A frame's form is its header and any setup packet, without the id and the time.
local function usbmon_form(bytes)
    return sub(bytes, 9, 16) .. sub(bytes, 29, 48)
end

local function usbpcap_form(bytes)
    return sub(bytes, 11, byte(bytes, 23) == 2 and 36 or 27)
end

-- The reader for a frame, and the function for its form, by the start of its header: usbmon has the
-- event's letter after its id, USBPcap starts with a small header length, and macOS with the version 1.x.
return function(bytes)
    if #bytes < 27 then return nil end
    local first, second, _, _, _, _, _, _, event, kind = byte(bytes, 1, 10)
    if (event == SUBMIT or event == COMPLETE or event == SUBMIT_ERROR) and kind <= 3 and #bytes >= 48 then
        return usbmon, usbmon_form
    end
    if second == 0 and first >= 27 and first <= 64 then return usbpcap, usbpcap_form end
    if second == 1 and first < 15 and #bytes >= 32 then return darwin end
end
