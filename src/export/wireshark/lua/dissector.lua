-- Registers the protocol, and reads each frame once, in order.
--
-- The plug-in runs after Wireshark's own dissectors, but reads each frame's bytes itself, for two
-- reasons. Which of Wireshark's fields holds a payload depends on the link type and on the descriptors
-- seen. And asking for any field makes Wireshark build a tree for every frame, even if it is not USB.

local Copies = require("copies")
local Devices = require("devices")
local read_bus_packet = require("bus")
local host_reader = require("hosts")
local preference = require("preference")
local tree = require("tree")

local sub = string.sub

local is_first_copy, denshark = pcall(Proto, "denshark", "Train controller (denshark)")
if not is_first_copy then
    report_failure("The denshark plug-in is loaded twice, and only the first copy is used; remove one.")
    return
end
denshark.fields, denshark.experts = tree.fields, tree.experts
denshark.prefs.devices = Pref.string("Devices", "",
    "Controllers without a descriptor in the capture, such as 1.5=shinkansen. `denshark info` prints the value.")

local preference_text, named = "", {}
local capture, last_frame
-- Each frame's payload, by frame number. Wireshark dissects frames again, in any order, when the user clicks.
local payloads
-- Which parts of the tree Wireshark needs. That changes only with the filter or the view, and then
-- Wireshark dissects earlier frames again. So one answer holds for as long as only new frames come.
local last_needs

function denshark.prefs_changed()
    if denshark.prefs.devices == preference_text then return end
    local message
    preference_text = denshark.prefs.devices
    named, message = preference.parse(preference_text)
    if message then report_failure(message) end
end

function denshark.init()
    capture = {
        devices = Devices.new(named),
        -- For captures by an operating system: the requests in flight.
        requests = {},
        -- For usbmon: the events whose copies may still come, and the data of the start-up reports among them.
        copies = Copies.new(), expects_copies = false, start_up_reports = {},
        -- For a bus sniffer: the control transfers and split packets that are under way.
        control_pipes = {}, first_parts = {},
    }
    last_frame, payloads, last_needs = 0, {}, nil
end

-- Frames whose payloads have the same meaning, offset and length share one table, which saves memory.
local function new_payload(meaning, data, data_at, setup, setup_at)
    if not meaning then return false end
    if meaning.reads_setup or not data_at then
        return { meaning = meaning, data = data, data_at = data_at, setup = setup, setup_at = setup_at }
    end
    local shared, key = meaning.payloads or {}, #data * 256 + data_at
    meaning.payloads, shared[key] = shared, shared[key] or { meaning = meaning, data_at = data_at, length = #data }
    return shared[key]
end

-- The payload's data. It is kept with the payload only if it cannot be cut from the frame again.
local function data_of(payload, bytes)
    return payload.data or sub(bytes, payload.data_at + 1, payload.data_at + payload.length)
end

-- Returns what a frame's payload means and where it is, or false if the frame has none.
--
-- Nearly every frame has the size and the form of an earlier one, and then gets the same answer at once.
-- A reader sets `capture.is_unusual` if that would be wrong: if the answer depends on the frame's data,
-- or if reading the frame changes what is known of a device.
local function read(bytes, tvb, pinfo)
    local forms = capture.devices.usual[#bytes]
    local payload = forms and forms[forms.form_of(bytes)]
    if payload == false then return false end
    if payload and not (capture.expects_copies and capture.start_up_reports[data_of(payload, bytes)]) then
        return payload
    end

    capture.start_time = capture.start_time or pinfo.abs_ts
    local reader, form_of = host_reader(bytes)
    capture.is_unusual = false
    payload = new_payload((reader or read_bus_packet)(capture, bytes, tvb, pinfo))
    if form_of and not capture.is_unusual then
        local usual = capture.devices.usual
        forms = usual[#bytes] or { form_of = form_of }
        if forms.form_of == form_of then usual[#bytes], forms[form_of(bytes)] = forms, payload end
    end
    return payload
end

-- The method `tvb.raw`, which is kept because looking it up is slow.
local raw

function denshark.dissector(tvb, pinfo, root)
    raw = raw or tvb.raw
    local frame, bytes = pinfo.number, raw(tvb)
    -- A read filter gives the number of a frame that it drops to the next one.
    local is_new = frame > last_frame or (frame == last_frame and not pinfo.visited)
    if is_new then
        last_frame, payloads[frame] = frame, read(bytes, tvb, pinfo)
    else
        last_needs = nil
    end
    -- Wireshark makes several objects for each frame. Freeing them while they are still in the
    -- processor's cache saves a tenth of the time.
    if frame % 64 == 0 then collectgarbage("step", 256) end
    local payload = payloads[frame]
    if not payload then return 0 end
    local needs = last_needs or tree.needs_of(root)
    last_needs = is_new and needs
    tree.show(denshark, tvb, pinfo, root, needs, payload, data_of(payload, bytes))
end

register_postdissector(denshark)
