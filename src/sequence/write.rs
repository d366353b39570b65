//! Writes a script out as a sequence.

use std::io::{self, BufWriter, Write};

use crate::model::{ChannelSet, Level, Model, State, TimedRequest};
use crate::time::{Time, Window};

/// Writes part of a script as a sequence that starts at 0 with the state at that moment.
/// Returns how many rows it has, and how many unknown values had to be left out.
pub(crate) fn write_sequence(
    model: &Model,
    outputs: &[TimedRequest],
    window: Window,
    out: impl Write,
) -> io::Result<(u64, u64)> {
    let origin = window.from.unwrap_or_default();
    let mut csv = BufWriter::new(out);
    // A model file cannot give a name that would need quotes.
    writeln!(csv, "time,model,channel,value")?;
    let mut state = State::default();
    let (mut rows, mut left_out) = (0, 0);
    let mut write = |time: Time, channels: ChannelSet, state: &State| {
        for channel in model.each(channels) {
            if channel.level(state.raw(channel)) == Level::Unknown {
                left_out += 1;
                continue;
            }
            rows += 1;
            writeln!(
                csv,
                "{time},{model},{},{}",
                channel.name(),
                channel.value(state.raw(channel))
            )?;
        }
        io::Result::Ok(())
    };
    let (before, after) =
        outputs.split_at(outputs.partition_point(|output| output.stamp.time <= origin));
    for output in before {
        state.apply(&output.request.update());
    }
    write(Time::ZERO, state.known(), &state)?;
    let mut last = origin;
    for output in after
        .iter()
        .take_while(|output| !window.ends_before(output.stamp.time))
    {
        let changed = state.apply(&output.request.update());
        write(output.stamp.time - origin, changed, &state)?;
        last = if changed.is_empty() {
            last
        } else {
            output.stamp.time
        };
    }
    // A closing row makes the sequence last as long as the range.
    if let Some(end) = window.to.filter(|end| *end > last) {
        write(end - origin, state.known().iter().take(1).collect(), &state)?;
    }
    csv.flush()?;
    Ok((rows, left_out))
}
