-- Registers the protocol, and reads each frame once, in order.
--
-- It runs after Wireshark's own dissectors and reads the frame's bytes itself, because the field
-- that holds a payload depends on the link type and on the descriptors that Wireshark has seen.

local Devices = require("devices")
local bus = require("bus")
local hosts = require("hosts")
local meaning = require("meaning")
local preference = require("preference")
local tree = require("tree")

-- Enough for any header with the longest string descriptor.
local LONGEST_READ = 320

-- By Wireshark's own numbers for link types, which never change.
local READERS = {
    [95] = hosts.usbmon(48), [115] = hosts.usbmon(64), [152] = hosts.usbpcap, [182] = hosts.darwin,
    [208] = bus, [215] = bus, [216] = bus, [217] = bus,
}

local is_first_copy, denshark = pcall(Proto, "denshark", "Train controller (denshark)")
if not is_first_copy then
    return report_failure("The denshark plug-in is loaded twice, and only the first copy is used; remove one.")
end
denshark.fields, denshark.experts = tree.fields, tree.experts
denshark.prefs.devices = Pref.string("Devices", "",
    "Controllers that the capture has no descriptor for, such as 1.5=shinkansen. `denshark info` prints the value.")

local link_type, interface_id = Field.new("frame.encap_type"), Field.new("frame.interface_id")

local preference_text, named = "", {}
local interfaces, latest_devices, last_frame
-- By frame number, since Wireshark dissects frames again in any order when the user clicks.
local meanings, data_offsets, setup_offsets

function denshark.prefs_changed()
    if denshark.prefs.devices == preference_text then return end
    local message
    preference_text = denshark.prefs.devices
    named, message = preference.parse(preference_text)
    if message then report_failure(message) end
end

function denshark.init()
    interfaces, latest_devices, last_frame = {}, {}, 0
    meanings, data_offsets, setup_offsets = {}, {}, {}
    meaning.forget()
end

local function read(reader, tvb)
    local size, field = tvb:len(), interface_id()
    if not reader or size == 0 then return nil end
    local id = field and field.value or 0
    local interface = interfaces[id]
    if not interface then
        interface = { devices = Devices.new(named, latest_devices), requests = {}, first_parts = {} }
        interfaces[id] = interface
    end
    return reader(interface, tvb:raw(0, size < LONGEST_READ and size or LONGEST_READ), size)
end

function denshark.dissector(tvb, pinfo, root)
    local frame = pinfo.number
    -- The first pass of `tshark -2` may have no fields. Then the second does the reading.
    local link = (frame > last_frame or not pinfo.visited) and link_type()
    if link then
        local found, data_at, setup_at = read(READERS[link.value], tvb)
        last_frame = frame
        -- A read filter gives the number of a frame that it drops to the next.
        if found or meanings[frame] then
            meanings[frame], data_offsets[frame], setup_offsets[frame] = found, data_at, setup_at
        end
    end
    if not meanings[frame] then return 0 end
    tree.show(denshark, tvb, pinfo, root, meanings[frame], data_offsets[frame], setup_offsets[frame])
end

register_postdissector(denshark)
