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

/// Lays out the streams of the device that the survey saw in this scan. Fails if the survey saw no
/// device, or several.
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
            "{} has no reports or outputs of this device, \
             which is too little to tell; {advice}",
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
    let streams = survey.finish(&device.hid);
    let has_reports = streams
        .iter()
        .any(|stream| stream.carrier.is_input_endpoint());
    if !has_reports && !is_filtered && !device.hid.all().is_empty() {
        say(Remark::warning(lack_of_reports(device.address)));
    }
    for doubt in descriptor_doubts(device, &streams) {
        say(Remark::warning(doubt));
    }
    Ok((device, streams))
}

/// A sentence for each reason not to trust the device's report descriptors.
fn descriptor_doubts(device: &Device, streams: &[StreamLayout]) -> Vec<String> {
    let address = device.address;
    let mut sentences = Vec::new();
    for stream in streams {
        let carrier = stream.carrier;
        for doubt in &stream.descriptor_doubts {
            sentences.push(format!(
                "{address}: the report descriptor for {carrier} {doubt}"
            ));
        }
    }
    // The report ids of one carrier often share a doubt.
    sentences.dedup();
    sentences
}

/// The one device that all these attachments belong to, or an error if they belong to several. The
/// check comes after reading, because a pipe cannot be searched beforehand, and an address can pass
/// to another product.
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
    let all_names = listed(&names, "and");

    if have_contradicting_ids(&devices) || attachment_groups(&summaries).len() > 1 {
        let shares_address = devices
            .iter()
            .all(|device| device.address == devices[0].address);
        let flags = if shares_address {
            "--from or --to"
        } else {
            "--device BUS.ADDRESS"
        };
        bail!(
            "{} has {all_names}, whose bytes would be mixed; add {flags} to choose one",
            scan.name
        );
    }
    if names.len() > 1 {
        say(Remark::note(format_args!(
            "{all_names} count as one device that was plugged in again"
        )));
    }
    Ok(best_described(devices).expect("the survey has an attachment"))
}

fn have_contradicting_ids(devices: &[&Device]) -> bool {
    let stated: Vec<_> = devices
        .iter()
        .filter_map(|device| device.stated_ids)
        .collect();
    stated.windows(2).any(|pair| pair[0].contradicts(pair[1]))
}

/// The attachment with the most useful descriptors. In a tie, the first attachment wins.
fn best_described(devices: Vec<&Device>) -> Option<&Device> {
    devices.into_iter().rev().max_by_key(|device| {
        let declares_reports = device.hid.declare_reports();
        let has_hid_interface = !device.hid.all().is_empty();
        (
            declares_reports,
            has_hid_interface,
            device.stated_ids.is_some(),
        )
    })
}
