//! Judges one transfer against its model's table.

use super::{Departure, Exchange, FindingKind};
use crate::model::{Direction, Level, Meaning, Model, PairOrder, Role, Update};
use crate::usb::Status;

pub(crate) struct Rules {
    model: &'static Model,
    used_bits: [u64; 2],
}

impl Rules {
    pub fn new(model: &'static Model) -> Self {
        Self { model, used_bits: Direction::BOTH.map(|direction| model.used_bits(direction)) }
    }

    pub fn judge(&self, exchange: &Exchange<'_>, found: &mut impl FnMut(Departure)) {
        let kind = match exchange.meaning {
            Meaning::Payload(update) => return self.judge_payload(update, exchange, found),
            Meaning::StartUp | Meaning::Routine => return,
            Meaning::Cut(_) => FindingKind::CutPayload,
            Meaning::WrongLength(_) => FindingKind::WrongLength,
            Meaning::NearMiss => FindingKind::NearRequest,
            Meaning::Unknown => FindingKind::UnknownRequest,
        };
        found(Departure { kind, channel: None });
    }

    fn judge_payload(&self, update: Update, exchange: &Exchange<'_>, found: &mut impl FnMut(Departure)) {
        let Update { direction, channels, word } = update;
        // Channels that read the same bits go wrong together, which is one fault.
        let mut blamed_bits = 0;
        for (index, channel) in channels.iter().zip(self.model.each(channels)) {
            let level = channel.level_in(word);
            let kind = match level {
                Level::Unknown if blamed_bits & channel.bits() != 0 => continue,
                Level::Unknown if channel.is_readout() => FindingKind::InvalidBcd,
                Level::Unknown if channel.role() == Role::Gauge => FindingKind::LedCount,
                Level::Unknown => FindingKind::UnknownValue,
                // All zeros is how some software clears the panel, not a train at its limit.
                _ if word != 0 && channel.expected_in(word).is_some_and(|usual| usual != level) => {
                    FindingKind::GaugeMismatch
                }
                _ => continue,
            };
            blamed_bits |= channel.bits();
            found(Departure { kind, channel: Some(index) });
        }
        let is_output = direction == Direction::Output;
        let timed_out = matches!(exchange.status, Status::Timeout | Status::Cancelled);
        let others = [
            (FindingKind::WrongMarker, !is_output && self.model.has_wrong_marker(word)),
            (FindingKind::UnknownFunction, channels.is_empty()),
            (FindingKind::UnusedBits, word & !self.used_bits[direction as usize] != 0),
            (
                FindingKind::FunctionFirst,
                is_output && self.model.pair_order(exchange.data) == Some(PairOrder::FunctionFirst),
            ),
            (FindingKind::TimedOutOutput, is_output && timed_out),
            (FindingKind::RefusedOutput, is_output && exchange.status.is_failure() && !timed_out),
        ];
        others
            .into_iter()
            .filter(|(_, applies)| *applies)
            .for_each(|(kind, _)| found(Departure { kind, channel: None }));
    }
}
