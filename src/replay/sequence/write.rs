//! Writes a script out, as a sequence or as a transfer log.

use std::io::{self, Write};

use crate::model::{ChannelSet, Level, State};
use crate::replay::{Script, TimedRequest};
use crate::text::hex_literal;
use crate::time::{Time, Window};
use crate::usb::DeviceAddress;

/// Writes part of a script as a sequence that starts at 0 with the state at that moment.
/// Returns how many rows it has, and how many unknown values had to be left out.
pub(crate) fn write_sequence(script: &Script, window: Window, out: impl Write) -> io::Result<(u64, u64)> {
    let (model, origin) = (script.model, window.from.unwrap_or_default());
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["time", "model", "channel", "value"])?;
    let mut state = State::default();
    let (mut rows, mut left_out) = (0, 0);
    let mut write = |time: Time, channels: ChannelSet, state: &State| {
        for channel in model.each(channels) {
            if channel.level(state.raw(channel)) == Level::Unknown {
                left_out += 1;
                continue;
            }
            rows += 1;
            csv.write_record([
                &time.to_string(),
                model.name(),
                channel.name(),
                &channel.value(state.raw(channel)).to_string(),
            ])?;
        }
        io::Result::Ok(())
    };
    let (before, after) =
        script.outputs.split_at(script.outputs.partition_point(|output| output.stamp.time <= origin));
    for output in before {
        state.apply(&output.request.update());
    }
    write(Time::ZERO, state.known(), &state)?;
    let mut last = origin;
    for output in after.iter().take_while(|output| !window.ends_before(output.stamp.time)) {
        let changed = state.apply(&output.request.update());
        write(output.stamp.time - origin, changed, &state)?;
        last = if changed.is_empty() { last } else { output.stamp.time };
    }
    // A closing row makes the sequence last as long as the range.
    if let Some(end) = window.to.filter(|end| *end > last) {
        write(end - origin, state.known().iter().take(1).collect(), &state)?;
    }
    csv.flush()?;
    Ok((rows, left_out))
}

/// Writes the transfers that playing a script would make, with its own times and frames.
pub(crate) fn write_transfer_log(script: &Script, device: DeviceAddress, out: &mut Vec<u8>) {
    out.extend_from_slice(b"time,frame,device,setup,data,endpoint\n");
    for TimedRequest { stamp, request } in &script.outputs {
        let setup = request.control_setup().map(|setup| hex_literal(&setup.to_bytes())).unwrap_or_default();
        let (data, endpoint) = (hex_literal(request.data()), request.endpoint().0);
        out.extend(
            format!("{},{},{device},{setup},{data},{endpoint:#04x}\n", stamp.time, stamp.frame).bytes(),
        );
    }
}
