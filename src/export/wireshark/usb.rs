//! The constants of USB and of the capture formats, as a Lua table.
//!
//! They all come from the code that denshark's own readers use, so the two cannot drift apart.

use crc::{Algorithm, CRC_5_USB, CRC_16_USB, Width};

use super::literal::Literal;
use crate::model::UNOPENED_PIPE;
use crate::usb::{
    Setup, Status, bus, configuration, darwin, descriptor, duplicates, setup, usbmon, usbpcap,
};

/// A record of constants from one module, each under its name in Rust.
macro_rules! constants {
    ($module:path: $($name:ident),+ $(; $($key:literal = $value:expr),+)?) => {{
        use $module as module;
        Literal::record([$((stringify!($name), Literal::from(module::$name)),)+ $($(($key, $value),)+)?])
    }};
}

pub(super) fn all() -> Literal {
    let failures = Status::ALL.into_iter().filter(|status| status.is_failure());
    Literal::record([
        ("usbmon", usbmon()),
        ("usbpcap", usbpcap()),
        ("darwin", darwin()),
        (
            "duplicates",
            constants!(duplicates: SLOT_MICROS, COMPARED_BYTES),
        ),
        ("bus", bus()),
        ("setup", setup()),
        ("descriptor", descriptor()),
        (
            "configuration",
            constants!(configuration: HID_CLASS; "PORT_CLASSES" = Literal::list(configuration::COMMUNICATIONS_CLASSES)),
        ),
        ("device", constants!(crate::identify: MAX_REPORT_SHAPES)),
        ("failures", set(failures)),
        (
            "spoils_data",
            set(Status::ALL
                .into_iter()
                .filter(|status| status.spoils_data())),
        ),
    ])
}

fn usbmon() -> Literal {
    // Lua reads the status as an unsigned number.
    let codes =
        usbmon::STATUSES.map(|(errno, status)| (errno.wrapping_neg().cast_unsigned(), status));
    constants!(usbmon:
        HEADER_BYTES, MMAP_HEADER_BYTES, SUBMIT, COMPLETE, SUBMIT_ERROR, CONTROL, BULK;
        "STATUSES" = statuses(&codes)
    )
}

fn usbpcap() -> Literal {
    constants!(usbpcap:
        BASE_HEADER_BYTES, FROM_DEVICE, CONTROL, BULK, SETUP_STAGE, DATA_STAGE, COMPLETE_STAGE;
        "UNOPENED_PIPE" = UNOPENED_PIPE.0.into(), "STATUSES" = statuses(&usbpcap::STATUSES)
    )
}

fn darwin() -> Literal {
    constants!(darwin:
        BASE_HEADER_BYTES, SUBMIT, COMPLETE, CONTROL, BULK, INTERRUPT;
        "STATUSES" = statuses(&darwin::STATUSES)
    )
}

fn bus() -> Literal {
    constants!(bus::pid:
        SETUP, IN, OUT, SOF, DATA0, DATA1, MDATA, ACK, NAK, STALL, NYET, PRE, SPLIT;
        "MAX_INTERRUPT_BYTES" = bus::MAX_INTERRUPT_BYTES.into(),
        "CRC5" = crc(&CRC_5_USB), "CRC16" = crc(&CRC_16_USB)
    )
}

fn setup() -> Literal {
    constants!(setup: GET_DESCRIPTOR, SET_ADDRESS, SET_CONFIGURATION, TYPE_BITS, CLASS_TYPE, VENDOR_TYPE)
}

fn descriptor() -> Literal {
    constants!(descriptor:
        DEVICE_DESCRIPTOR_BYTES, INTERFACE_DESCRIPTOR, ENDPOINT_DESCRIPTOR, INTERRUPT_ATTRIBUTE;
        "DEVICE" = Setup::DEVICE_DESCRIPTOR.into(),
        "CONFIGURATION" = Setup::CONFIGURATION_DESCRIPTOR.into(),
        "STRING" = Setup::STRING_DESCRIPTOR.into(),
        "CONTROL_PACKET_SIZES" = Literal::list(descriptor::CONTROL_PACKET_SIZES)
    )
}

/// The name of each listed code's status. Any other code is an error.
fn statuses(table: &[(u32, Status)]) -> Literal {
    Literal::map(
        table
            .iter()
            .map(|(code, status)| (Literal::hex(*code), status.name().into())),
    )
}

fn set(statuses: impl Iterator<Item = Status>) -> Literal {
    Literal::map(statuses.map(|status| (status.name().into(), true.into())))
}

/// USB sends the lowest bit first, so Lua shifts to the right and needs the polynomial mirrored.
fn crc<W: Width + Copy + Into<u32>>(algorithm: &Algorithm<W>) -> Literal {
    let mirrored = algorithm.poly.into().reverse_bits() >> (u32::BITS - u32::from(algorithm.width));
    Literal::record([
        ("polynomial", Literal::hex(mirrored)),
        ("start", Literal::hex(algorithm.init)),
        ("residue", Literal::hex(algorithm.residue)),
    ])
}
