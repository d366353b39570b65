//! What is wrong with each channel once B's clock is taken out, in words.

use super::habits::three_digits;
use super::spans::{late, moment};
use crate::analysis::{
    Cause, ChannelOverTime, Delays, Origin, Pulses, SHORTEST_STRETCH, SLACK, Swap, Symptoms,
    WrongValues,
};
use crate::model::{Channel, Role};
use crate::text::{counted, listed};
use crate::time::Time;

/// Channels that have nothing wrong but their timing, and share a line.
struct Group {
    names: Vec<&'static str>,
    delays: Delays,
}

/// A sentence for each mistake. The values come first, and then the timing.
pub(super) fn lines(channels: &[&ChannelOverTime], origins: [Origin; 2]) -> Vec<String> {
    let mut lines = Vec::new();
    // These lines make sense only after that of their swap.
    let mut pulse_lines = Vec::new();
    let mut groups = Vec::new();
    for own in channels {
        let name = own.channel.name();
        match own.cause {
            Cause::Clock => {}
            Cause::Inverted => lines.push(inverted(name, own.delays)),
            Cause::Swapped(found) => {
                lines.extend(swap(own.channel, found.other));
                pulse_lines.extend(swapped_pulses(name, found, origins));
            }
            Cause::Offset { by, share } => {
                lines.push(format!("{name} {}", wrong(WrongValues::By(by, share))));
            }
            Cause::Other(symptoms) => lines.extend(other(name, symptoms, own.delays, origins)),
            Cause::Timing => {
                let Some(delays) = own.delays else { continue };
                let lengthening = delays.lengthening.map(longer);
                match lengthening.or_else(|| few_strays(delays, origins)) {
                    Some(what) => lines.push(format!("{name} {what}")),
                    None => Group::join(&mut groups, name, delays),
                }
            }
        }
    }
    lines.extend(pulse_lines);
    lines.extend(groups.iter().map(Group::line));
    lines
}

/// Whether `--tolerance` would count something that this channel's values do not show.
pub(super) fn tells_of_timing(channel: &ChannelOverTime) -> bool {
    match channel.cause {
        _ if channel.follows_from_inputs => false,
        // Two swapped motors can have the same values in the same order.
        Cause::Clock | Cause::Timing | Cause::Swapped(_) => true,
        Cause::Other(symptoms) => symptoms.has_own_clock,
        Cause::Inverted => channel.delays.is_some(),
        Cause::Offset { .. } => false,
    }
}

fn inverted(name: &str, delays: Option<Delays>) -> String {
    match delays {
        Some(delays) => format!("{name} is inverted, and {}", lateness(delays)),
        None => format!("{name} is inverted"),
    }
}

fn swapped_pulses(name: &str, swap: Swap, origins: [Origin; 2]) -> Option<String> {
    let what = pulses(swap.pulses?, origins);
    Some(format!("{}, in place of {name}, {what}", swap.other.name()))
}

/// Only the first of two swapped channels has a line.
fn swap(first: &Channel, second: &Channel) -> Option<String> {
    let names = format!("{} and {}", first.name(), second.name());
    match (first.role(), second.role()) {
        _ if first.index() > second.index() => None,
        (Role::Motor, Role::Motor) => Some(format!("the motors are swapped: {names}")),
        _ => Some(format!("{names} are swapped")),
    }
}

fn other(
    name: &str,
    symptoms: Symptoms,
    delays: Option<Delays>,
    origins: [Origin; 2],
) -> Option<String> {
    let mut parts = Vec::new();
    if let Some(delays) = delays
        && symptoms.has_own_clock
    {
        parts.push(format!("is {}", lateness(delays)));
    }
    parts.extend(symptoms.pulses.map(|own| pulses(own, origins)));
    // Pulses are the whole story only if the rest is on the clock.
    let has_strays = delays.is_some_and(|delays| delays.strays.is_some());
    if symptoms.pulses.is_none() || has_strays {
        parts.extend(symptoms.values.map(wrong));
    }
    (!parts.is_empty()).then(|| format!("{name} {}", parts.join(", and ")))
}

/// `lacks the pulse at 5 s in A`
fn pulses(pulses: Pulses, [a, b]: [Origin; 2]) -> String {
    match pulses {
        Pulses::Lost { count, first } => {
            let first = moment(a.first_row + first);
            match count {
                1 => format!("lacks the pulse that A has at {first}"),
                _ => format!("lacks {count} pulses, the first of which A has at {first}"),
            }
        }
        Pulses::Extra { count, first } => {
            let first = moment(b.first_row + first);
            match count {
                1 => format!("has an extra pulse at {first}"),
                _ => format!("has {count} extra pulses, the first at {first}"),
            }
        }
    }
}

/// `is 1 lower in B for 81% of the run`
fn wrong(values: WrongValues) -> String {
    let (what, share) = match values {
        WrongValues::By(by @ 0.., share) => (format!("is {by} higher in B"), share),
        WrongValues::By(by, share) => (format!("is {} lower in B", by.abs()), share),
        WrongValues::Between([a, b], share) => (format!("is {a} in A but {b} in B"), share),
        WrongValues::Various(share) => ("differs".to_owned(), share),
    };
    match 100.0 * share {
        ..1.0 => format!("{what} for under 1% of the run"),
        percent => format!("{what} for {percent:.0}% of the run"),
    }
}

/// `has pulses that are about 800 ms longer`
fn longer(by: Time) -> String {
    let word = if by > Time::ZERO { "longer" } else { "shorter" };
    format!(
        "has pulses that are about {} {word}",
        three_digits(by.abs())
    )
}

/// Points out the changes that are off the clock, if most are on it.
fn few_strays(delays: Delays, [a, _]: [Origin; 2]) -> Option<String> {
    let strays = delays.strays?;
    if delays.share_on_clock() < 0.75 {
        return None;
    }
    let changes = counted(delays.count, "change");
    let first = moment(a.first_row + strays.first);
    let error = three_digits(strays.first_error);
    Some(format!(
        "is out of step in {} of {changes}, first by {error} at A's {first}",
        strays.count
    ))
}

/// `1 s late` or `between 20 ms early and 1 s late`
fn lateness(delays: Delays) -> String {
    if delays.is_steady() {
        return late(delays.median);
    }
    format!("between {} and {}", late(delays.least), late(delays.most))
}

impl Group {
    /// Adds a channel to the first group that is like it, or else to a new one.
    fn join(groups: &mut Vec<Self>, name: &'static str, delays: Delays) {
        let Some(group) = groups.iter_mut().find(|group| group.takes(delays)) else {
            let names = vec![name];
            groups.push(Self { names, delays });
            return;
        };
        group.names.push(name);
        group.delays.least = group.delays.least.min(delays.least);
        group.delays.most = group.delays.most.max(delays.most);
    }

    fn takes(&self, delays: Delays) -> bool {
        let own = self.delays;
        let is_near = |one: Time, other: Time| (one - other).abs() < SHORTEST_STRETCH;
        let is_slight = |delays: Delays| delays.least.abs().max(delays.most.abs()) < SLACK;
        // Two programs that write at other moments put every channel a little off.
        let are_slight = is_slight(own) && is_slight(delays);
        are_slight || (is_near(own.least, delays.least) && is_near(own.most, delays.most))
    }

    fn line(&self) -> String {
        let names = listed(&self.names, "and");
        let verb = if self.names.len() == 1 { "is" } else { "are" };
        let extent = if self.delays.is_steady() {
            " throughout"
        } else {
            ""
        };
        format!("{names} {verb} {}{extent}", lateness(self.delays))
    }
}
