-- Says what one of a controller's transfers means, by the same rules as `denshark timeline`.
--
-- The meaning of a readable payload is the model's stream that it belongs to. Any other meaning is a
-- remark, which has a `kind` of expert information and a `text` for the Info column.

local setups = require("setup")
local tables = require("tables")
local usb = require("usb")
local values = require("values")

local meaning = {}

local EXPERT_KINDS = { wrong_length = "malformed", no_function = "malformed", cut = "cut", start_up = "start_up" }

for _, model in ipairs(tables.models) do
    for _, stream in ipairs(model.streams) do
        stream.model, stream.groups = model, values.groups_of(stream)
        for name, text in pairs(stream.remarks) do
            stream.remarks[name] = { model = model, kind = EXPERT_KINDS[name], text = text }
        end
    end
end

-- A stream with a report id has only the payloads whose first byte is that id.
local function takes_id_of(stream, data)
    return not stream.report_id or stream.report_id == data:byte(1)
end

-- Returns the stream of a payload on an endpoint, and whether the model has that endpoint at all.
local function stream_on(model, endpoint, data)
    local has_endpoint = false
    for _, stream in ipairs(model.streams) do
        if stream.endpoint == endpoint then
            if takes_id_of(stream, data) then return stream, true end
            has_endpoint = true
        end
    end
    return nil, has_endpoint
end

-- Returns a remark if the payload cannot be read.
local function flaw(stream, data, length)
    if length < stream.shortest then
        return stream.remarks.wrong_length
    elseif #data < length and #data < math.max(stream.shortest, 1) then
        return stream.remarks.cut
    elseif stream.functions and not values.pair(stream, data) then
        return stream.remarks.no_function
    end
end

local function are_all_zero(places, data)
    for _, place in ipairs(places) do
        if values.bits(place, data) ~= 0 then return false end
    end
    return #places > 0
end

-- Whether this is one of the first reports after plug-in, which are not yet filled in.
local function is_start_up(starting, stream, data)
    local rule, follows_a_match = stream.start_up, starting.last_report_matched
    starting.last_report_matched = are_all_zero(rule.zero, data)
    local is_unfinished = starting.last_report_matched or (follows_a_match and are_all_zero(rule.then_zero, data))
    if not is_unfinished or starting.count == tables.max_start_up_reports then return false end
    local report = data:sub(1, stream.longest)
    if not starting.seen[report] then
        starting.seen[report], starting.count = true, starting.count + 1
    end
    return true
end

-- Returns the first value of a device's `starting`, which `of_interrupt` sets to nil when start-up ends.
function meaning.new_start_up(model)
    for _, stream in ipairs(model and model.streams or {}) do
        if stream.start_up then return { seen = {}, count = 0 } end
    end
end

-- Whether a transfer belongs to an adapter's serial or network port, which may have the model's endpoint.
local function is_ports_traffic(device, endpoint, data, length)
    local model = device.model
    if not (device.moved_reports and model.is_built_in and device.configuration.ports[endpoint]) then return false end
    -- A log without endpoints puts every report on the model's own.
    local stream = endpoint == model.report_endpoint and stream_on(model, endpoint, data)
    return not (stream and length == stream.longest and #data == length and values.fit(stream, data, true))
end

-- Returns the stream for a payload on an endpoint that the model does not have, if it may be read as one.
local function stream_on_other_endpoint(device, endpoint, data, is_bulk)
    local model = device.model
    if endpoint < 0x80 then
        return endpoint == device.moved_outputs and model.output_endpoint and stream_on(model, model.output_endpoint, data)
    end
    local stream = model.report_endpoint and stream_on(model, model.report_endpoint, data)
    -- Bulk data is more often a serial port's text, so it has to look like a report.
    local is_vouched_for = stream and device.is_named
        and (not is_bulk or #data < stream.shortest or values.fit(stream, data, true))
    return (is_vouched_for or endpoint == usb.usbpcap.UNOPENED_PIPE or endpoint == device.moved_reports) and stream
end

function meaning.of_interrupt(device, endpoint, data, length, is_bulk)
    if is_ports_traffic(device, endpoint, data, length) then return nil end
    local is_in = endpoint >= 0x80
    local stream, has_endpoint = stream_on(device.model, endpoint, data)
    if not has_endpoint then stream = stream_on_other_endpoint(device, endpoint, data, is_bulk) end
    if not stream or length == 0 then return nil end
    -- Adapters fill reports up to the endpoint's size, and libusb on Windows adds a byte.
    local is_padded = length > stream.longest
    if is_padded and not is_in then return stream.remarks.wrong_length end
    local unreadable = flaw(stream, data, length)
    if unreadable then return unreadable end

    -- A padded report must fit the tables, because it could also be another device's longer report.
    if is_padded and not values.fit(stream, data, true) then return stream.remarks.wrong_length end
    if device.starting and stream.start_up and is_start_up(device.starting, stream, data) then
        return stream.remarks.start_up
    end
    if is_padded and not values.fit(stream, data, false) then return stream.remarks.wrong_length end
    if stream.start_up then device.starting = nil end
    return stream
end

-- Programs differ in the type, value and index that they send an output with, so the request code
-- and the length are enough to find its stream. If none fits, the second result is the stream that
-- would fit with another length.
local function stream_meant_by(model, setup, data)
    local request_type, code = setup:byte(1, 2)
    local length, is_read, own, alike = setups.length(setup), setups.is_read(setup), nil, nil
    for _, stream in ipairs(model.streams) do
        if stream.code == code and takes_id_of(stream, data) then
            own = own or (stream.request_type == request_type and stream)
            alike = alike or (stream.sendable_length == length and stream)
        end
    end
    if own and (is_read or (own.shortest <= length and length <= own.longest)) then return own end
    if alike and not is_read and setups.is_class_or_vendor(setup) then return alike end
    return nil, own
end

function meaning.of_request(model, setup, data, length)
    local stream, with_other_length = stream_meant_by(model, setup, data)
    if not stream then return with_other_length and with_other_length.remarks.wrong_length end
    if length == 0 and setups.is_read(setup) then return nil end
    if length > stream.longest then return stream.remarks.wrong_length end
    return flaw(stream, data, length) or stream
end

return meaning
