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
    fn add(&mut self, label: &str, lines: impl IntoIterator<Item = String>) {
        for (index, line) in lines
            .into_iter()
            .filter(|line| !line.is_empty())
            .enumerate()
        {
            self.0.push(vec![
                if index == 0 {
                    label.to_owned()
                } else {
                    String::new()
                },
                line,
            ]);
        }
    }
}

pub(super) fn write(out: &mut Output, usage: &Usage, address: DeviceAddress) {
    let (model, mut rows) = (usage.model, LabelledLines::default());
    let switched_on = |direction| {
        listed(
            usage
                .switched_on(direction)
                .map(|channel| channel.short_name()),
            "and",
        )
    };
    let interval = |habit| {
        habits::lines(habit, usage)
            .into_iter()
            .map(|spread| format!("interval: {spread}"))
    };

    let reports = payloads_in_words(&usage.reports, usage.start_up_reports, "at start-up");
    rows.add(
        "reports",
        [reports].into_iter().chain(interval(Habit::ReportInterval)),
    );
    for (name, notches) in usage.notches() {
        rows.add(name, [joined(notches, " ")]);
    }
    rows.add("pressed", [switched_on(Direction::Input)]);

    if model
        .channels()
        .iter()
        .any(|channel| channel.direction() == Direction::Output)
    {
        let outputs = payloads_in_words(&usage.outputs, usage.refused, "refused");
        rows.add(
            "outputs",
            [outputs].into_iter().chain(interval(Habit::OutputInterval)),
        );
    }
    rows.add(
        "top speed",
        usage.top_speed().map(|speed| format!("{speed} km/h")),
    );
    rows.add("switched on", [switched_on(Direction::Output)]);
    for habit in [Habit::Pulses, Habit::Type2Order] {
        rows.add(habit.names().1, habits::lines(habit, usage));
    }
    if let Some(last) = &usage.last_output {
        let bytes = habits::lines(Habit::LastOutput, usage).concat();
        let leaves = (!model.is_tableless()).then(|| what_is_left(usage));
        let sent = format!("{bytes} at {:.3} s", last.time.as_secs_f64());
        rows.add("last output", [sent].into_iter().chain(leaves));
    }
    rows.add("requests", request_lines(&usage.requests.forms));

    out.line(format_args!(
        "\n{}",
        out.painter
            .paint(Tone::Strong, format!("{} at {address}", model.title))
    ));
    out.table(2, &[], rows.0);
}

/// Returns text such as `65, 1.6 per second; 12 changed nothing, 3 refused`. `special` and `what` give the
/// last number and word.
fn payloads_in_words(payloads: &Payloads, special: u64, what: &str) -> String {
    if payloads.count == 0 {
        return "0".to_owned();
    }
    let rate = payloads
        .rate()
        .map(|rate| format!(", {rate:.1} per second"))
        .unwrap_or_default();
    let special = if special > 0 {
        format!(", {special} {what}")
    } else {
        String::new()
    };
    format!(
        "{}{rate}; {} changed nothing{special}",
        payloads.count, payloads.repeated
    )
}

fn what_is_left(usage: &Usage) -> String {
    let showing = usage
        .left_showing()
        .map(|(channel, raw)| format!("{} {}", channel.name(), spoken(channel, raw)));
    match joined(showing, ", ") {
        none if none.is_empty() => "leaves everything off".to_owned(),
        showing => format!("leaves {showing}"),
    }
}

/// A line for each form of request, in order of first use. All reads of one kind of descriptor share a line.
fn request_lines(forms: &[RequestForm]) -> Vec<String> {
    let mut groups: Vec<Vec<&RequestForm>> = Vec::new();
    for form in forms {
        let is_alike = |group: &&mut Vec<&RequestForm>| {
            form.setup.is_enumeration() && group[0].setup.name() == form.setup.name()
        };
        match groups.iter_mut().find(is_alike) {
            Some(group) => group.push(form),
            None => groups.push(vec![form]),
        }
    }
    let line = |group: Vec<&RequestForm>| {
        let RequestForm {
            setup,
            carries_outputs,
            first_time,
            ..
        } = *group[0];
        let bytes = if group.len() > 1 {
            format!("{} forms", group.len())
        } else {
            setup.to_string()
        };
        let (count, refused) = group.iter().fold((0, 0), |(count, refused), form| {
            (count + form.count, refused + form.refused)
        });
        let purpose = if carries_outputs { " with outputs" } else { "" };
        let (time, times) = (
            first_time.as_secs_f64(),
            habits::count_and_refusals(count, refused),
        );
        format!(
            "{time:>7.3} s  {bytes:<20}  {}{purpose}, {times}",
            setup.name()
        )
    };
    groups.into_iter().map(line).collect()
}
