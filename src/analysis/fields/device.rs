//! The one device that a survey has seen, and its layout.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::wording::device_name;
use super::{FieldSurvey, StreamLayout};
use crate::identify::{Device, DeviceId, attachment_groups};
use crate::model::MAX_CHANNELS;
use crate::scan::Scan;
use crate::scan::advice::lack_of_reports;
use crate::text::{Remark, counted, listed};

/// Lays out the streams of the device that the survey saw in this pass. It fails if it saw none, or several.
pub(crate) fn device_layout(
    survey: FieldSurvey,
    scan: &mut Scan,
    mut say: impl FnMut(Remark),
) -> Result<(&Device, Vec<StreamLayout>)> {
    let is_filtered = scan.filter.is_narrowing() || scan.filter.direction.is_some();
    if survey.attachments.is_empty() {
        scan.finish(say)?;
        let advice = if is_filtered {
            "widen --from, --to or --direction"
        } else {
            "capture it while it is in use"
        };
        bail!(
            "{} has no reports or outputs of this device, which is too little to tell; {advice}",
            scan.name
        );
    }
    let device = only_device(scan, &survey.attachments, &mut say)?;
    if survey.left_out > 0 {
        let payloads = counted(survey.left_out, "payload");
        say(Remark::warning(format_args!(
            "{payloads} left out, past the limit of {MAX_CHANNELS} streams"
        )));
    }
    let (address, streams, mut doubts) = (device.address, survey.finish(&device.hid), Vec::new());
    let has_reports = streams
        .iter()
        .any(|stream| stream.carrier.is_input_endpoint());
    if !has_reports && !is_filtered && !device.hid.all().is_empty() {
        say(Remark::warning(lack_of_reports(address)));
    }
    for StreamLayout {
        carrier,
        descriptor_doubts,
        ..
    } in &streams
    {
        let describe = |doubt| format!("{address}: the report descriptor for {carrier} {doubt}");
        doubts.extend(descriptor_doubts.iter().map(describe));
    }
    doubts.dedup();
    doubts.into_iter().map(Remark::warning).for_each(say);
    Ok((device, streams))
}

/// The one device that all these attachments belong to, or an error if they belong to several. This is
/// checked after reading, because a pipe cannot be searched beforehand, and an address can pass to another
/// product.
fn only_device<'a>(
    scan: &'a Scan,
    attachments: &BTreeSet<DeviceId>,
    say: impl FnOnce(Remark),
) -> Result<&'a Device> {
    let mut summaries = scan.reader.device_summaries();
    summaries.retain(|summary| attachments.contains(&summary.device.id));
    let devices: Vec<_> = attachments
        .iter()
        .map(|id| &scan.reader.devices()[*id])
        .collect();
    let names: BTreeSet<_> = devices.iter().map(|device| device_name(device)).collect();
    let (name, all_names) = (&scan.name, listed(&names, "and"));

    let identities = || devices.iter().filter_map(|device| device.stated_ids);
    let are_unlike = identities()
        .zip(identities().skip(1))
        .any(|(one, next)| one.contradicts(next));
    if are_unlike || attachment_groups(&summaries).len() > 1 {
        let shares_address = devices
            .iter()
            .all(|device| device.address == devices[0].address);
        let flags = if shares_address {
            "--from or --to"
        } else {
            "--device BUS.ADDRESS"
        };
        bail!("{name} has {all_names}, whose bytes would be mixed; add {flags} to choose one");
    }
    if names.len() > 1 {
        say(Remark::note(format_args!(
            "{all_names} count as one device that was plugged in again"
        )));
    }
    let best_described = |device: &&Device| {
        (
            device.hid.declare_reports(),
            !device.hid.all().is_empty(),
            device.stated_ids.is_some(),
        )
    };
    Ok(devices
        .into_iter()
        .rev()
        .max_by_key(best_described)
        .expect("the survey has an attachment"))
}
