-- Follows which device is at which address, through enumeration and re-plugs.
--
-- An address is `bus * 0x10000 + number`, and ids are `vendor * 0x10000 + product`.
-- A status has the name that `denshark transfers` prints, such as "ok" or "gone".

local u16 = require("numbers").u16
local configuration = require("configuration")
local meaning = require("meaning")
local setups = require("setup")
local tables = require("tables")
local usb = require("usb")

local REQUEST, DESCRIPTOR = usb.setup, usb.descriptor
-- What a device keeps when it gets a new address, or is plugged in again.
local IDENTITY = { "ids", "release", "prefix", "product_index", "product", "configuration" }

local Devices = {}
Devices.__index = Devices

-- `named` has the models that the preference names, by address. In `usual`, the dissector remembers
-- what each form of frame means. That table is emptied whenever a device changes.
function Devices.new(named)
    return setmetatable({ named = named, current = {}, first_used = {}, usual = {} }, Devices)
end

-- Whether a string descriptor holds these letters, each of which is given in both cases.
local function holds(descriptor, letters)
    for start = 2, #descriptor - 2 * #letters, 2 do
        local matches = true
        for index, cases in ipairs(letters) do
            local unit = u16(descriptor, start + 2 * (index - 1))
            matches = matches and (unit == cases[1] or unit == cases[2])
        end
        if matches then return true end
    end
    return false
end

local function described_model(device)
    for _, model in ipairs(tables.models) do
        for _, own in ipairs(model.ids) do
            if own.ids == device.ids and (not own.release or own.release == device.release)
                and (not own.product or holds(device.product or "", own.product)) then
                return model
            end
        end
    end
end

local function has_ids(model, ids)
    for _, own in ipairs(model.ids) do
        if own.ids == ids then return true end
    end
    return false
end

-- Decides a device's model. The preference names the first device that is used at an address, and
-- does not apply to a later device that shows itself to be something else.
function Devices:judge(device)
    local named, first = self.named[device.address], self.first_used[device.address]
    local model = device.address % 0x10000 ~= 0 and described_model(device) or nil
    local is_other = device.is_newcomer
        or first and device.ids and (device.ids ~= first.ids or device.release ~= first.release)
    device.is_named = named and (not is_other or not model and has_ids(named, device.ids))
    model = device.is_named and named or model
    if model ~= device.model then device.model, device.starting = model, meaning.new_start_up(model) end
    device.moved_reports, device.moved_outputs = configuration.moved_endpoints(model and device.configuration or {}, model)
    self.usual = {}
    return device
end

-- Puts a new device at an address. It has the identity of the device `like`, if that is given.
function Devices:plug_in(address, like)
    local device = { address = address, shapes = {}, shape_count = 0 }
    for _, key in ipairs(like and IDENTITY or {}) do device[key] = like[key] end
    self.current[address] = device
    return self:judge(device)
end

function Devices:at(address)
    return self.current[address] or self:plug_in(address)
end

function Devices:mark_used(device)
    if not device.was_used and not self.first_used[device.address] then
        self.first_used[device.address] = { ids = device.ids, release = device.release }
    end
    device.was_used, device.was_reread = true, false
end

-- Unbinding a driver fails transfers just as unplugging does. So a later success shows that the device
-- is still there.
function Devices:note_status(address, status)
    local device = self.current[address]
    if device then device.has_left = status == "gone" or (device.has_left and status ~= "ok") end
    if status == "gone" then self.usual = {} end
end

-- Takes in the ids that a macOS header gives with every packet.
function Devices:label(address, ids)
    local device = self:at(address)
    if device.ids == ids then return end
    if device.ids then device = self:plug_in(address) end
    device.ids = ids
    self:judge(device)
end

-- Takes in a device descriptor, or the start of one.
function Devices:describe(address, descriptor)
    if #descriptor < 8 or descriptor:byte(2) ~= DESCRIPTOR.DEVICE then return end
    local device, prefix, ids, release = self:at(address), descriptor:sub(1, 8), nil, nil
    if #descriptor >= 12 then ids = u16(descriptor, 8) * 0x10000 + u16(descriptor, 10) end
    if #descriptor >= 14 then release = u16(descriptor, 12) end

    -- xHCI assigns addresses in hardware, so no SET_ADDRESS links the two descriptor reads.
    local default = address - address % 0x10000
    local was_waiting = address ~= default and ids and self:at(default).ids == ids
    if was_waiting then self:plug_in(default) end
    local function differs(old, new) return old and new and old ~= new end
    if differs(device.prefix, prefix) or differs(device.ids, ids) or differs(device.release, release)
        or device.has_left or (was_waiting and device.was_used) then
        device = self:plug_in(address)
    end
    device.prefix, device.ids, device.release = prefix, ids or device.ids, release or device.release
    device.product_index = descriptor:byte(16) ~= 0 and descriptor:byte(16) or device.product_index
    device.was_reread = device.was_used
    self:judge(device)
end

-- Recognises a whole device descriptor by its bytes, for when its request is not at hand.
function Devices.is_device_descriptor(data)
    local size = DESCRIPTOR.DEVICE_DESCRIPTOR_BYTES
    if #data ~= size or data:byte(1) ~= size or data:byte(2) ~= DESCRIPTOR.DEVICE then return false end
    for _, packet_size in ipairs(DESCRIPTOR.CONTROL_PACKET_SIZES) do
        if data:byte(8) == packet_size then return true end
    end
    return false
end

function Devices:standard_request(device, setup, data)
    local address, request_type, code, value, descriptor_type = device.address, setup:byte(1, 4)
    local reads_descriptor = request_type == 0x80 and code == REQUEST.GET_DESCRIPTOR
    if reads_descriptor and descriptor_type == DESCRIPTOR.DEVICE then
        self:describe(address, data)
    elseif reads_descriptor and descriptor_type == DESCRIPTOR.STRING and value == device.product_index then
        if #data >= 2 and #data >= data:byte(1) then device.product = data:sub(1, data:byte(1)) end
        self:judge(device)
    elseif reads_descriptor and descriptor_type == DESCRIPTOR.CONFIGURATION then
        device.configuration = configuration.note(device.configuration, data)
        self:judge(device)
    elseif request_type == 0 and code == REQUEST.SET_ADDRESS and value ~= 0 then
        self:plug_in(address - address % 0x10000 + value, device)
        if address % 0x10000 == 0 then self:plug_in(address) end
    elseif request_type == 0 and code == REQUEST.SET_CONFIGURATION and device.was_reread then
        -- On Windows, a descriptor read and then this request are all that shows of a re-plug.
        self:plug_in(address, device)
    end
end

-- Learns from a control transfer, and returns its meaning if it has one.
function Devices:control(address, setup, data, length)
    local device = self:at(address)
    if setups.is_standard(setup) then return self:standard_request(device, setup, data) end
    self:mark_used(device)
    return device.model and meaning.of_request(device.model, setup, data, length)
end

-- Learns from any other transfer, and returns its meaning if it has one. Bulk transfers count too,
-- because converters label some controllers' reports as bulk.
function Devices:interrupt(address, endpoint, data, length, status, is_bulk)
    local device, has_failed = self:at(address), usb.failures[status]
    if not device.model then return nil end
    -- A report's shape is its length and its endpoint.
    local shape = length * 256 + endpoint
    if endpoint >= 0x80 and not has_failed and not device.shapes[shape]
        and device.shape_count < usb.device.MAX_REPORT_SHAPES then
        -- After an unplug, a report unlike any of the device's own is another device's.
        if device.has_left and device.shape_count > 0 then
            device = self:plug_in(address)
            device.is_newcomer = true
            self:judge(device)
        end
        device.shapes[shape], device.shape_count = true, device.shape_count + 1
    end
    if not has_failed then self:mark_used(device) end
    if not device.model or usb.spoils_data[status] then return nil end
    return meaning.of_interrupt(device, endpoint, data, length, is_bulk)
end

return Devices
