-- What the operating systems' capture formats have in common: USB request blocks, or URBs.
--
-- A frame holds one step in the life of a URB. A format's reader describes the step in `urbs.step`,
-- and then calls `urbs.read`. One table serves for every frame, because new ones would be slow.
--
--   id_at            the offset of the URB's id
--   address, endpoint, is_control, is_bulk, is_submit
--   status           its name, which only a URB's last step has
--   setup, setup_at  the setup packet and its offset, if this step has it
--   data_at, length  the data's offset and true length; the frame holds less if the capture cut it

local Copies = require("copies")
local Devices = require("devices")
local setups = require("setup")

local step = {}
local urbs = { step = step }

local function data_of(bytes)
    return bytes:sub(step.data_at + 1, step.data_at + step.length)
end

-- The setup packets of the device's requests that still wait for their data, and this URB's key there.
local function requests_in_flight(capture, bytes)
    local in_flight = capture.requests[step.address] or {}
    capture.requests[step.address] = in_flight
    return in_flight, bytes:sub(step.id_at + 1, step.id_at + 8)
end

-- OUT data may come with the setup packet, in a step of its own, or with the completion.
local function control(capture, bytes)
    local devices, address, data = capture.devices, step.address, data_of(bytes)
    local in_flight, id = requests_in_flight(capture, bytes)
    if step.is_submit then
        local setup = step.setup
        local has_payload = setup and not setups.is_read(setup) and (step.length > 0 or setups.length(setup) == 0)
        in_flight[id] = not has_payload and setup or nil
        if not has_payload then return nil end
        return devices:control(address, setup, data, step.length), data, step.data_at, setup, step.setup_at
    end
    local setup = in_flight[id]
    in_flight[id] = nil
    if step.length == 0 then return nil end
    if setup then return devices:control(address, setup, data, step.length), data, step.data_at, setup end
    if step.endpoint >= 0x80 and Devices.is_device_descriptor(data) then devices:describe(address, data) end
end

-- Whether every frame with the same header would have this meaning too, whatever its data.
local function follows_from_header(device, meaning, setup_at)
    local model = device.model
    if device.moved_reports and step.endpoint == model.report_endpoint then return false end
    if device.is_named and step.is_bulk and step.endpoint ~= model.report_endpoint then return false end
    if step.status and step.status ~= "ok" then return false end
    if model and model.has_report_ids and step.length > 0 then return false end
    if not meaning then return not step.is_control or (not step.is_submit and step.length == 0) end
    local needs_data = meaning.kind or meaning.functions or (meaning.reads_setup and step.length > 0)
    return not needs_data and step.length <= meaning.longest and (setup_at or not step.is_control)
end

-- Returns the step's meaning if it has one, then its data and its setup packet, each with its offset.
function urbs.read(capture, bytes)
    local devices, is_in = capture.devices, step.endpoint >= 0x80
    local meaning, data, data_at, setup, setup_at
    if step.is_control then
        meaning, data, data_at, setup, setup_at = control(capture, bytes)
    elseif (is_in and step.status) or (not is_in and step.length > 0) then
        data, data_at = data_of(bytes), step.data_at
        local status = is_in and step.status or "ok"
        meaning = devices:interrupt(step.address, step.endpoint, data, step.length, status, step.is_bulk)
    end
    if step.status then devices:note_status(step.address, step.status) end
    if not follows_from_header(devices:at(step.address), meaning, setup_at) then capture.is_unusual = true end
    return meaning, data, data_at, setup, setup_at
end

local function is_enumeration(capture, bytes)
    local in_flight, id = requests_in_flight(capture, bytes)
    local setup = step.setup or in_flight[id]
    if not step.is_submit and step.length == 0 then return false end
    return not setup or setups.is_standard(setup)
end

local function read_enumeration_once(capture, bytes, micros)
    local copies, content = capture.copies, Copies.content(bytes, step.setup, data_of(bytes))
    capture.is_unusual = true
    if not copies:take_first(content, micros) then
        copies:remember(content, micros, {})
        return urbs.read(capture, bytes)
    end
    if step.is_submit then
        -- The host may really be asking again, so the answer must still find its request.
        local in_flight, id = requests_in_flight(capture, bytes)
        in_flight[id] = in_flight[id] or (step.setup and setups.is_read(step.setup) and step.setup or nil)
    elseif Devices.is_device_descriptor(data_of(bytes)) then
        capture.expects_copies = true
    end
end

local function read_start_up_once(capture, bytes, micros, device)
    local copies, data = capture.copies, data_of(bytes)
    local content = Copies.content(bytes, nil, data)
    local first = capture.expects_copies and copies:take_first(content, micros)
    if first then
        capture.is_unusual = true
        return first.meaning, data, step.data_at
    end
    local meaning = urbs.read(capture, bytes)
    if meaning and meaning.kind == "start_up" then
        copies:remember(content, micros, { meaning = meaning })
        capture.start_up_reports[data] = true
        -- Without a descriptor, nothing shows whether the capture has copies.
        if not device.ids then capture.expects_copies = true end
    end
    return meaning, data, step.data_at
end

-- Like `read`, for a usbmon event, which the capture may have twice. Reading a copy again does harm
-- only in two cases: enumeration would look like another plug-in, and a start-up report like a real one.
function urbs.read_once(capture, bytes, pinfo)
    local device = capture.devices:at(step.address)
    local micros = math.floor((pinfo.abs_ts - capture.start_time) * 1e6 + 0.5)
    if step.is_control and is_enumeration(capture, bytes) then
        return read_enumeration_once(capture, bytes, micros)
    elseif not step.is_control and (device.starting or capture.start_up_reports[data_of(bytes)]) then
        return read_start_up_once(capture, bytes, micros, device)
    end
    return urbs.read(capture, bytes)
end

return urbs
