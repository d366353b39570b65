//! The note for a capture whose controllers were found, but have nothing to show.

use crate::identify::DeviceSummary;
use crate::scan::Scan;
use crate::text::Remark;

/// Says why there are no rows, if no selected controller sent or got anything that gives one.
pub(super) fn about_silence(scan: &Scan) -> Option<Remark> {
    // The traffic may lie in the part that was not read.
    if scan.error.is_some() || scan.filter.window.to.is_some() {
        return None;
    }
    let mut summaries = scan.reader.device_summaries();
    summaries.retain(|summary| summary.selected_controller().is_some());
    if !summaries.iter().all(is_silent) {
        return None;
    }
    describe_silence(summaries.last()?)
}

/// A payload with a problem has a warning of its own.
fn is_silent(summary: &DeviceSummary<'_>) -> bool {
    let tally = summary.tally;
    tally.reports == tally.start_up_reports && tally.outputs == 0 && tally.problems.is_empty()
}

fn describe_silence(summary: &DeviceSummary<'_>) -> Option<Remark> {
    let controller = summary.kind.controller()?;
    // The warnings about report descriptors cover this case.
    if controller.model.reads_descriptors() {
        return None;
    }
    let traffic = if summary.tally.start_up_reports > 0 {
        "only start-up reports"
    } else {
        "no reports or outputs"
    };
    Some(Remark::note(format_args!(
        "the controller at {} has {traffic} in this capture; \
         it reports only on change, so capture it while you move its controls",
        controller.address
    )))
}
