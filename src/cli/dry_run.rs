//! Lists what a real run would send, by playing the plan against a virtual clock.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::messages::say;
use super::output::{Format, Output};
use crate::export::describe;
use crate::model::{Meaning, Request};
use crate::replay::{Clock, OutputTarget, Plan, SendError, VirtualClock, play};
use crate::text::spaced_hex;
use crate::time::Time;
use crate::usb::Setup;

pub(super) const LISTING_HEADER: &str = "time,setup,data";
const FLUSH_BYTES: usize = 64 << 10;

pub(super) fn dry_run(plan: &Plan, format: Format, out: &mut Output) -> Result<()> {
    // The note that denshark has guessed the order is only for somebody who has a unit attached.
    plan.order_remark
        .clone()
        .filter(|_| plan.is_recording)
        .into_iter()
        .for_each(say);
    let has_endpoint_column = plan
        .model
        .sendable_streams()
        .any(|stream| stream.output_endpoint().is_some());
    match format {
        Format::Csv if has_endpoint_column => out.line(format_args!("{LISTING_HEADER},endpoint")),
        Format::Csv => out.line(LISTING_HEADER),
        Format::Text => out.line(format_args!(
            "{:>12}  {:<20}  {:<23}  meaning",
            "time (s)", "setup", "data"
        )),
        _ => {}
    }
    let (clock, stop) = (VirtualClock::default(), AtomicBool::new(false));
    let listing = ListingTarget {
        format,
        has_endpoint_column,
        clock: &clock,
        stop: &stop,
        out: RefCell::new((out, Ok(()))),
    };
    // A listing takes every output, so its outcome has nothing to report.
    let _ = play(plan, &clock, &listing, &stop, |_| {});
    let (out, flushed) = listing.out.into_inner();
    flushed.and_then(|()| out.finish())
}

struct ListingTarget<'a> {
    format: Format,
    /// Only a model that takes outputs on an interrupt endpoint has this column.
    has_endpoint_column: bool,
    clock: &'a VirtualClock,
    stop: &'a AtomicBool,
    /// The output, and the result of its last flush.
    out: RefCell<(&'a mut Output, Result<()>)>,
}

impl ListingTarget<'_> {
    fn write_row(&self, time: Time, request: &Request, out: &mut Output) {
        let (setup, endpoint, data) = (
            request.control_setup(),
            request.endpoint().0,
            request.data(),
        );
        let Some(syntax) = self.format.syntax() else {
            let carrier = setup.map_or(format!("endpoint {endpoint:#04x}"), |setup| {
                setup.to_string()
            });
            let meaning = describe(Meaning::Payload(request.update().stream), setup, data);
            return out.line(format_args!(
                "{time:>12}  {carrier:<20}  {:<23}  {meaning}",
                spaced_hex(data)
            ));
        };
        let record = (syntax.record(time, &mut out.buffer))
            .hex(
                "setup",
                setup.map(Setup::to_bytes).as_slice().as_flattened(),
            )
            .hex("data", data);
        if self.has_endpoint_column {
            record.hex("endpoint", &[endpoint])
        } else {
            record
        }
        .end();
    }
}

impl OutputTarget for ListingTarget<'_> {
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let (out, flushed) = &mut *self.out.borrow_mut();
        let time = Time::from_secs_f64(self.clock.now().as_secs_f64());
        self.write_row(time, request, out);
        if out.buffer.len() > FLUSH_BYTES && flushed.is_ok() {
            *flushed = out.flush();
            self.stop
                .store(flushed.is_err() || out.is_closed(), Ordering::Relaxed);
        }
        Ok(())
    }
}
