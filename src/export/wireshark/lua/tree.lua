-- What a frame shows: the fields, the tree over its bytes and the Info column.

local tables = require("tables")
local values = require("values")

local fields = { model = ProtoField.string("denshark.model", "model") }
for _, field in ipairs(tables.fields) do
    local new = field.is_number and ProtoField.uint16 or ProtoField.string
    fields[field.filter] = new(field.filter, field.label)
end

local function expert_info(name, text, group, severity)
    return ProtoExpert.new("denshark.frame." .. name, text, expert.group[group], expert.severity[severity])
end

local experts = {
    unknown = expert_info("unknown", "A value is in no table", "PROTOCOL", "WARN"),
    malformed = expert_info("malformed", "The payload does not have the model's form", "PROTOCOL", "WARN"),
    cut = expert_info("cut", "The capture holds too little of the payload", "UNDECODED", "NOTE"),
    start_up = expert_info("start_up", "The controller has not yet filled this report in", "SEQUENCE", "CHAT"),
}

-- A tree's methods are slow to look up, so these are taken from the first one.
local add, append_text, is_needed, set_generated

local function add_value(tree, reading, range)
    local field = fields[reading.field]
    local item = range and add(tree, field, range, reading.value) or set_generated(add(tree, field, reading.value))
    if reading.suffix then append_text(item, reading.suffix) end
    if reading.is_unknown then item:add_proto_expert_info(experts.unknown, reading.text .. " is in no table") end
end

-- For a filter or a column, Wireshark builds an unseen tree, and needs only some fields in it.
local function add_needed(tree, meaning, groups, count)
    if is_needed(tree, fields.model) then add(tree, fields.model, meaning.model.name) end
    for index = 1, count do
        local readings = groups[index]
        for position = 1, #readings do
            local reading = readings[position]
            if reading.is_unknown then
                add_value(tree, reading)
            elseif is_needed(tree, fields[reading.field]) then
                add(tree, fields[reading.field], reading.value)
            end
        end
    end
end

-- Stands for the whole protocol, when Wireshark is asked whether it needs any of the fields.
local dissector

local function show(protocol, tvb, pinfo, root, payload, data)
    local meaning, data_at, setup, setup_at = payload.meaning, payload.data_at, payload.setup, payload.setup_at
    local groups, count, summary, has_expert_info = nil, 0, meaning.text, true
    if not meaning.kind then groups, count, summary, has_expert_info = values.read(meaning, data, setup) end
    pinfo.cols.info = summary
    if not dissector then
        dissector = Dissector.get("denshark")
        add, append_text, is_needed, set_generated = root.add, root.append_text, root.referenced, root.set_generated
    end
    if not (has_expert_info or is_needed(root, dissector)) then return end

    -- Data without an offset came in several frames, and gets a tab of its own under the bytes.
    local data_tvb = tvb
    if #data > 0 and not data_at then
        data_tvb, data_at = ByteArray.new(data, true):tvb("Controller payload"), 0
    end
    local whole = meaning.reads_setup and setup_at and tvb(setup_at, #setup)
        or #data > 0 and data_tvb(data_at, #data)
    local title = meaning.model.title .. ": " .. summary
    local tree = whole and add(root, protocol, whole, title) or add(root, protocol):set_text(title)
    if meaning.kind then tree:add_proto_expert_info(experts[meaning.kind]) end
    if not tree.visible then return add_needed(tree, meaning, groups, count) end

    set_generated(add(tree, fields.model, meaning.model.name))
    for index = 1, count do
        local readings, source, start = groups[index], data_tvb, data_at
        if readings.in_setup then source, start = tvb, setup_at end
        local range = start and source(start + readings.offset, readings.size)
        for position = 1, #readings do add_value(tree, readings[position], range) end
    end
end

return { fields = fields, experts = experts, show = show }
