//! The constants of USB and of the capture formats, as a Lua table.
//!
//! They all come from the code that denshark's own readers use, so the two cannot drift apart.

use crc::{Algorithm, CRC_5_USB, CRC_16_USB, Width};

use super::literal::{Literal, Record};
use crate::model::UNOPENED_PIPE;
use crate::usb::{
    Setup, Status, bus, configuration, darwin, descriptor, duplicates, setup, usbmon, usbpcap,
};

/// A record of constants from one module, each under its name in Rust.
macro_rules! constants {
    ($module:path: $($name:ident),+) => {{
        use $module as module;
        Record::new()$(.with(stringify!($name), module::$name))+
    }};
}

pub(super) fn all() -> Literal {
    Record::new()
        .with("usbmon", usbmon())
        .with("usbpcap", usbpcap())
        .with("darwin", darwin())
        .with("duplicates", duplicates())
        .with("bus", bus())
        .with("setup", setup())
        .with("descriptor", descriptor())
        .with("configuration", configuration())
        .with("device", constants!(crate::identify: MAX_REPORT_SHAPES))
        .with("failures", statuses_that(Status::is_failure))
        .with("spoils_data", statuses_that(Status::spoils_data))
        .into()
}

fn usbmon() -> Record {
    // Lua reads the status as an unsigned number.
    let codes =
        usbmon::STATUSES.map(|(errno, status)| (errno.wrapping_neg().cast_unsigned(), status));
    let record = constants!(usbmon:
        HEADER_BYTES, MMAP_HEADER_BYTES, SUBMIT, COMPLETE, SUBMIT_ERROR, CONTROL, BULK
    );
    record.with("STATUSES", status_names(&codes))
}

fn usbpcap() -> Record {
    let record = constants!(usbpcap:
        BASE_HEADER_BYTES, FROM_DEVICE, CONTROL, BULK, SETUP_STAGE, DATA_STAGE, COMPLETE_STAGE
    );
    record
        .with("UNOPENED_PIPE", UNOPENED_PIPE.0)
        .with("STATUSES", status_names(&usbpcap::STATUSES))
}

fn darwin() -> Record {
    constants!(darwin: BASE_HEADER_BYTES, SUBMIT, COMPLETE, CONTROL, BULK, INTERRUPT)
        .with("STATUSES", status_names(&darwin::STATUSES))
}

fn duplicates() -> Record {
    constants!(duplicates: SLOT_MICROS, COMPARED_BYTES)
}

fn bus() -> Record {
    let record = constants!(bus::pid:
        SETUP, IN, OUT, SOF, DATA0, DATA1, MDATA, ACK, NAK, STALL, NYET, PRE, SPLIT
    );
    record
        .with("MAX_INTERRUPT_BYTES", bus::MAX_INTERRUPT_BYTES)
        .with("CRC5", crc(&CRC_5_USB))
        .with("CRC16", crc(&CRC_16_USB))
}

fn setup() -> Record {
    constants!(setup:
        GET_DESCRIPTOR, SET_ADDRESS, SET_CONFIGURATION, TYPE_BITS, CLASS_TYPE, VENDOR_TYPE
    )
}

fn descriptor() -> Record {
    let record = constants!(descriptor:
        DEVICE_DESCRIPTOR_BYTES, INTERFACE_DESCRIPTOR, ENDPOINT_DESCRIPTOR, INTERRUPT_ATTRIBUTE
    );
    let packet_sizes = Literal::list(descriptor::CONTROL_PACKET_SIZES);
    record
        .with("DEVICE", Setup::DEVICE_DESCRIPTOR)
        .with("CONFIGURATION", Setup::CONFIGURATION_DESCRIPTOR)
        .with("STRING", Setup::STRING_DESCRIPTOR)
        .with("CONTROL_PACKET_SIZES", packet_sizes)
}

fn configuration() -> Record {
    constants!(configuration: HID_CLASS).with(
        "PORT_CLASSES",
        Literal::list(configuration::COMMUNICATIONS_CLASSES),
    )
}

/// The name of each listed code's status. Any other code is an error.
fn status_names(table: &[(u32, Status)]) -> Literal {
    let names = table
        .iter()
        .map(|(code, status)| (Literal::hex(*code), status.name().into()));
    Literal::map(names)
}

/// The names of the statuses that pass a test, as a set. A set in Lua maps each member to true.
fn statuses_that(test: impl Fn(Status) -> bool) -> Literal {
    let members = Status::ALL.into_iter().filter(|status| test(*status));
    Literal::map(members.map(|status| (status.name().into(), true.into())))
}

/// A CRC's parameters. USB sends the lowest bit first, so Lua shifts to the right and needs the
/// polynomial mirrored.
fn crc<W: Width + Copy + Into<u32>>(algorithm: &Algorithm<W>) -> Record {
    let unused_bits = u32::BITS - u32::from(algorithm.width);
    let mirrored = algorithm.poly.into().reverse_bits() >> unused_bits;
    Record::new()
        .with("polynomial", Literal::hex(mirrored))
        .with("start", Literal::hex(algorithm.init))
        .with("residue", Literal::hex(algorithm.residue))
}
