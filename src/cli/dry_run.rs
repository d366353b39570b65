//! Lists what a real run would send, by playing the plan against a virtual clock.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::destination::Format;
use super::output::Output;
use crate::export::Describer;
use crate::model::{Meaning, Request};
use crate::replay::{Clock, OutputPort, Plan, SendError, VirtualClock, play};
use crate::text::{hex_literal, spaced_hex, written};
use crate::time::Time;

pub(super) const LISTING_HEADER: &str = "time,setup,data";
const FLUSH_BYTES: usize = 64 << 10;

pub(super) fn dry_run(plan: &Plan, format: Format, out: &mut Output) -> Result<()> {
    let has_endpoint_column = plan.model.sendable_streams().any(|stream| stream.output_endpoint().is_some());
    match format {
        Format::Csv if has_endpoint_column => out.line(format_args!("{LISTING_HEADER},endpoint")),
        Format::Csv => out.line(LISTING_HEADER),
        Format::Text => {
            out.line(format_args!("{:>12}  {:<20}  {:<23}  meaning", "time (s)", "setup", "data"))
        }
        _ => {}
    }
    let (clock, stop) = (VirtualClock::default(), AtomicBool::new(false));
    let listing = ListingPort {
        format,
        has_endpoint_column,
        clock: &clock,
        stop: &stop,
        describer: RefCell::default(),
        out: RefCell::new((out, Ok(()))),
    };
    play(plan, &clock, &listing, &stop, |_| {});
    let (out, flushed) = listing.out.into_inner();
    flushed.and_then(|()| out.finish())
}

struct ListingPort<'a> {
    format: Format,
    /// Only a model that takes outputs on an interrupt endpoint has this column.
    has_endpoint_column: bool,
    clock: &'a VirtualClock,
    stop: &'a AtomicBool,
    describer: RefCell<Describer>,
    /// The output, and the result of its last flush.
    out: RefCell<(&'a mut Output, Result<()>)>,
}

impl ListingPort<'_> {
    fn row(&self, time: Time, request: &Request) -> String {
        let (setup, endpoint) = (request.control_setup(), format!("{:#04x}", request.endpoint().0));
        let setup_hex = setup.map(|setup| hex_literal(&setup.to_bytes())).unwrap_or_default();
        let data = hex_literal(request.data());
        match (self.format, self.has_endpoint_column) {
            (Format::Csv, false) => format!("{time},{setup_hex},{data}"),
            (Format::Csv, true) => format!("{time},{setup_hex},{data},{endpoint}"),
            (Format::Jsonl, false) => format!(r#"{{"time":{time},"setup":"{setup_hex}","data":"{data}"}}"#),
            (Format::Jsonl, true) => {
                format!(r#"{{"time":{time},"setup":"{setup_hex}","data":"{data}","endpoint":"{endpoint}"}}"#)
            }
            _ => {
                let carrier = setup.map_or(format!("endpoint {endpoint}"), |setup| setup.to_string());
                let meaning = Meaning::Payload(request.update().stream);
                let meaning =
                    written(|out| self.describer.borrow_mut().push(meaning, setup, request.data(), out));
                format!("{time:>12}  {carrier:<20}  {:<23}  {meaning}", spaced_hex(request.data()))
            }
        }
    }
}

impl OutputPort for ListingPort<'_> {
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let (out, flushed) = &mut *self.out.borrow_mut();
        let time = Time::from_secs_f64(self.clock.now().as_secs_f64());
        out.line(self.row(time, request));
        if out.buffer.len() > FLUSH_BYTES && flushed.is_ok() {
            *flushed = out.flush();
            self.stop.store(flushed.is_err() || out.is_closed(), Ordering::Relaxed);
        }
        Ok(())
    }
}
