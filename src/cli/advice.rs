//! What a user should know about a capture that has been read, and what to try next.

use anyhow::anyhow;

use super::messages::{note, warning};
use super::pass::CapturePass;
use crate::identify::{Basis, Controller, Identification, Listing};
use crate::text::{counted, joined, listed};

/// A longer list helps nobody; `info` has it all.
const MAX_LISTED_DEVICES: usize = 12;

/// A few words on what a device is.
pub(super) fn identify(listing: &Listing<'_>) -> String {
    match (listing.identification, &listing.likely[..]) {
        (Identification::Controller(Controller { model, basis, .. }), _) => match basis {
            Basis::Descriptor => format!("{model}, by its descriptor"),
            Basis::Traffic => format!("{model}, inferred from its traffic"),
            Basis::Flag => format!("{model}, as --model says"),
        },
        (_, likely @ [_, ..]) => format!("perhaps {}", listed(likely, "or")),
        (Identification::UnknownProduct, _) => "an unknown Taito product".to_owned(),
        _ if listing.device.is_hub => "a hub".to_owned(),
        _ if listing.device.identity.is_some() => "not a controller".to_owned(),
        _ => "no descriptor".to_owned(),
    }
}

/// The flags that would decode a device that may be a controller.
fn suggestion(listing: &Listing<'_>) -> Option<String> {
    let address = listing.device.address;
    Some(match listing.likely[..] {
        [] => return None,
        [model] => format!(
            "the traffic of {address} does not prove its model; try --device {address} --model {model}"
        ),
        [first, ..] => format!(
            "{address} may be a controller, but its traffic fits {}; try --device {address} --model {first}, or the one that it is",
            listed(&listing.likely, "and")
        ),
    })
}

pub(super) fn nothing_found(pass: &CapturePass) -> anyhow::Error {
    let (name, selection, listings) = (&pass.name, pass.selection, pass.reader.listings());
    let summary = pass.reader.summary();
    let wanted = match (selection.device, selection.model) {
        (Some(address), _) if !listings.iter().any(|listing| listing.device.address == address) => {
            format!("device at {address}")
        }
        (Some(address), _) => format!("known controller at {address}"),
        (None, Some(model)) => format!("{model} controller"),
        (None, None) => "known controller".to_owned(),
    };
    let describe = |listing: &Listing<'_>| {
        let id = listing.device.identity.map(|identity| format!("{}, ", identity.id)).unwrap_or_default();
        format!("{} ({id}{})", listing.device.address, identify(listing))
    };
    let more = listings.len().checked_sub(MAX_LISTED_DEVICES + 1).map(|rest| format!("{} more", rest + 1));
    let devices = match listed(listings.iter().take(MAX_LISTED_DEVICES).map(describe).chain(more), "and") {
        none if none.is_empty() => "no readable device".to_owned(),
        devices => devices,
    };
    let advice = if let Some(suggestion) = listings.iter().find_map(suggestion) {
        suggestion
    } else if listings.iter().any(|listing| listing.identification.controller().is_some()) {
        "choose among those with --device or --model".to_owned()
    } else if summary.cut_short() > 0 {
        let packets = counted(summary.cut_short(), "packet");
        format!(
            "the snapshot length cut {packets} short, which may hide it, so capture again without a snaplen limit"
        )
    } else if listings.iter().any(|listing| listing.identification == Identification::UnknownProduct) {
        "`denshark transfers` shows its traffic raw, and --device BUS.ADDRESS --model MODEL reads it as a known model".to_owned()
    } else {
        "if one of them is the controller, name it with --device BUS.ADDRESS --model MODEL; \
         if not, capture its bus, and plug it in after the capture has started"
            .to_owned()
    };
    anyhow!("{name} has no {wanted}; it holds {devices}; {advice}")
}

pub(super) fn warn_about_file(pass: &CapturePass) {
    let summary = pass.reader.summary();
    for (file, at) in &summary.cuts {
        warning(format_args!("{file} is cut short at {at}; everything before that was read"));
    }
    if let Some((frame, jump)) = summary.jump_back {
        warning(format_args!(
            "{}: the time jumps back by {} at frame {frame}, as in captures joined end to end",
            pass.name,
            jump.brief()
        ));
    }
    if let Some(from) = pass.filter.window.from.filter(|from| *from > summary.latest) {
        warning(format_args!(
            "{} ends at {}, before --from {}",
            pass.name,
            summary.latest.brief(),
            from.brief()
        ));
    }
}

pub(super) fn warn_about_packets(pass: &CapturePass) {
    let summary = pass.reader.summary();
    for (count, what) in [
        (summary.dropped_packets, "dropped by the capturing program, so changes may be missing"),
        (
            summary.cut_packets,
            "cut short by the snapshot length and skipped; capture without a snaplen limit",
        ),
        (summary.bad_packets, "skipped for a bad CRC, PID or header"),
    ] {
        if count > 0 {
            warning(format_args!("{}: {} {what}", pass.name, counted(count, "packet")));
        }
    }
}

pub(super) fn warn_about_identities(pass: &CapturePass) {
    let listings = pass.reader.listings();
    for listing in listings.iter().filter(|listing| listing.is_selected) {
        let address = listing.device.address;
        if let Some(Controller { id, model, basis, .. }) = listing.identification.controller() {
            if basis == Basis::Traffic {
                note(format_args!(
                    "{address} has no descriptor in this capture; that it is a {model} was inferred from its traffic"
                ));
            }
            if pass.reader.overflowed(id) {
                warning(format_args!(
                    "{address} took so long to recognise that some of its early transfers were left out; add --device {address} --model {model}"
                ));
            }
        } else if listing.was_mistaken {
            warning(format_args!(
                "{address} was taken for a controller until its descriptor said otherwise; disregard its rows"
            ));
        } else if let Some(suggestion) = suggestion(listing) {
            note(suggestion);
        }
    }
    let mut models = listings
        .iter()
        .filter_map(Listing::selected_controller)
        .map(|controller| controller.model)
        .peekable();
    if let Some(model) = models.peek().copied()
        && models.all(|model| pass.filter.channels_of(model).is_empty())
    {
        warning(format_args!(
            "the {model} has none of the channels asked for; `denshark models {model}` lists its own"
        ));
    }
}

pub(super) fn warn_about_payloads(pass: &CapturePass) {
    let cut = match pass.reader.summary().log_format {
        Some(_) => "cut short in the log, perhaps by wrapped lines, and not decoded",
        None => "cut short by the capture (snaplen) and not decoded",
    };
    for Listing { device, tally, .. } in pass.reader.listings().iter().filter(|listing| listing.is_selected) {
        let address = device.address;
        if let Some(first) = tally.refused.values().map(|refused| refused.first).min() {
            let causes = joined(
                tally.refused.iter().map(|(status, refused)| format!("{} {}", refused.count, status.name())),
                ", ",
            );
            let outputs = counted(tally.outputs, "output");
            warning(format_args!(
                "{address} refused {} of its {outputs} ({causes}), first in frame {first}",
                tally.refused_count()
            ));
        }
        for (found, what) in [
            (tally.cut, cut),
            (tally.malformed, "not decoded for a wrong length or request, which `denshark check` explains"),
        ] {
            if found.count > 0 {
                warning(format_args!(
                    "{address}: {} {what}, first in frame {}",
                    counted(found.count, "payload"),
                    found.first
                ));
            }
        }
    }
}
