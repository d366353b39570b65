//! Parses a row's cells, except for its time, into a transfer.

use super::header::Columns;
use crate::table::Cells;
use crate::text::{Quoted, counted, is_digits, listed};
use crate::time::Time;
use crate::usb::log::hex;
use crate::usb::{
    DeviceAddress, Direction, Endpoint, Frame, LoggedTransfer, PipeType, Setup, Status,
    parse_address,
};

/// The number of the endpoint that a controller's reports come from.
const REPORT_ENDPOINT: u8 = 1;

const TYPES: [(&str, PipeType); 4] = [
    ("control", PipeType::Control),
    ("interrupt", PipeType::Interrupt),
    ("bulk", PipeType::Bulk),
    ("isochronous", PipeType::Bulk),
];
const DIRECTIONS: [(&str, Direction); 4] = [
    ("in", Direction::Input),
    ("out", Direction::Output),
    ("input", Direction::Input),
    ("output", Direction::Output),
];

const MORE_CELLS: &str = "the row has more cells than the header; put quotes around a decimal \
    comma, and spaces between bytes";

/// Puts the payload in `data`. An error says what is wrong and what to do.
pub(super) fn parse(
    cells: &Cells,
    columns: &Columns,
    data: &mut Vec<u8>,
) -> Result<LoggedTransfer, String> {
    let cell = |column: Option<usize>| cells.get_optional(column);
    if !columns.ends_with_notes && !cells.are_empty_from(columns.needed) {
        return Err(MORE_CELLS.to_owned());
    }
    let setup = setup(cell(columns.setup), data)?;
    if cells.count() <= columns.data && setup.is_none_or(|setup| setup.length > 0) {
        return Err("the row ends before its data; complete or remove it".to_owned());
    }
    let written = cells.get(columns.data);
    hex::read("data", written, data)?;
    if let Some(setup) = setup {
        refuse_lost_zeros(setup, written, data)?;
    }
    let named_type = one_of("type", cell(columns.kind), TYPES)?;
    let direction = one_of("direction", cell(columns.direction), DIRECTIONS)?;
    let (pipe, endpoint) = pipe(setup, named_type, direction, cell(columns.endpoint))?;
    let statuses = Status::ALL.map(|status| (status.name(), status));
    let status = one_of("status", cell(columns.status), statuses)?;
    Ok(LoggedTransfer {
        frame: frame(cell(columns.frame))?,
        device: device(cell(columns.device))?,
        status: status.unwrap_or(Status::Ok),
        pipe,
        ..LoggedTransfer::new(Time::ZERO, endpoint, setup, data)
    })
}

/// A spreadsheet takes a cell of digits for a number, and drops its leading zeros.
fn refuse_lost_zeros(setup: Setup, written: &str, data: &[u8]) -> Result<(), String> {
    let has_other_length = data.len() != usize::from(setup.length);
    if setup.direction() == Direction::Output && has_other_length && is_digits(written) {
        return Err(format!(
            "the data {} is not the {} that its setup packet announces, low byte first; if a \
             spreadsheet made a number of it, import the column as text, and if it is meant as it \
             stands, put 0x before it",
            Quoted(written),
            counted(setup.length, "byte")
        ));
    }
    Ok(())
}

/// `None` for an empty cell.
fn setup(cell: &str, scratch: &mut Vec<u8>) -> Result<Option<Setup>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    hex::parse_setup(cell, scratch).map(Some).ok_or_else(|| {
        format!(
            "the setup packet {} is not eight bytes in hex; write it like 40 09 01 03 00 00 08 00 \
             or like 40 09 0301 0000 0008, or leave it empty",
            Quoted(cell)
        )
    })
}

/// `None` for an empty cell.
fn one_of<T: Copy, const N: usize>(
    column: &str,
    cell: &str,
    choices: [(&str, T); N],
) -> Result<Option<T>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    for (name, value) in choices {
        if name.eq_ignore_ascii_case(cell) {
            return Ok(Some(value));
        }
    }
    let names = listed(choices.map(|(name, _)| name), "or");
    Err(format!("{} is not a {column}; write {names}", Quoted(cell)))
}

/// The transfer type and the endpoint, from whichever of these cells the row has.
fn pipe(
    setup: Option<Setup>,
    named_type: Option<PipeType>,
    direction: Option<Direction>,
    cell: &str,
) -> Result<(PipeType, Endpoint), String> {
    let named = endpoint(cell)?;
    let is_control = setup.is_some() || named.is_some_and(|endpoint| endpoint.number() == 0);
    let transfer_type = match named_type {
        Some(named_type) => named_type,
        None if is_control => PipeType::Control,
        None => PipeType::Interrupt,
    };
    // Without its top bit, an endpoint may be just the number. Only `0x` shows that it is the
    // address.
    let is_only_sign = setup.is_none() && direction.is_none();
    let is_address = |endpoint: &Endpoint| {
        endpoint.direction() == Direction::Input || (is_only_sign && cell.contains(['x', 'X']))
    };
    let of_endpoint = named.filter(is_address).map(Endpoint::direction);
    let stated = [setup.map(Setup::direction), direction, of_endpoint];
    let direction = stated.into_iter().flatten().next();
    let has_two_directions = stated.iter().any(|own| own.is_some() && *own != direction);
    if has_two_directions || (setup.is_some() && transfer_type != PipeType::Control) {
        let cause = "its setup packet, endpoint, type and direction disagree; correct one";
        return Err(cause.to_owned());
    }
    if named.is_some() && direction.is_none() {
        return Err(format!(
            "the endpoint {} has no direction; write its address, such as 0x81 or 0x02",
            Quoted(cell)
        ));
    }
    let number = match named {
        Some(endpoint) => endpoint.number(),
        None if transfer_type == PipeType::Control => 0,
        None => REPORT_ENDPOINT,
    };
    let endpoint = Endpoint::new(number, direction.unwrap_or(Direction::Input));
    Ok((transfer_type, endpoint))
}

/// Reads hex, or three decimal digits such as 129.
fn endpoint(cell: &str) -> Result<Option<Endpoint>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    let digits = hex::without_0x(cell);
    let has_0x = digits.len() < cell.len();
    let radix = if !has_0x && cell.len() == 3 { 10 } else { 16 };
    // A capture can have any byte as its endpoint, as USBPcap has 0xff, and `transfers` writes it
    // with `0x`.
    match u8::from_str_radix(digits, radix) {
        Ok(address) if has_0x || address & 0x70 == 0 || address == 0xff => {
            Ok(Some(Endpoint(address)))
        }
        _ => Err(format!(
            "{} is not an endpoint; write it like 0x81",
            Quoted(cell)
        )),
    }
}

fn frame(cell: &str) -> Result<Option<Frame>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    // Table libraries write whole numbers as `12.0` once a column has an empty cell.
    match cell.strip_suffix(".0").unwrap_or(cell).parse() {
        Ok(number) => Ok(Some(Frame(number))),
        Err(_) => Err(format!(
            "{} is not a frame number; write it in plain digits",
            Quoted(cell)
        )),
    }
}

fn device(cell: &str) -> Result<Option<DeviceAddress>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    // A spreadsheet may have taken the address for a number, and given it a decimal comma.
    match parse_address(cell).or_else(|_| parse_address(&cell.replace(',', "."))) {
        Ok(device) => Ok(Some(device)),
        _ => Err(format!(
            "{} is not a device; write BUS.ADDRESS, such as 1.2, and import the column into a \
             spreadsheet as text",
            Quoted(cell)
        )),
    }
}
