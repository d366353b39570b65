//! A first model file, which loads as it is and decodes the capture that it came from.

use super::draft_channel::{DraftChannel, Namer};
use super::text;
use crate::analysis::{Field, FieldKind, StreamLayout};
use crate::model::{Carrier, Direction, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Payload, Place, UNOPENED_PIPE};
use crate::text::joined;
use crate::usb::{Device, Setup};

const INTRODUCTION: &str = "\
# A draft by `denshark fields`. It knows only what the capture showed: a control that was never
# moved looks constant, and a notch that was never reached is missing.
# Rename the channels and their values, and then use the file with --model FILE.toml.
format = 1
name = \"mine\"";

pub(super) struct Draft {
    pub text: String,
    /// What the user should hear without opening the file.
    pub notes: Vec<String>,
}

/// `None` if no stream has anything to make a channel of.
pub(super) fn model_file(device: &Device, streams: &[StreamLayout]) -> Option<Draft> {
    let (mut lines, mut notes, mut namer) = (vec![INTRODUCTION.to_owned()], Vec::new(), Namer::default());
    if let Some(identity) = device.identity {
        lines.push(format!("ids = [\"{}\"]", identity.id));
    } else {
        let advice = format!("add --device {} when you read the capture with it", device.address);
        lines.push(format!("# The capture has no descriptor, so this model has no ids;\n# {advice}."));
        notes.push(format!("the capture has no descriptor, so the draft has no ids; {advice}"));
    }
    let headers: Vec<_> = streams.iter().map(|stream| header(stream, streams)).collect();
    let describable = || streams.iter().zip(&headers).filter(|(_, header)| header.is_ok());
    let is_all_constant = describable().all(|(stream, _)| stream.fields.iter().all(Field::is_constant));

    // A model has one start-up, which ends for all of its streams at once.
    let starts_up = streams.iter().find(|stream| !stream.start_ups.is_empty()).map(|stream| stream.carrier);

    for (stream, header) in streams.iter().zip(&headers) {
        lines.push(format!("\n# {}: {}.", stream.carrier, text::summary(stream)));
        match header {
            Ok(header) => {
                lines.extend(text::caveats(stream).map(|caveat| format!("# {caveat}")));
                lines.push(header.clone());
                let functions = stream.switches.as_ref().map(|switches| &switches.functions);
                if let Some(functions) = functions.filter(|all| namer.count() + all.len() <= MAX_CHANNELS) {
                    lines.extend(
                        functions.iter().map(|function| DraftChannel::switch(*function, &mut namer).text),
                    );
                    continue;
                }
                // A model needs a channel, so if nothing changes, each byte becomes one.
                let fields = if is_all_constant {
                    stream.fields.clone()
                } else {
                    stream.fields.iter().flat_map(channel_fields).collect()
                };
                let room = fields.len().min(MAX_CHANNELS - namer.count());
                lines.extend(body(stream, &fields[..room], starts_up == Some(stream.carrier), &mut namer));
                if room < fields.len() {
                    let omission = format!(
                        "{} fields are left out, past the limit of {MAX_CHANNELS} channels",
                        fields.len() - room
                    );
                    lines.push(format!("\n# {omission}."));
                    notes.push(format!("{}: {omission}", stream.carrier));
                }
            }
            Err(reason) => {
                lines.push(format!("# It is left out, because {reason}."));
                notes.push(format!("{} is left out of the draft, because {reason}", stream.carrier));
            }
        }
    }
    if streams.iter().all(|stream| stream.is_too_little) {
        notes.push("the capture shows too little to tell, so the draft is a guess".to_owned());
    }
    (namer.count() > 0).then(|| Draft { text: lines.join("\n"), notes })
}

/// What becomes a channel. A model file's constants are whole bytes, so each run of bits that are
/// always set beside another field does too.
fn channel_fields(field: &Field) -> Vec<Field> {
    let FieldKind::Constant(value) = field.kind else { return vec![field.clone()] };
    let (mut bits, mut runs) = (if field.place.mask() == 0xff { 0 } else { value }, Vec::new());
    while bits != 0 {
        let run = bits & !(bits + (1 << bits.trailing_zeros()));
        runs.push(Field { place: field.place.masked(run), kind: FieldKind::Constant(run) });
        bits &= !run;
    }
    runs
}

/// The lines that say how a stream travels, or why a model file cannot.
fn header(stream: &StreamLayout, all: &[StreamLayout]) -> Result<String, String> {
    let (direction, (shortest, longest)) = (stream.direction(), stream.lengths.clone().into_inner());
    let length = longest.min(MAX_PAYLOAD_BYTES as u32);
    let is_report = direction == Direction::Input && matches!(stream.carrier, Carrier::Endpoint(_));
    if length < longest && !is_report {
        return Err(format!("a model's payloads have at most {MAX_PAYLOAD_BYTES} bytes"));
    }
    let has_other_reports = || {
        all.iter().any(|other| {
            other.carrier != stream.carrier
                && other.direction() == direction
                && matches!(other.carrier, Carrier::Endpoint(_))
        })
    };
    let carrier = match stream.carrier {
        Carrier::Endpoint(UNOPENED_PIPE) if !has_other_reports() => {
            format!("# The capture does not say which endpoint this is.\nendpoint = 0x81\nlength = {length}")
        }
        Carrier::Endpoint(endpoint) if (0x01..=0x0f).contains(&(endpoint.0 & 0x7f)) => {
            format!("endpoint = {:#04x}\nlength = {length}", endpoint.0)
        }
        Carrier::Endpoint(_) => return Err("that is no interrupt endpoint's address".to_owned()),
        Carrier::Request(setup)
            if (setup.is_class() || setup.is_vendor()) && setup.request_type & 0x1f <= 3 =>
        {
            let mut payload = Payload::ZEROS;
            payload.set_request(setup);
            stream.fields.iter().for_each(|field| field.place.write(&mut payload, 0));
            let [value, index] = [Place::VALUE, Place::INDEX].map(|place| place.read(&payload));
            format!("request = \"{}\"", Setup { value, index, length: length as u16, ..setup })
        }
        Carrier::Request(_) => return Err("its request type is a reserved one".to_owned()),
    };
    let min_length = if shortest < length { format!("\nmin_length = {shortest}") } else { String::new() };
    Ok(format!("[[{}]]\n{carrier}{min_length}", direction.name()))
}

/// A stream's constants and start-up rule, and a channel for each of these fields.
fn body(stream: &StreamLayout, fields: &[Field], may_have_rule: bool, namer: &mut Namer) -> Vec<String> {
    let rule = may_have_rule.then(|| start_up_rule(stream, fields)).flatten();
    // Start-up reports that no rule describes are decoded, so their values need names too.
    let decoded = if rule.is_some() { Vec::new() } else { stream.start_up_reports() };
    let channels: Vec<_> =
        fields.iter().map(|field| DraftChannel::new(field, stream.direction(), &decoded, namer)).collect();

    // A byte of zeros is an unused one, which needs no mention.
    let constants = stream.fields.iter().filter_map(|field| match field.kind {
        FieldKind::Constant(value @ 1..)
            if field.place.mask() == 0xff
                && field.place.is_within(*stream.lengths.start() as usize)
                && !fields.contains(field)
                && decoded.iter().all(|report| field.place.read(report) == value) =>
        {
            Some(format!("    {{ offset = {}, value = {value:#04x} }},\n", field.offset()))
        }
        _ => None,
    });
    let mut lines = Vec::new();
    if let constants @ [_, ..] = &constants.collect::<Vec<_>>()[..] {
        lines.push(format!(
            "# Remove any that turns out to be a control.\nconstants = [\n{}]",
            constants.concat()
        ));
    }
    if let Some((zero, then_zero)) = rule {
        let quoted = |index: &usize| format!("\"{}\"", channels[*index].name);
        let then_zero = match joined(then_zero.iter().map(quoted), ", ") {
            none if none.is_empty() => none,
            names => format!(", then_zero = [{names}]"),
        };
        lines.push(
            "# The first reports are not yet filled in. If you rename these channels, do so here too."
                .to_owned(),
        );
        lines.push(format!("start_up = {{ zero = {}{then_zero} }}", quoted(&zero)));
    } else if !decoded.is_empty() {
        lines
            .push("# The first reports are not yet filled in, but start_up cannot describe them.".to_owned());
    }
    lines.extend(channels.into_iter().map(|channel| channel.text));
    lines
}

/// The indices of the fields for `zero` and `then_zero`, if those pick out just the start-up reports.
fn start_up_rule(stream: &StreamLayout, fields: &[Field]) -> Option<(usize, Vec<usize>)> {
    let is_zero = |index: usize, report: &Payload| fields[index].place.read(report) == 0;
    let is_filled_in =
        |index: &usize| stream.start_ups.iter().all(|start_up| !is_zero(*index, &start_up.first_finished));
    let rule_with = |zero: usize| {
        let mut last_reports = Vec::new();
        for start_up in &stream.start_ups {
            match start_up.unfinished.iter().take_while(|report| is_zero(zero, report)).count() {
                all if all == start_up.unfinished.len() => {}
                zeros @ 1.. if zeros + 1 == start_up.unfinished.len() && !start_up.is_last_repeated => {
                    last_reports.push(&start_up.unfinished[zeros])
                }
                _ => return None,
            }
        }
        let is_still_zero = |index: &usize| {
            !last_reports.is_empty() && last_reports.iter().all(|report| is_zero(*index, report))
        };
        let then_zero: Vec<_> = (0..fields.len()).filter(is_filled_in).filter(is_still_zero).collect();
        (last_reports.is_empty() || !then_zero.is_empty()).then_some((zero, then_zero))
    };
    // Where zero is a true value, the rule would hide a later capture's first reports.
    let is_never_zero = |index: &usize| match &fields[*index].kind {
        FieldKind::Notches { values, .. } | FieldKind::Other(values) => !values.contains(&0),
        FieldKind::Number(range) => !range.contains(&0),
        _ => false,
    };
    let mut candidates: Vec<_> = (0..fields.len()).filter(is_filled_in).collect();
    candidates.sort_by_key(|index| !is_never_zero(index));
    candidates.into_iter().find_map(rule_with)
}
