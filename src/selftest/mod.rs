//! The guided test of an attached controller.
//!
//! [`run`] is the procedure: it tests the inputs first, and then the outputs.
//!
//! - [`owner`]: talks to the person at the controller, who answers a line at a time.
//! - [`checklist`]: the notches and buttons, which the controller's reports tick off.
//! - [`inputs`]: shows the checklist while the owner moves the controls.
//! - [`outputs`]: tries each lamp, readout and motor, and asks what happened.
//! - [`output_results`]: what came of each output that was tried.
//! - [`keep_order`]: offers to save a Type 2's byte order.
//! - [`summary`]: lists all results, and gives the verdict.

mod checklist;
mod inputs;
mod keep_order;
mod output_results;
mod outputs;
mod owner;
mod summary;

use std::fs::File;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use self::checklist::Checklist;
use self::owner::{Owner, tell};
use self::summary::{EarlyEnd, SelftestSummary};
use crate::hardware::{Connection, DeviceError, Limits, LiveRecording, RecordError, Recorder};
use crate::identify::ReadOptions;
use crate::model::PairOrder;
use crate::scan::Scan;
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
    let scan = recording
        .input(bytes)
        .into_scan(Filter::default(), ReadOptions::default());
    let checklist = Arc::new(Mutex::new(Checklist::new(model)));
    let ticked = Arc::clone(&checklist);
    let watcher = thread::spawn(move || watch(scan, &ticked));
    let latest = || lock(&checklist).clone();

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
            if let Some(disclosure) = disclosure {
                say(Remark::note(disclosure));
            }
        }
        let mut outputs = outputs::test(&mut owner, stated_order);
        if let Some(order) = &mut outputs.byte_order
            && let [found] = order.working[..]
        {
            order.is_saved = keep_order::offer(&mut owner, found);
        }
        outputs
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
        Ok(_) if has_quit && model.takes_outputs() => Some(EarlyEnd::Quit),
        Ok(_) => None,
    };
    let release = watcher.join().unwrap_or_else(|panic| resume_unwind(panic));
    Ok(SelftestSummary {
        controller: format!("{} ({model}, {id})", model.title),
        // The product string is read last, so that a unit that chokes on the request has been
        // tested by then.
        descriptors: descriptors_in_words(release, &recorder),
        checklist: latest(),
        outputs,
        failed_reads: recorder.failed_reads(),
        early_end,
    })
}

/// Ticks off the checklist until the recording ends. Returns the release that the device stated.
fn watch(mut scan: Scan, checklist: &Mutex<Checklist>) -> Option<u16> {
    scan.read_all(|event| lock(checklist).push(event), |_| {});
    let devices = scan.reader.devices().all();
    devices.iter().find_map(|device| device.stated_ids?.release)
}

fn lock(checklist: &Mutex<Checklist>) -> MutexGuard<'_, Checklist> {
    checklist.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Asks the controller for its product string, and words that together with its release.
fn descriptors_in_words(release: Option<u16>, recorder: &Recorder) -> String {
    let release = match release {
        Some(release) => format!("{release:04x}"),
        None => "unknown".to_owned(),
    };
    let product = match recorder.product() {
        Some(product) => format!("'{}'", Inert(&product)),
        None => "unknown".to_owned(),
    };
    format!("bcdDevice {release}, product {product}")
}
