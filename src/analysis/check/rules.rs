//! Judges one transfer against its model's table.

use super::{Departure, Exchange, FindingKind};
use crate::model::{Level, Meaning, Model, PairOrder, Place, Role, Update};
use crate::usb::{Direction, Status};

/// Calls `found` for each way in which a transfer departs from the protocol.
pub(crate) fn judge(model: &Model, exchange: &Exchange<'_>, found: &mut impl FnMut(Departure)) {
    let kind = match exchange.meaning {
        Meaning::Payload(stream) => {
            return judge_payload(
                model,
                &stream.read(exchange.setup, exchange.data),
                exchange,
                found,
            );
        }
        Meaning::StartUp
            if model
                .reports()
                .is_some_and(|reports| exchange.length > *reports.lengths.end()) =>
        {
            FindingKind::WrongLength
        }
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

fn judge_payload(
    model: &Model,
    update: &Update<'_>,
    exchange: &Exchange<'_>,
    found: &mut impl FnMut(Departure),
) {
    let stream = update.stream;
    let level_of = |index: usize| {
        let channel = &model.channels()[index];
        update
            .raw(channel.place)
            .map_or(Level::Unknown, |raw| channel.level(raw))
    };
    // Channels that share their bits are unknown together. That is one fault, so only the first is reported.
    let mut last_unknown: Option<Place> = None;
    for (channel, raw) in update.readings() {
        let kind = match channel.level(raw) {
            Level::Unknown if last_unknown.replace(channel.place) == Some(channel.place) => {
                continue;
            }
            Level::Unknown if channel.is_bcd() => FindingKind::InvalidBcd,
            Level::Unknown if channel.role() == Role::Gauge => FindingKind::LedCount,
            Level::Unknown => FindingKind::UnknownValue,
            // Some programs clear the panel with all zeros, so that is not judged as a train at its limit.
            level
                if channel
                    .expected(level_of)
                    .is_some_and(|usual| usual != level)
                    && exchange.data.iter().any(|byte| *byte != 0) =>
            {
                FindingKind::GaugeMismatch
            }
            _ => continue,
        };
        found(Departure {
            kind,
            channel: Some(channel.index()),
        });
    }
    let is_output = stream.direction() == Direction::Output;
    let timed_out = matches!(exchange.status, Status::Timeout | Status::Cancelled);
    let others = [
        (FindingKind::WrongMarker, update.wrong_constant().is_some()),
        (
            FindingKind::UnknownFunction,
            stream.takes_pairs && update.is_empty(),
        ),
        (
            FindingKind::WrongLength,
            exchange.length > *stream.lengths.end(),
        ),
        (
            FindingKind::NearRequest,
            exchange.setup.is_some_and(|setup| !stream.is_own(setup)),
        ),
        (FindingKind::CutPayload, exchange.is_cut),
        (
            FindingKind::UnusedBits,
            update.unused_bits().next().is_some(),
        ),
        (
            FindingKind::FunctionFirst,
            stream.pair_order(exchange.data) == Some(PairOrder::FunctionFirst),
        ),
        (FindingKind::TimedOutOutput, is_output && timed_out),
        (
            FindingKind::RefusedOutput,
            is_output && exchange.status.is_failure() && !timed_out,
        ),
    ];
    for (kind, applies) in others {
        if applies {
            found(Departure {
                kind,
                channel: None,
            });
        }
    }
}
