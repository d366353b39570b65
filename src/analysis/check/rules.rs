//! Judges one transfer against its model's table.

use super::{Departure, Exchange, FindingKind};
use crate::model::{Channel, Level, Meaning, Model, PairOrder, Place, Role, Update};
use crate::usb::{Direction, Status};

/// Calls `found` for each way in which a transfer departs from the protocol.
pub(crate) fn judge(model: &Model, exchange: &Exchange<'_>, found: &mut impl FnMut(Departure)) {
    let kind = match exchange.meaning {
        Meaning::Payload(stream) => {
            let update = stream.read(exchange.setup, exchange.data);
            judge_channels(model, &update, exchange, found);
            judge_whole_payload(&update, exchange, found);
            return;
        }
        Meaning::StartUp if is_longer_than_a_report(model, exchange) => FindingKind::WrongLength,
        Meaning::StartUp | Meaning::Routine => return,
        Meaning::Cut(_) => FindingKind::CutPayload,
        Meaning::WrongLength(_) => FindingKind::WrongLength,
        Meaning::NearMiss(_) => FindingKind::NearRequest,
        Meaning::Failed => FindingKind::FailedRead,
        Meaning::Unknown => FindingKind::UnknownRequest,
    };
    found(Departure {
        kind,
        channel: None,
    });
}

fn is_longer_than_a_report(model: &Model, exchange: &Exchange<'_>) -> bool {
    model
        .reports()
        .is_some_and(|reports| exchange.length > *reports.lengths.end())
}

/// Finds the departures that are about one channel's value.
fn judge_channels(
    model: &Model,
    update: &Update<'_>,
    exchange: &Exchange<'_>,
    found: &mut impl FnMut(Departure),
) {
    let level_of = |index: usize| {
        let channel = &model.channels()[index];
        update
            .raw(channel.place)
            .map_or(Level::Unknown, |raw| channel.level(raw))
    };
    // Some programs clear the panel with all zeros, so that is not judged as a train at its limit.
    let clears_panel = || exchange.data.iter().all(|byte| *byte == 0);
    let mut last_unknown: Option<Place> = None;
    for (channel, raw) in update.readings() {
        let level = channel.level(raw);
        let kind = if level == Level::Unknown {
            // Channels that share their bits are unknown together. That is one fault, so only the
            // first is reported.
            if last_unknown == Some(channel.place) {
                continue;
            }
            last_unknown = Some(channel.place);
            kind_of_unknown_value(channel)
        } else {
            let is_unusual = channel
                .expected(level_of)
                .is_some_and(|usual| usual != level);
            if !is_unusual || clears_panel() {
                continue;
            }
            FindingKind::GaugeMismatch
        };
        found(Departure {
            kind,
            channel: Some(channel.index()),
        });
    }
}

fn kind_of_unknown_value(channel: &Channel) -> FindingKind {
    if channel.is_bcd() {
        FindingKind::InvalidBcd
    } else if channel.role() == Role::Gauge {
        FindingKind::LedCount
    } else {
        FindingKind::UnknownValue
    }
}

/// Finds the departures that are about no single channel.
fn judge_whole_payload(
    update: &Update<'_>,
    exchange: &Exchange<'_>,
    found: &mut impl FnMut(Departure),
) {
    let stream = update.stream;
    let mut report = |kind| {
        found(Departure {
            kind,
            channel: None,
        })
    };
    if update.wrong_constant().is_some() {
        report(FindingKind::WrongMarker);
    }
    if stream.takes_pairs && update.is_empty() {
        report(FindingKind::UnknownFunction);
    }
    if exchange.length > *stream.lengths.end() {
        report(FindingKind::WrongLength);
    }
    if exchange.setup.is_some_and(|setup| !stream.is_own(setup)) {
        report(FindingKind::NearRequest);
    }
    if exchange.is_cut {
        report(FindingKind::CutPayload);
    }
    if update.unused_bits().next().is_some() {
        report(FindingKind::UnusedBits);
    }
    if stream.pair_order(exchange.data) == Some(PairOrder::FunctionFirst) {
        report(FindingKind::FunctionFirst);
    }
    if stream.direction() == Direction::Output {
        if matches!(exchange.status, Status::Timeout | Status::Cancelled) {
            report(FindingKind::TimedOutOutput);
        } else if exchange.status.is_failure() {
            report(FindingKind::RefusedOutput);
        }
    }
}
