-- The setup packet that starts a control transfer, as a string of eight bytes.

local u16 = require("numbers").u16
local codes = require("usb").setup

local setup = {}

function setup.is_read(packet)
    return packet:byte(1) >= 0x80
end

-- Whether the USB specification defines the request, and not a device class or a vendor.
function setup.is_standard(packet)
    return bit.band(packet:byte(1), codes.TYPE_BITS) == 0
end

function setup.is_class_or_vendor(packet)
    local kind = bit.band(packet:byte(1), codes.TYPE_BITS)
    return kind == codes.CLASS_TYPE or kind == codes.VENDOR_TYPE
end

-- The length of the data stage.
function setup.length(packet)
    return u16(packet, 6)
end

return setup
