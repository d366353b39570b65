//! What a valid sequence does that its author hardly meant. It is played as written, after a
//! warning.

use std::collections::BTreeMap;

use crate::model::{Role, Setting};
use crate::time::Time;
use crate::usb::Stamp;

/// The choices of a replay that make a doubt needless.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Playing {
    pub no_rumble: bool,
    pub hold: bool,
}

/// The warning about a row whose time is before that of the row above it. Their times count
/// from `origin`.
pub(super) fn time_going_back([above, row]: [Stamp; 2], origin: Time) -> String {
    format!(
        "the time goes back from {} in line {} to {} in line {}; rows are played in order of time, \
         so correct a mistyped time, or sort the rows",
        (above.time - origin).brief(),
        above.frame,
        (row.time - origin).brief(),
        row.frame
    )
}

/// The motors that run until the `end`, and the first value that is set only then. Each setting
/// comes with its line and time, in order of time.
pub(super) fn at_the_end(
    settings: impl Iterator<Item = (Stamp, Setting)>,
    end: Time,
    options: Playing,
) -> Vec<String> {
    let mut left_on = Vec::new();
    let mut unseen = None;
    for (row, Setting { channel, raw }) in last_changes(settings) {
        if channel.level(raw) == channel.rest() {
            continue;
        }
        let line = row.frame;
        let name = channel.name();
        if channel.role() == Role::Motor {
            if !options.no_rumble {
                left_on.push(format!(
                    "line {line}: {name} is never switched off, so it runs until the show ends at \
                     {}; add a row that sets it to off",
                    end.brief()
                ));
            }
        } else if row.time == end && !options.hold {
            unseen.get_or_insert(format!(
                "line {line}: the show ends with this row, so its {name} is cleared as soon as it \
                 shows; add a row with only a later time, or replay with --hold"
            ));
        }
    }
    left_on.into_iter().chain(unseen).collect()
}

/// Each channel's last change, in the order of the model's table.
fn last_changes(
    settings: impl Iterator<Item = (Stamp, Setting)>,
) -> impl Iterator<Item = (Stamp, Setting)> {
    let mut changes = BTreeMap::<usize, (Stamp, Setting)>::new();
    for (row, setting) in settings {
        let channel = setting.channel.index();
        let before = changes.get(&channel);
        if before.is_none_or(|(_, before)| before.raw != setting.raw) {
            changes.insert(channel, (row, setting));
        }
    }
    changes.into_values()
}
