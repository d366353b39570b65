//! The guided test of an attached controller.
//!
//! [`run`] is the procedure. The [`owner`] is the person at the controller, who is told what to do and
//! answers a line at a time. First, [`inputs`] shows a [`checklist`] of notches and buttons, which the
//! controller's reports tick off. Then [`outputs`] tries each lamp, readout and motor, and asks what
//! happened. The [`summary`] lists the results, and gives the verdict.

mod checklist;
mod inputs;
mod outputs;
mod owner;
mod summary;

use std::fs::File;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use self::checklist::Checklist;
use self::owner::{Owner, tell};
use self::summary::{EarlyEnd, SelftestSummary};
use crate::hardware::{Connection, DeviceError, Limits, LiveRecording, RecordError};
use crate::identify::ReadOptions;
use crate::model::PairOrder;
use crate::signals;
use crate::text::{Inert, Remark};
use crate::timeline::Filter;

/// Tests a controller that has a table, and saves its traffic in `file`. However the test ends, the
/// controller is reset and the results so far are summarised.
pub(crate) fn run(
    connection: Connection,
    file: Option<File>,
    stated_order: Option<PairOrder>,
    say: fn(Remark),
) -> Result<SelftestSummary, RecordError> {
    let Connection {
        model, id, address, ..
    } = connection;
    let disclosure = connection.disclosure();
    let (recording, bytes) = LiveRecording::start(connection, file, Limits::default())?;
    let mut scan = recording
        .input(bytes)
        .into_scan(Filter::default(), ReadOptions::default());
    let checklist = Arc::new(Mutex::new(Checklist::new(model)));
    let ticked = Arc::clone(&checklist);
    let watcher = thread::spawn(move || {
        scan.read_all(
            |event| {
                ticked
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(event)
            },
            |_| {},
        );
        scan.reader
            .devices()
            .all()
            .iter()
            .find_map(|device| device.stated_ids?.release)
    });
    let latest = || {
        checklist
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    };

    let recorder = Arc::clone(&recording.recorder);
    let mut owner = Owner::new(&recorder, say);
    let outputs = signals::deferred(|| {
        let title = model.title;
        tell(format_args!(
            "Testing the {title} at {address}. Enter skips a step, and q ends the test."
        ));
        inputs::test(&mut owner, latest);
        if model.takes_outputs() && !owner.is_test_over() {
            tell(
                "\nNow watch the controller. Answer y or n, r to see it again, or type a comment.",
            );
            disclosure.into_iter().map(Remark::note).for_each(say);
        }
        outputs::test(&mut owner, stated_order)
    });
    let Owner {
        has_quit,
        is_unplugged,
        ..
    } = owner;
    let early_end = match recording.finish() {
        Err(fault) => Some(EarlyEnd::Fault(fault)),
        Ok(_) if is_unplugged => Some(EarlyEnd::Fault(DeviceError::Unplugged(address).into())),
        Ok(_) if signals::check().is_err() => Some(EarlyEnd::Interrupted),
        Ok(_) => (has_quit && model.takes_outputs()).then_some(EarlyEnd::Quit),
    };
    let release = watcher.join().unwrap_or_else(|panic| resume_unwind(panic));
    let release = release.map_or("unknown".to_owned(), |release| format!("{release:04x}"));
    // The product string is read last, so that a unit that chokes on the request has been tested by then.
    let product = recorder.product().map_or("unknown".to_owned(), |product| {
        format!("'{}'", Inert(&product))
    });
    let descriptors = format!("bcdDevice {release}, product {product}");
    let controller = format!("{} ({model}, {id})", model.title);
    Ok(SelftestSummary {
        controller,
        descriptors,
        checklist: latest(),
        outputs,
        early_end,
    })
}
