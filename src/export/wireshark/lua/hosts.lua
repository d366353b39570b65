-- Reads the frames of captures that an operating system made: Linux's usbmon, USBPcap on Windows, and macOS.
--
-- Each reader takes the capture's state, and a frame's bytes, tvb and pinfo. It returns what `urbs.read` does.

local numbers = require("numbers")
local setups = require("setup")
local urbs = require("urbs")
local usb = require("usb")

local byte, sub, u16, u32 = string.byte, string.sub, numbers.u16, numbers.u32
local USBMON, USBPCAP, DARWIN, step = usb.usbmon, usb.usbpcap, usb.darwin, urbs.step

local function status_name(format, code)
    return format.STATUSES[code] or "error"
end

-- usbmon has a short and a long header, and a plug-in is not told the link type. A packet that the
-- capture holds whole shows which header it has. Any other packet is taken to be like the last.
local function usbmon_header_size(capture, size, captured, tvb)
    if size - captured ~= capture.usbmon_header_size then
        local whole = tvb:reported_len()
        local shown = whole - captured
        local is_possible = shown == USBMON.HEADER_BYTES or shown == USBMON.MMAP_HEADER_BYTES
        if is_possible and (whole == size or not capture.usbmon_header_size) then
            capture.usbmon_header_size = shown
        end
    end
    return capture.usbmon_header_size or USBMON.MMAP_HEADER_BYTES
end

-- Wireshark has already put the header into this machine's byte order, which is taken to be little-endian.
local function usbmon(capture, bytes, tvb, pinfo)
    local event, transfer_type, endpoint, number, bus_low, bus_high, setup_flag = byte(bytes, 9, 15)
    local is_submit, is_control = event == USBMON.SUBMIT, transfer_type == USBMON.CONTROL
    if is_submit and not is_control and endpoint >= 0x80 then return nil end
    local address, size = (bus_high * 256 + bus_low) * 0x10000 + number, #bytes
    if not is_control and not capture.devices:at(address).model then return nil end

    local status, length, captured = u32(bytes, 28), u32(bytes, 32), u32(bytes, 36)
    local header_size = usbmon_header_size(capture, size, captured, tvb)
    if size < header_size then return nil end
    -- QEMU counts the header in the captured length.
    if captured == size or (captured > size and captured == tvb:reported_len()) then
        captured = captured - header_size
    end
    step.id_at, step.address = 0, address
    step.endpoint, step.is_control, step.is_submit = endpoint, is_control, is_submit
    step.is_bulk = transfer_type == USBMON.BULK
    step.status = not is_submit and status_name(USBMON, status)
    step.setup, step.setup_at = is_submit and is_control and setup_flag == 0 and sub(bytes, 41, 48), 40
    -- OUT data comes with the submit, and IN data with the completion.
    local is_in = step.setup and setups.is_read(step.setup) or (not step.setup and endpoint >= 0x80)
    -- usbipd-win counts no data in any submit, although OUT data follows the header.
    if captured == 0 and is_submit and not is_in then captured = math.min(length, size - header_size) end
    local has_data = captured > 0 or is_submit ~= is_in
    step.data_at, step.length = header_size, has_data and math.max(length, captured) or 0
    if size > header_size + captured then bytes = sub(bytes, 1, header_size + captured) end
    return urbs.read_once(capture, bytes, pinfo)
end

local function usbpcap(capture, bytes)
    local header_size, info, endpoint, transfer_type = byte(bytes), byte(bytes, 17), byte(bytes, 22, 23)
    local is_control = transfer_type == USBPCAP.CONTROL
    -- A control transfer's header has one more byte, which says its stage.
    local shortest_header = USBPCAP.BASE_HEADER_BYTES + (is_control and 1 or 0)
    if transfer_type > USBPCAP.BULK or #bytes < header_size or header_size < shortest_header then return nil end
    local is_from_device = bit.band(info, USBPCAP.FROM_DEVICE) ~= 0
    local stage = is_control and byte(bytes, shortest_header)
        or is_from_device and USBPCAP.COMPLETE_STAGE or USBPCAP.SETUP_STAGE
    if stage > USBPCAP.COMPLETE_STAGE then return nil end
    local length = u32(bytes, 23)
    step.id_at, step.address = 2, u16(bytes, 17) * 0x10000 + u16(bytes, 19)
    step.endpoint, step.is_control, step.is_submit = endpoint, is_control, stage == USBPCAP.SETUP_STAGE
    step.is_bulk = transfer_type == USBPCAP.BULK
    step.status = stage > USBPCAP.DATA_STAGE and status_name(USBPCAP, u32(bytes, 10))
    step.data_at, step.length = header_size, length
    if is_control and step.is_submit then
        if length < 8 or #bytes < header_size + 8 then return nil end
        step.setup, step.setup_at = sub(bytes, header_size + 1, header_size + 8), header_size
        step.data_at, step.length = header_size + 8, length - 8
    end
    return urbs.read(capture, bytes)
end

-- A submit holds at most the setup packet. All data comes with the completion.
local function darwin(capture, bytes)
    local header_size, event = byte(bytes, 3, 4)
    local bus, _, number, endpoint, endpoint_type = byte(bytes, 28, 32)
    if header_size < DARWIN.BASE_HEADER_BYTES or #bytes < header_size then return nil end
    if endpoint_type > DARWIN.INTERRUPT or event > DARWIN.COMPLETE then return nil end
    step.id_at, step.address = 16, bus * 0x10000 + number
    step.endpoint, step.is_control, step.is_submit = endpoint, endpoint_type == DARWIN.CONTROL, event == DARWIN.SUBMIT
    step.is_bulk = endpoint_type == DARWIN.BULK
    step.status = not step.is_submit and status_name(DARWIN, u32(bytes, 8))
    -- A refused write may say that nothing was transferred, and still hold what was sent.
    local length = math.max(u32(bytes, 4), endpoint < 0x80 and #bytes - header_size or 0)
    step.data_at, step.length = header_size, step.is_submit and 0 or length
    step.setup = step.is_submit and #bytes >= header_size + 8 and sub(bytes, header_size + 1, header_size + 8)
    step.setup_at = header_size
    -- The longer header ends with the device's ids, which are 0 until the system has read them.
    local vendor = header_size >= 40 and u16(bytes, 36) or 0
    if vendor ~= 0 then capture.devices:label(step.address, vendor * 0x10000 + u16(bytes, 38)) end
    return urbs.read(capture, bytes)
end

-- A frame's form is its header and any setup packet, without the id and the time.
local function usbmon_form(bytes)
    return sub(bytes, 9, 16) .. sub(bytes, 29, 48)
end

local function usbpcap_form(bytes)
    return sub(bytes, 11, byte(bytes, 23) == USBPCAP.CONTROL and 36 or 27)
end

-- Returns the reader for a frame, and the function that gives such a frame's form. The start of the
-- header shows the format: usbmon has the event's letter after its id, USBPcap starts with a small
-- header length, and macOS starts with the version 1.x.
return function(bytes)
    if #bytes < USBPCAP.BASE_HEADER_BYTES then return nil end
    local first, second, _, _, _, _, _, _, event, transfer_type = byte(bytes, 1, 10)
    local is_usbmon_event = event == USBMON.SUBMIT or event == USBMON.COMPLETE or event == USBMON.SUBMIT_ERROR
    if is_usbmon_event and transfer_type <= USBMON.BULK and #bytes >= USBMON.HEADER_BYTES then
        return usbmon, usbmon_form
    end
    if second == 0 and first >= USBPCAP.BASE_HEADER_BYTES and first <= 64 then return usbpcap, usbpcap_form end
    if second == 1 and first < 15 and #bytes >= DARWIN.BASE_HEADER_BYTES then return darwin end
end
