-- What a device's configuration descriptor says that each of its endpoints is for.
--
-- A configuration is a list of endpoints. Its `ports` has the addresses of a serial or network port's.

local usb = require("usb")

local DESCRIPTOR = usb.descriptor
local IS_PORT_CLASS = {}
for _, class in ipairs(usb.configuration.PORT_CLASSES) do IS_PORT_CLASS[class] = true end

local configuration = {}

-- Adds a descriptor's endpoints to those that are `known`, if any are, and returns them all.
function configuration.note(known, descriptor)
    known = known or { ports = {} }
    local at, interface, class, protocol = 1, 0, 0, 0
    while at < #descriptor do
        local length, kind, address, attributes = descriptor:byte(at, at + 3)
        if length < 2 or at + length - 1 > #descriptor then break end
        if kind == DESCRIPTOR.INTERFACE_DESCRIPTOR and length >= 8 then
            interface, class, protocol = descriptor:byte(at + 2), descriptor:byte(at + 5), descriptor:byte(at + 7)
        elseif kind == DESCRIPTOR.ENDPOINT_DESCRIPTOR and length >= 4 and known.ports[address] == nil then
            local is_port = IS_PORT_CLASS[class] or false
            known.ports[address], known[#known + 1] = is_port, {
                address = address,
                interface = interface,
                may_report = address >= 0x80 and attributes % 4 == DESCRIPTOR.INTERRUPT_ATTRIBUTE and not is_port,
                is_joystick = class == usb.configuration.HID_CLASS and protocol == 0,
            }
        end
        at = at + length
    end
    return known
end

-- Returns the endpoints of the reports and of the outputs, if the device reports on none of the model's own
-- outside a port.
function configuration.moved_endpoints(known, model)
    local first, joystick
    for _, endpoint in ipairs(known) do
        if endpoint.may_report then
            for _, stream in ipairs(model.streams) do
                if stream.endpoint == endpoint.address then return nil end
            end
            first, joystick = first or endpoint, joystick or (endpoint.is_joystick and endpoint)
        end
    end
    local reports = joystick or first
    if not reports then return nil end
    for _, endpoint in ipairs(known) do
        if endpoint.address < 0x80 and endpoint.interface == reports.interface then
            return reports.address, endpoint.address
        end
    end
    return reports.address
end

return configuration
