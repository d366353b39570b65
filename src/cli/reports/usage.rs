//! How one controller was used.

use super::habits;
use crate::analysis::{Habit, Payloads, RequestForm, Usage};
use crate::cli::output::Output;
use crate::export::{Tone, spoken};
use crate::text::{joined, listed};
use crate::usb::{DeviceAddress, Direction};

/// The rows of a table of labels and values. A label appears only on the first line of its value.
#[derive(Default)]
struct LabelledLines(Vec<Vec<String>>);

impl LabelledLines {
    /// Empty lines are left out, and so is a label that has no others.
    fn add(&mut self, label: &str, lines: impl IntoIterator<Item = String>) {
        let lines = lines.into_iter().filter(|line| !line.is_empty());
        for (index, line) in lines.enumerate() {
            let label = if index == 0 { label } else { "" };
            self.0.push(vec![label.to_owned(), line]);
        }
    }
}

pub(super) fn write(out: &mut Output, usage: &Usage, address: DeviceAddress) {
    let mut rows = LabelledLines::default();
    add_inputs(&mut rows, usage);
    add_outputs(&mut rows, usage);
    rows.add("requests", request_lines(&usage.requests.forms));

    let heading = format!("{} at {address}", usage.model.title);
    let heading = out.painter.paint(Tone::Strong, heading);
    out.line(format_args!("\n{heading}"));
    out.table(2, &[], rows.0);
}

fn add_inputs(rows: &mut LabelledLines, usage: &Usage) {
    let reports = payloads_in_words(&usage.reports, usage.start_up_reports, "at start-up");
    rows.add(
        "reports",
        with_interval(reports, Habit::ReportInterval, usage),
    );
    for (name, notches) in usage.notches() {
        rows.add(name, [joined(notches, " ")]);
    }
    rows.add("pressed", [switched_on(usage, Direction::Input)]);
}

fn add_outputs(rows: &mut LabelledLines, usage: &Usage) {
    let channels = usage.model.channels();
    let has_outputs = channels
        .iter()
        .any(|channel| channel.direction() == Direction::Output);
    if has_outputs {
        let outputs = payloads_in_words(&usage.outputs, usage.refused, "refused");
        rows.add(
            "outputs",
            with_interval(outputs, Habit::OutputInterval, usage),
        );
    }
    if let Some(speed) = usage.top_speed() {
        rows.add("top speed", [format!("{speed} km/h")]);
    }
    rows.add("switched on", [switched_on(usage, Direction::Output)]);
    for habit in [Habit::Pulses, Habit::Type2Order] {
        rows.add(habit.label(), habits::lines(habit, usage));
    }
    if let Some(last) = &usage.last_output {
        let bytes = habits::lines(Habit::LastOutput, usage).concat();
        let mut lines = vec![format!("{bytes} at {:.3} s", last.time.as_secs_f64())];
        if !usage.model.is_tableless() {
            lines.push(what_is_left(usage));
        }
        rows.add("last output", lines);
    }
}

/// A line about payloads, followed by one about their interval if the capture shows that.
fn with_interval(payloads: String, interval: Habit, usage: &Usage) -> Vec<String> {
    let mut lines = vec![payloads];
    for spread in habits::lines(interval, usage) {
        lines.push(format!("interval: {spread}"));
    }
    lines
}

fn switched_on(usage: &Usage, direction: Direction) -> String {
    let channels = usage.switched_on(direction);
    listed(channels.map(|channel| channel.short_name()), "and")
}

/// Returns text such as `65, 1.6 per second; 12 changed nothing, 3 refused`. `special` and `what`
/// give the last number and word.
fn payloads_in_words(payloads: &Payloads, special: u64, what: &str) -> String {
    if payloads.count == 0 {
        return "0".to_owned();
    }
    let mut text = payloads.count.to_string();
    if let Some(rate) = payloads.rate() {
        text += &format!(", {rate:.1} per second");
    }
    text += &format!("; {} changed nothing", payloads.repeated);
    if special > 0 {
        text += &format!(", {special} {what}");
    }
    text
}

fn what_is_left(usage: &Usage) -> String {
    let showing: Vec<_> = usage
        .left_showing()
        .map(|(channel, raw)| format!("{} {}", channel.name(), spoken(channel, raw)))
        .collect();
    if showing.is_empty() {
        "leaves everything off".to_owned()
    } else {
        format!("leaves {}", showing.join(", "))
    }
}

/// A line for each form of request, in order of first use. All reads of one kind of descriptor
/// share a line.
fn request_lines(forms: &[RequestForm]) -> Vec<String> {
    let mut groups: Vec<Vec<&RequestForm>> = Vec::new();
    for form in forms {
        match groups.iter_mut().find(|group| shares_line(form, group[0])) {
            Some(group) => group.push(form),
            None => groups.push(vec![form]),
        }
    }
    groups.iter().map(|group| request_line(group)).collect()
}

fn shares_line(form: &RequestForm, earlier: &RequestForm) -> bool {
    form.setup.is_enumeration() && form.setup.name() == earlier.setup.name()
}

fn request_line(group: &[&RequestForm]) -> String {
    let first = group[0];
    let time = first.first_time.as_secs_f64();
    let bytes = match group.len() {
        1 => first.setup.to_string(),
        forms => format!("{forms} forms"),
    };
    let name = first.setup.name();
    let purpose = if first.carries_outputs {
        " with outputs"
    } else {
        ""
    };
    let count = group.iter().map(|form| form.count).sum();
    let refused = group.iter().map(|form| form.refused).sum();
    let times = habits::count_and_refusals(count, refused);
    format!("{time:>7.3} s  {bytes:<20}  {name}{purpose}, {times}")
}
