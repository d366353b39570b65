-- Finds the usbmon events that a capture has twice: from usbmon0, and from their own bus's interface.
--
-- The rule is the one that denshark itself uses. Two records are one event if they have the same
-- content and lie in the same or neighbouring slots of time, and each record has at most one copy.
-- The copy can come much later in the file, because each interface is written in batches.
--
-- denshark also requires the two records to come from different interfaces. A plug-in can learn a
-- frame's interface only by making Wireshark build a tree for every frame, which is slow. So the
-- plug-in looks at the device descriptor instead: if that was recorded only once, so were the reports.

local rule = require("usb").duplicates

local Copies = {}
Copies.__index = Copies

function Copies.new()
    return setmetatable({ unmatched = {} }, Copies)
end

-- What two copies have in common. That is everything but the time: the id, the event's kind, the endpoint
-- and the address; the status and the length; and the setup packet and the data.
function Copies.content(frame, setup, data)
    return frame:sub(1, 14) .. frame:sub(29, 36) .. (setup or "") .. data:sub(1, rule.COMPARED_BYTES)
end

local function slot_of(micros)
    return math.floor(micros / rule.SLOT_MICROS)
end

-- Remembers an event until its copy comes. `first` is what `take_first` then returns.
function Copies:remember(content, micros, first)
    local slots, slot = self.unmatched[content] or {}, slot_of(micros)
    self.unmatched[content], slots[slot] = slots, slots[slot] or {}
    table.insert(slots[slot], first)
end

-- If this event is the second copy, returns what was remembered with the first, and forgets it.
function Copies:take_first(content, micros)
    local slots, own = self.unmatched[content], slot_of(micros)
    if not slots then return nil end
    for slot = own - 1, own + 1 do
        if slots[slot] and slots[slot][1] then return table.remove(slots[slot], 1) end
    end
end

return Copies
