-- What a frame shows: the fields, the tree over its bytes and the Info column.

local tables = require("tables")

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

local function add_readings(tree, readings, data_tvb, data_at, tvb, setup_at)
    -- For a filter or a column, Wireshark builds an unseen tree of only the fields that it needs.
    local is_visible, range, last_place = tree.visible, nil, {}
    for index = 1, #readings do
        local reading = readings[index]
        local field, place = fields[reading.field], reading.place
        if is_visible or reading.is_unknown or tree:referenced(field) then
            if place.in_setup then
                range, last_place = setup_at and tvb(setup_at + place.offset, place.size), {}
            elseif place.offset ~= last_place.offset or place.size ~= last_place.size then
                range, last_place = data_tvb(data_at + place.offset, place.size), place
            end
            local item = range and tree:add(field, range, reading.value)
                or tree:add(field, reading.value):set_generated()
            if reading.suffix then item:append_text(reading.suffix) end
            if reading.is_unknown then
                item:add_proto_expert_info(experts.unknown, reading.text .. " is in no table")
            end
        end
    end
end

-- `data_at` is the data's offset in the frame, or the data itself if it came in several frames.
local function show(protocol, tvb, pinfo, root, meaning, data_at, setup_at)
    pinfo.cols.info = meaning.summary
    local data_tvb = tvb
    if type(data_at) == "string" then
        data_tvb, data_at = ByteArray.new(data_at, true):tvb("Controller payload"), 0
    end
    local starts_in_setup = meaning[1] and meaning[1].place.in_setup
    local start = starts_in_setup and setup_at or data_at < data_tvb:len() and data_at
    local tree = start and root:add(protocol, data_tvb(start)) or root:add(protocol)
    tree:set_text(meaning.model.title .. ": " .. meaning.summary)
    tree:add(fields.model, meaning.model.name):set_generated()
    if meaning.remark then tree:add_proto_expert_info(experts[meaning.remark]) end
    add_readings(tree, meaning, data_tvb, data_at, tvb, setup_at)
end

return { fields = fields, experts = experts, show = show }
