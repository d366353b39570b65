-- What one of a controller's transfers means, by the same rules as `denshark timeline`.
--
-- A meaning is the stream whose payload it is, or else a remark with a `kind` and a `text`.

local tables = require("tables")
local values = require("values")

local meaning = {}

for _, model in ipairs(tables.models) do
    for _, streams in ipairs({ model.endpoints, model.requests }) do
        for _, stream in pairs(streams) do
            stream.model, stream.groups, stream.remarks = model, values.groups_of(stream), {}
        end
    end
end

local function remark(stream, kind, wording)
    local remarks = stream.remarks
    remarks[wording] = remarks[wording]
        or { model = stream.model, kind = kind, text = wording:format(stream.noun) }
    return remarks[wording]
end

local function wrong_length(stream)
    return remark(stream, "malformed", "%s of the wrong length")
end

-- A remark if the payload cannot be read.
local function flaw(stream, data, length)
    if length < stream.shortest then
        return wrong_length(stream)
    elseif #data < length and #data < math.max(stream.shortest, 1) then
        return remark(stream, "cut", "%s cut short by the capture")
    elseif stream.functions and not values.pair(stream, data) then
        return remark(stream, "malformed", "%s that names no function")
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

-- The state that `of_interrupt` keeps in a device's `starting` until start-up has ended.
function meaning.new_start_up(model)
    for _, stream in pairs(model and model.endpoints or {}) do
        if stream.start_up then return { seen = {}, count = 0 } end
    end
end

function meaning.of_interrupt(device, endpoint, data, length)
    local model, is_in = device.model, endpoint >= 0x80
    local may_be_report = is_in and (device.is_named or endpoint == tables.unopened_pipe)
    local stream = model.endpoints[endpoint] or may_be_report and model.endpoints[model.report_endpoint]
    if not stream or length == 0 then return nil end
    -- Adapters fill reports up to the endpoint's size, and libusb on Windows adds a byte.
    local is_padded = length > stream.longest
    if is_padded and not is_in then return wrong_length(stream) end
    local unreadable = flaw(stream, data, length)
    if unreadable then return unreadable end

    -- A padded report has to look right, since other devices' reports are longer too.
    if is_padded and not values.fit(stream, data, true) then return wrong_length(stream) end
    if device.starting and stream.start_up and is_start_up(device.starting, stream, data) then
        return remark(stream, "start_up", "start-up %s")
    end
    if is_padded and not values.fit(stream, data, false) then return wrong_length(stream) end
    if stream.start_up then device.starting = nil end
    return stream
end

-- Programs differ in the type, value and index that they send an output with, so its request code
-- and length are enough.
local function stream_meant_by(model, setup)
    local request_type, code, _, _, _, _, low, high = setup:byte(1, 8)
    local length, own, alike = high * 256 + low, nil, nil
    for index = 1, #model.requests do
        local stream = model.requests[index]
        if stream.code == code and stream.request_type == request_type then
            own = stream
            if request_type >= 0x80 or (stream.shortest <= length and length <= stream.longest) then return own end
        elseif stream.code == code and stream.sendable_length == length then
            alike = alike or stream
        end
    end
    local is_class_or_vendor_write = request_type >= 0x20 and request_type < 0x60
    if is_class_or_vendor_write and alike then return alike end
    return nil, own
end

function meaning.of_request(model, setup, data, length)
    local stream, but_for_length = stream_meant_by(model, setup)
    if not stream then return but_for_length and wrong_length(but_for_length) end
    if length == 0 and stream.request_type >= 0x80 then return nil end
    if length > stream.longest then return wrong_length(stream) end
    return flaw(stream, data, length) or stream
end

return meaning
