//! What a valid sequence does that its author hardly meant. It is played as written, after a warning.

use std::collections::BTreeMap;

use super::records::RowCells;
use crate::model::{Role, Setting};
use crate::time::{Time, parse_time_cell};
use crate::usb::Stamp;

/// The choices of a replay that make a doubt needless.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Playing {
    pub no_rumble: bool,
    pub hold: bool,
}

/// The first row whose time is before that of the row above it. `rows` are in the file's order.
pub(super) fn time_going_back(rows: &[RowCells], time_column: usize) -> Option<String> {
    let timed = rows
        .iter()
        .filter_map(|row| Some((row.line, parse_time_cell(row.get(time_column))?)));
    let ((line_above, later), (line, earlier)) = timed
        .clone()
        .zip(timed.skip(1))
        .find(|((_, above), (_, below))| below < above)?;
    Some(format!(
        "the time goes back from {} in line {line_above} to {} in line {line}; rows are played in order of time, so correct a mistyped time, or sort the rows",
        later.brief(),
        earlier.brief()
    ))
}

/// The motors that run until the `end`, and the first value that is set only then. Each setting comes with its
/// line and time, in order of time.
pub(super) fn at_the_end(
    settings: impl Iterator<Item = (Stamp, Setting)>,
    end: Time,
    options: Playing,
) -> Vec<String> {
    let mut last_changes = BTreeMap::<_, (Stamp, Setting)>::new();
    for (row, setting) in settings {
        let channel = setting.channel.index();
        if last_changes
            .get(&channel)
            .is_none_or(|(_, before)| before.raw != setting.raw)
        {
            last_changes.insert(channel, (row, setting));
        }
    }
    let (motors, panel): (Vec<_>, Vec<_>) = (last_changes.into_values())
        .filter(|(_, Setting { channel, raw })| channel.level(*raw) != channel.rest())
        .partition(|(_, setting)| setting.channel.role() == Role::Motor);

    let left_on = motors.iter().filter(|_| !options.no_rumble).map(|(row, setting)| {
        let (line, motor, end) = (row.frame, setting.channel.name(), end.brief());
        format!("line {line}: {motor} is never switched off, so it runs until the show ends at {end}; add a row that sets it to off")
    });
    let unseen = panel.iter().find(|(row, _)| row.time == end && !options.hold).map(|(row, setting)| {
        let (line, channel) = (row.frame, setting.channel.name());
        format!("line {line}: the show ends with this row, so its {channel} is cleared as soon as it shows; add a row with only a later time, or replay with --hold")
    });
    left_on.chain(unseen).collect()
}
