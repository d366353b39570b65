-- Parses the denshark.devices preference, such as `1.5=shinkansen,1.6=type2`.

local tables = require("tables")

local preference = {}

local function plain(name)
    return (name:lower():gsub("[- ]", "_"))
end

local function model_named(name)
    for _, model in ipairs(tables.models) do
        for _, own in ipairs(model.spellings) do
            if plain(own) == plain(name) then return model end
        end
    end
end

local function model_names()
    local names = {}
    for index, model in ipairs(tables.models) do names[index] = model.name end
    return table.concat(names, ", ")
end

-- Returns the models by address, and a message about the first entry that had to be left out.
function preference.parse(text)
    local models, message = {}, nil
    for entry in text:gmatch("[^,;%s][^,;]*") do
        local bus, number, name = entry:match("^(%d+)[.:](%d+)%s*=%s*(.-)%s*$")
        local address = bus and tonumber(bus) <= 0xffff and tonumber(number) <= 0xffff
            and tonumber(bus) * 0x10000 + tonumber(number)
        local model, mistake = address and model_named(name), nil
        if not address then
            mistake = "is not BUS.ADDRESS=MODEL; write it like 1.5=shinkansen, with commas between devices"
        elseif not model then
            mistake = "names no model of this plug-in; use one of " .. model_names()
        elseif models[address] and models[address] ~= model then
            mistake = "gives its device a second model; remove one"
        else
            models[address] = model
        end
        if mistake and not message then
            local shown = entry:gsub("%c", "?"):gsub("\194[\128-\159]", "?")
            message = ("In the preference denshark.devices, '%s' %s."):format(shown, mistake)
        end
    end
    return models, message
end

return preference
