//! Lists what a real run would send, by playing the plan against a virtual clock.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::messages::say;
use super::output::{Format, Output};
use crate::export::{Syntax, describe};
use crate::model::{Meaning, Request};
use crate::replay::{Clock, OutputTarget, Plan, SendError, VirtualClock, play};
use crate::text::spaced_hex;
use crate::time::Time;
use crate::usb::Setup;

pub(super) const LISTING_HEADER: &str = "time,setup,data";
pub(super) const LISTING_HEADER_WITH_ENDPOINT: &str = "time,setup,data,endpoint";
const FLUSH_BYTES: usize = 64 << 10;

pub(super) fn dry_run(plan: &Plan, format: Format, out: &mut Output) -> Result<()> {
    // The note that denshark has guessed the order is only for somebody who has a unit attached.
    if plan.is_recording()
        && let Some(remark) = plan.order_remark()
    {
        say(remark);
    }
    let has_endpoint_column = plan
        .model
        .sendable_streams()
        .any(|stream| stream.output_endpoint().is_some());
    let mut listing = Listing {
        format,
        has_endpoint_column,
        out,
        flushed: Ok(()),
    };
    listing.write_header();

    let clock = VirtualClock::default();
    let stop = AtomicBool::new(false);
    let target = ListingTarget {
        clock: &clock,
        stop: &stop,
        listing: RefCell::new(listing),
    };
    // A listing takes every output, so its outcome has nothing to report.
    let _ = play(plan, &clock, &target, &stop, |_| {});
    let listing = target.listing.into_inner();
    listing.flushed?;
    listing.out.finish()
}

/// Stands in for the controller, and lists each request that it is sent.
struct ListingTarget<'a> {
    clock: &'a VirtualClock,
    /// This is set once the listing cannot be written, which ends the run.
    stop: &'a AtomicBool,
    listing: RefCell<Listing<'a>>,
}

impl OutputTarget for ListingTarget<'_> {
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let mut listing = self.listing.borrow_mut();
        let time = Time::from_secs_f64(self.clock.now().as_secs_f64());
        listing.write_row(time, request);
        if listing.out.buffer.len() > FLUSH_BYTES && listing.flushed.is_ok() {
            listing.flushed = listing.out.flush();
            let must_stop = listing.flushed.is_err() || listing.out.is_closed();
            self.stop.store(must_stop, Ordering::Relaxed);
        }
        Ok(())
    }
}

struct Listing<'a> {
    format: Format,
    /// Only a model that takes outputs on an interrupt endpoint has this column.
    has_endpoint_column: bool,
    out: &'a mut Output,
    /// The result of the last flush.
    flushed: Result<()>,
}

impl Listing<'_> {
    fn write_header(&mut self) {
        let out = &mut self.out;
        match self.format {
            Format::Csv if self.has_endpoint_column => out.line(LISTING_HEADER_WITH_ENDPOINT),
            Format::Csv => out.line(LISTING_HEADER),
            Format::Text => out.line(format_args!(
                "{:>12}  {:<20}  {:<23}  meaning",
                "time (s)", "setup", "data"
            )),
            _ => {}
        }
    }

    fn write_row(&mut self, time: Time, request: &Request) {
        match self.format.syntax() {
            Some(syntax) => self.write_record(syntax, time, request),
            None => self.write_text_row(time, request),
        }
    }

    fn write_record(&mut self, syntax: Syntax, time: Time, request: &Request) {
        let setup_bytes = request.control_setup().map(Setup::to_bytes);
        let setup: &[u8] = match &setup_bytes {
            Some(bytes) => bytes,
            None => &[],
        };
        let mut record = syntax
            .record(time, &mut self.out.buffer)
            .hex("setup", setup)
            .hex("data", request.data());
        if self.has_endpoint_column {
            record = record.hex("endpoint", &[request.endpoint().0]);
        }
        record.end();
    }

    fn write_text_row(&mut self, time: Time, request: &Request) {
        let setup = request.control_setup();
        let carrier = match setup {
            Some(setup) => setup.to_string(),
            None => format!("endpoint {:#04x}", request.endpoint().0),
        };
        let data = spaced_hex(request.data());
        let stream = request.update().stream;
        let meaning = describe(Meaning::Payload(stream), setup, request.data());
        self.out.line(format_args!(
            "{time:>12}  {carrier:<20}  {data:<23}  {meaning}"
        ));
    }
}
