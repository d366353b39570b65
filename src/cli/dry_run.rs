//! Lists what a real run would send, by doing one against a virtual clock.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::destination::Format;
use super::output::Output;
use super::overwrite::LISTING_HEADER;
use crate::export::Describer;
use crate::model::{Meaning, Request};
use crate::replay::{Clock, Plan, Port, SendError, VirtualClock, play};
use crate::text::{hex_literal, spaced_hex, written};
use crate::time::Time;

const FLUSH_BYTES: usize = 64 << 10;

pub(super) fn dry_run(plan: &Plan, format: Format, out: &mut Output) -> Result<()> {
    match format {
        Format::Csv => out.line(LISTING_HEADER),
        Format::Text => {
            out.line(format_args!("{:>12}  {:<20}  {:<23}  meaning", "time (s)", "setup", "data"))
        }
        _ => {}
    }
    let (clock, stop) = (VirtualClock::default(), AtomicBool::new(false));
    let listing = ListingPort {
        format,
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
    clock: &'a VirtualClock,
    stop: &'a AtomicBool,
    describer: RefCell<Describer>,
    /// With how its last flush went.
    out: RefCell<(&'a mut Output, Result<()>)>,
}

impl Port for ListingPort<'_> {
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let (out, flushed) = &mut *self.out.borrow_mut();
        let time = Time::from_secs_f64(self.clock.now().as_secs_f64());
        let (setup, data) = (hex_literal(&request.setup().to_bytes()), hex_literal(request.data()));
        out.line(match self.format {
            Format::Csv => format!("{time},{setup},{data}"),
            Format::Jsonl => format!(r#"{{"time":{time},"setup":"{setup}","data":"{data}"}}"#),
            _ => {
                let (meaning, mut describer) =
                    (Meaning::Payload(request.update().stream), self.describer.borrow_mut());
                let meaning =
                    written(|out| describer.push(meaning, Some(request.setup()), request.data(), out));
                format!("{time:>12}  {}  {:<23}  {meaning}", request.setup(), spaced_hex(request.data()))
            }
        });
        if out.buffer.len() > FLUSH_BYTES && flushed.is_ok() {
            *flushed = out.flush();
            self.stop.store(flushed.is_err() || out.is_closed(), Ordering::Relaxed);
        }
        Ok(())
    }
}
