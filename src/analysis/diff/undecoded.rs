//! The parts of a transfer that set no channel, in words. A strict comparison counts them.

use super::Subject;
use crate::identify::{Basis, Event};
use crate::model::{Meaning, Update};
use crate::text::{joined, spaced_hex};
use crate::usb::UsbTransfer;

const SHOWN_BYTES: usize = 64;

/// Visits each subject that the event bears on. The text is `None` if nothing is unusual.
pub(super) fn visit_parts(event: &Event<'_>, mut visit: impl FnMut(Subject, Option<String>)) {
    let transfer = &event.transfer;
    let direction = transfer.direction();
    let Some(update) = event.update().filter(|update| !update.is_empty()) else {
        let is_expected = matches!(
            event.meaning,
            Meaning::Routine | Meaning::StartUp | Meaning::Cut(_)
        );
        if !is_expected {
            visit(Subject::OtherTransfers(direction), Some(whole(transfer)));
        }
        return;
    };
    if let Some(setup) = transfer.setup {
        let is_unusual = !update.stream.is_own(setup);
        let form = is_unusual.then(|| setup.to_string());
        visit(Subject::RequestForms(direction), form);
    }
    // A sequence says nothing of the byte order, although its transfers must have one.
    let is_sequence = event
        .controller
        .is_some_and(|controller| controller.basis == Basis::Sequence);
    if !is_sequence && let Some(order) = update.stream.pair_order(&transfer.data) {
        visit(Subject::ByteOrder, Some(order.name().to_owned()));
    }
    let unused = besides_channels(&update, &transfer.data);
    visit(Subject::UnusedBits(direction), unused);
}

/// `40 07 0001 0000 0001: 2a`
fn whole(transfer: &UsbTransfer<'_>) -> String {
    let carrier = match transfer.setup {
        Some(setup) => setup.to_string(),
        None => format!("endpoint {:02x}", transfer.endpoint.0),
    };
    if transfer.data.is_empty() {
        carrier
    } else {
        format!("{carrier}: {}", first_bytes(&transfer.data))
    }
}

/// What a payload holds besides its channels, or `None` if it holds nothing else.
fn besides_channels(update: &Update<'_>, data: &[u8]) -> Option<String> {
    let mut parts = Vec::new();
    for (place, bits) in update.unused_bits() {
        parts.push(format!("{place} has {bits:02x}"));
    }
    if let Some((place, raw)) = update.wrong_constant() {
        parts.push(format!("{place} is {raw:02x}"));
    }
    let padding = data.get(update.stream.length()..).unwrap_or_default();
    if !padding.is_empty() {
        parts.push(format!("padded with {}", first_bytes(padding)));
    }
    (!parts.is_empty()).then(|| joined(parts, ", "))
}

fn first_bytes(data: &[u8]) -> String {
    spaced_hex(&data[..data.len().min(SHOWN_BYTES)])
}
