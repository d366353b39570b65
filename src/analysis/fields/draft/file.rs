//! Puts a draft together: the model's own keys, and then a section for each stream.

use std::cmp::Reverse;

use super::header::header;
use super::names::Namer;
use super::selection::Selection;
use super::stream::{self, StreamBody};
use crate::analysis::fields::declared::is_of_other_class;
use crate::analysis::fields::{StreamLayout, wording};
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
    if is_hid(device) {
        draft.line("hid = true");
    }
    draft.note_other_classes(device, streams);

    let streams = streams_to_draft(device, streams);
    let describable: Vec<_> = streams
        .iter()
        .copied()
        .filter(|stream| header(stream, &streams).is_ok())
        .collect();
    let selection = Selection::among(&describable);
    let mut namer = Namer::new(describable.iter().flat_map(|stream| &stream.fields));
    for stream in &streams {
        let title = wording::title(stream);
        draft.line(&format!("\n# {title}: {}.", wording::summary(stream)));
        match header(stream, &streams) {
            Ok(header) => {
                let body = stream::body(stream, &selection, &mut namer);
                draft.describe(stream, &header, &body);
            }
            Err(reason) => draft.leave_out(stream, &reason),
        }
    }
    if streams.iter().copied().all(is_guesswork) {
        let note = "the capture shows too little to tell, so the draft is a guess";
        draft.notes.push(note.to_owned());
    }
    (namer.count() > 0).then_some(draft)
}

/// The streams that the draft mentions, in its order. The busiest report id gets its channels
/// first, and a model file lists a stream without an id last.
fn streams_to_draft<'a>(device: &Device, streams: &'a [StreamLayout]) -> Vec<&'a StreamLayout> {
    let mut streams: Vec<_> = streams
        .iter()
        .filter(|stream| !is_of_other_class(stream.carrier, &device.hid))
        .filter(|stream| !(is_hid(device) && is_hid_routine(stream)))
        .collect();
    streams.sort_by_key(|stream| {
        let is_output = stream.direction() == Direction::Output;
        let carrier = stream.carrier.to_string();
        let lacks_id = stream.report_id.is_none();
        (is_output, carrier, lacks_id, Reverse(stream.count))
    });
    streams
}

impl Draft {
    fn line(&mut self, line: &str) {
        self.text.push('\n');
        self.text.push_str(line);
    }

    /// Writes the key `ids`, or says why there is none.
    fn identify(&mut self, device: &Device) {
        if let Some(stated_ids) = device.stated_ids {
            self.line(&format!("ids = [\"{}\"]", stated_ids.id));
            return;
        }
        let address = device.address;
        let advice = format!("add --device {address} when you read the capture with it");
        let missing = wording::missing_descriptor(device);
        self.line(&format!(
            "# The capture has no {missing}, so this model has no ids;\n# {advice}."
        ));
        self.notes.push(format!(
            "the capture has no {missing}, so the draft has no ids; {advice}"
        ));
    }

    fn note_other_classes(&mut self, device: &Device, streams: &[StreamLayout]) {
        let count: u64 = streams
            .iter()
            .filter(|stream| is_of_other_class(stream.carrier, &device.hid))
            .map(|stream| stream.count)
            .sum();
        if count > 0 {
            let requests = counted(count, "request");
            self.notes.push(format!(
                "the draft leaves out {requests} of other classes than HID, such as audio"
            ));
        }
    }

    /// Writes a stream's section.
    fn describe(&mut self, stream: &StreamLayout, header: &str, body: &StreamBody) {
        for caveat in wording::caveats(stream) {
            self.line(&format!("# {caveat}"));
        }
        self.line(header);
        for line in &body.lines {
            self.line(line);
        }
        if body.left_out > 0 {
            let omission = format!(
                "{} fields are left out, past the limit of {MAX_CHANNELS} channels",
                body.left_out
            );
            self.line(&format!("\n# {omission}."));
            let title = wording::title(stream);
            self.notes.push(format!("{title}: {omission}"));
        }
    }

    /// Says why a stream has no section.
    fn leave_out(&mut self, stream: &StreamLayout, reason: &str) {
        self.line(&format!("# It is left out, because {reason}."));
        let title = wording::title(stream);
        self.notes.push(format!(
            "{title} is left out of the draft, because {reason}"
        ));
    }
}

fn is_hid(device: &Device) -> bool {
    !device.hid.all().is_empty()
}

/// Whether the stream is a request without data from the host's HID driver, such as `SET_IDLE`,
/// which `hid = true` accounts for.
fn is_hid_routine(stream: &StreamLayout) -> bool {
    matches!(stream.carrier, Carrier::Request(setup) if setup.is_class())
        && *stream.lengths.end() == 0
}

/// Whether neither the traffic nor a descriptor tells what the stream's bytes are.
fn is_guesswork(stream: &StreamLayout) -> bool {
    stream.is_too_little && stream.fields.iter().all(|field| field.usage().is_none())
}
