-- Shows a frame's payload: as fields, as a tree over its bytes, and in the Info column.

local tables = require("tables")
local values = require("values")

local fields = { model = ProtoField.string("denshark.model", "model") }
for _, field in ipairs(tables.fields) do
    local new = field.is_number and ProtoField.int32 or ProtoField.string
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

-- Methods are slow to look up, so these are taken from the first tree and the first tvb.
local add, append_text, is_needed, set_generated, set_text, range_of

local function add_value(tree, reading, range)
    local field = fields[reading.field]
    local item = range and add(tree, field, range, reading.value) or set_generated(add(tree, field, reading.value))
    if reading.suffix then append_text(item, reading.suffix) end
    if reading.is_unknown then item:add_proto_expert_info(experts.unknown, reading.text .. " is in no table") end
end

-- The plug-in's own dissector. Asking whether Wireshark needs it covers all of the fields at once.
local dissector

-- Returns whether Wireshark needs any of the fields, and whether the user will see the tree.
local function needs_of(root)
    if not dissector then
        dissector = Dissector.get("denshark")
        add, append_text, is_needed = root.add, root.append_text, root.referenced
        set_generated, set_text = root.set_generated, root.set_text
    end
    local any = is_needed(root, dissector)
    return { any = any, is_seen = any and root.visible }
end

-- Whether Wireshark needs this field. The answer is kept, because asking is slow.
local function needs_field(needs, tree, field)
    if needs[field] == nil then needs[field] = is_needed(tree, fields[field]) end
    return needs[field]
end

-- For a filter or a column, Wireshark builds an unseen tree, and needs only some fields in it.
local function add_needed(tree, needs, meaning, groups, count)
    if needs_field(needs, tree, "model") then add(tree, fields.model, meaning.model.name) end
    for index = 1, count do
        local readings = groups[index]
        for position = 1, #readings do
            local reading = readings[position]
            if reading.is_unknown then
                add_value(tree, reading)
            elseif needs[reading.field] ~= false and needs_field(needs, tree, reading.field) then
                add(tree, fields[reading.field], reading.value)
            end
        end
    end
end

local function show(protocol, tvb, pinfo, root, needs, payload, data)
    local meaning = payload.meaning
    local groups, count, summary, has_expert_info = nil, 0, meaning.text, true
    if not meaning.kind then groups, count, summary, has_expert_info = values.read(meaning, data, payload.setup) end
    pinfo.cols.info = summary
    if not (has_expert_info or needs.any) then return end

    local data_at, setup, setup_at = payload.data_at, payload.setup, payload.setup_at
    -- Data without an offset came in several frames, and gets a tab of its own under the bytes.
    local data_tvb = tvb
    range_of = range_of or tvb.range
    if #data > 0 and not data_at then
        data_tvb, data_at = ByteArray.new(data, true):tvb("Controller payload"), 0
    end
    local whole = meaning.reads_setup and setup_at and range_of(tvb, setup_at, #setup)
        or #data > 0 and range_of(data_tvb, data_at, #data)
    local tree = whole and add(root, protocol, whole) or add(root, protocol)
    if meaning.kind then tree:add_proto_expert_info(experts[meaning.kind]) end
    if not needs.is_seen then return add_needed(tree, needs, meaning, groups, count) end

    set_text(tree, meaning.model.title .. ": " .. summary)
    set_generated(add(tree, fields.model, meaning.model.name))
    for index = 1, count do
        local readings, source, start = groups[index], data_tvb, data_at
        if readings.in_setup then source, start = tvb, setup_at end
        local range = start and range_of(source, start + readings.offset, readings.size)
        for position = 1, #readings do add_value(tree, readings[position], range) end
    end
end

return { fields = fields, experts = experts, needs_of = needs_of, show = show }
