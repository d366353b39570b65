//! Drafts a model file. The draft loads unedited, decodes the capture that it came from, and passes `check`
//! on it.
//!
//! [`model_file`] chooses the streams and the fields that get a channel. [`stream`] writes each stream's
//! section, with its [`start_up`] rule, and [`channel`] writes each field. A channel is named after one of
//! the [`known_handles`] if it fits one, and [`names`] keeps the names unique. The [`seal`] at the end shows
//! whether the file has been edited since.

mod channel;
mod known_handles;
mod names;
pub(crate) mod seal;
mod start_up;
mod stream;

use std::cmp::Reverse;

use self::names::Namer;
use super::declared::is_of_other_class;
use super::{Field, StreamLayout, wording};
use crate::identify::Device;
use crate::model::{Carrier, MAX_CHANNELS};
use crate::text::counted;
use crate::usb::Direction;

const INTRODUCTION: &str = "\
# A draft by `denshark fields`. It knows only what the capture showed: a control that was never
# moved looks constant, and a notch that was never reached is missing.
# Rename the channels and their values, and then use the file with --model FILE.toml.
format = 1
name = \"mine\"";

pub(crate) struct Draft {
    pub text: String,
    /// What the user should be told even without opening the file.
    pub notes: Vec<String>,
}

/// Returns `None` if no stream has a field that could become a channel.
pub(crate) fn model_file(device: &Device, streams: &[StreamLayout]) -> Option<Draft> {
    let mut draft = Draft {
        text: INTRODUCTION.to_owned(),
        notes: Vec::new(),
    };
    draft.identify(device);
    let is_hid = !device.hid.all().is_empty();
    if is_hid {
        draft.line("hid = true");
    }
    let (of_other_classes, mut streams): (Vec<_>, Vec<_>) = streams
        .iter()
        .partition(|stream| is_of_other_class(stream.carrier, &device.hid));
    if !of_other_classes.is_empty() {
        let requests = counted(
            of_other_classes
                .iter()
                .map(|stream| stream.count)
                .sum::<u64>(),
            "request",
        );
        draft.notes.push(format!(
            "the draft leaves out {requests} of other classes than HID, such as audio"
        ));
    }
    streams.retain(|stream| !(is_hid && is_hid_routine(stream)));
    // The busiest report id gets its channels first. A model file lists a stream without an id last.
    streams.sort_by_key(|stream| {
        let is_output = stream.direction() == Direction::Output;
        (
            is_output,
            stream.carrier.to_string(),
            stream.report_id.is_none(),
            Reverse(stream.count),
        )
    });
    let headers: Vec<_> = streams
        .iter()
        .map(|stream| stream::header(stream, &streams))
        .collect();
    let describable = || {
        streams
            .iter()
            .zip(&headers)
            .filter(|(_, header)| header.is_ok())
            .map(|(stream, _)| *stream)
    };
    // A model needs at least one channel, so use the strictest of these tests that some field passes.
    let tests: [fn(&StreamLayout, &Field) -> bool; 3] = [
        stream::deserves_channel,
        |_, field| !field.is_constant(),
        |stream, field| stream.report_id.is_none() || field.offset() > 0,
    ];
    let gets_channel = tests
        .into_iter()
        .find(|test| {
            describable().any(|stream| stream.fields.iter().any(|field| test(stream, field)))
        })
        .unwrap_or(stream::deserves_channel);
    // A model has only one start-up rule, and start-up ends for all of its streams at once.
    let starts_up = describable()
        .filter(|stream| !stream.start_ups.is_empty())
        .max_by_key(|stream| stream.count);

    let mut namer = Namer::new(describable().flat_map(|stream| &stream.fields));
    for (stream, header) in streams.iter().copied().zip(&headers) {
        let title = wording::title(stream);
        draft.line(&format!("\n# {title}: {}.", wording::summary(stream)));
        let header = match header {
            Ok(header) => header,
            Err(reason) => {
                draft.line(&format!("# It is left out, because {reason}."));
                draft.notes.push(format!(
                    "{title} is left out of the draft, because {reason}"
                ));
                continue;
            }
        };
        for caveat in wording::caveats(stream) {
            draft.line(&format!("# {caveat}"));
        }
        draft.line(header);
        let fields: Vec<_> = stream
            .fields
            .iter()
            .filter(|field| gets_channel(stream, field))
            .collect();
        let may_have_rule = starts_up.is_some_and(|chosen| std::ptr::eq(chosen, stream));
        let body = stream::body(stream, &fields, may_have_rule, &mut namer);
        for line in &body.lines {
            draft.line(line);
        }
        if body.left_out > 0 {
            let omission = format!(
                "{} fields are left out, past the limit of {MAX_CHANNELS} channels",
                body.left_out
            );
            draft.line(&format!("\n# {omission}."));
            draft.notes.push(format!("{title}: {omission}"));
        }
    }
    if streams.iter().all(|stream| {
        stream.is_too_little && stream.fields.iter().all(|field| field.usage().is_none())
    }) {
        draft
            .notes
            .push("the capture shows too little to tell, so the draft is a guess".to_owned());
    }
    (namer.count() > 0).then_some(draft)
}

impl Draft {
    fn line(&mut self, line: &str) {
        self.text.push('\n');
        self.text.push_str(line);
    }

    fn identify(&mut self, device: &Device) {
        if let Some(stated_ids) = device.stated_ids {
            return self.line(&format!("ids = [\"{}\"]", stated_ids.id));
        }
        let advice = format!(
            "add --device {} when you read the capture with it",
            device.address
        );
        let missing = if device.hid.all().is_empty() {
            "descriptor"
        } else {
            "device descriptor"
        };
        self.line(&format!(
            "# The capture has no {missing}, so this model has no ids;\n# {advice}."
        ));
        self.notes.push(format!(
            "the capture has no {missing}, so the draft has no ids; {advice}"
        ));
    }
}

/// Whether it is a HID driver's request without data, such as `SET_IDLE`, which `hid = true` accounts for.
fn is_hid_routine(stream: &StreamLayout) -> bool {
    matches!(stream.carrier, Carrier::Request(setup) if setup.is_class())
        && *stream.lengths.end() == 0
}
