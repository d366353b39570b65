//! The findings of `check`.

use crate::analysis::{CheckResult, Finding, Sample, Severity};
use crate::cli::output::Output;
use crate::export::Tone;
use crate::text::{counted, listed, spaced_hex};

pub(in crate::cli) fn write(out: &mut Output, name: &str, result: &CheckResult) {
    result
        .findings
        .iter()
        .for_each(|finding| write_finding(out, finding));
    if result.start_up_reports > 0 {
        let reports = counted(result.start_up_reports, "start-up report");
        out.line(format_args!(
            "Skipped {reports}, which a controller sends before it has read its handles."
        ));
    }
    let total = |severity| counted(result.count(severity), Severity::name(severity));
    let totals = listed(
        [Severity::Error, Severity::Warning, Severity::Note].map(total),
        "and",
    );
    let totals = out.painter.paint(
        if result.count(Severity::Error) == 0 {
            Tone::Good
        } else {
            Tone::Bad
        },
        totals,
    );
    out.line(format_args!(
        "{name}: {totals} in {}",
        counted(result.payloads, "payload")
    ));
}

fn write_finding(out: &mut Output, finding: &Finding) {
    let (severity, name, title) = finding.kind.facts();
    let tone = match severity {
        Severity::Error => Tone::Bad,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Strong,
    };
    let channel = finding
        .channel
        .map(|channel| format!("{channel}: "))
        .unwrap_or_default();
    let device = finding
        .controller
        .map(|controller| format!(" ({} at {})", controller.model, controller.address));
    let label = out
        .painter
        .paint(tone, format!("{}[{name}]", severity.name()));
    let times = counted(finding.count, "time");
    out.line(format_args!(
        "{label}: {channel}{title}, {times}{}",
        device.unwrap_or_default()
    ));
    let row = |Sample {
                   stamp,
                   setup,
                   data,
                   found,
               }: &Sample| {
        // A request without a data stage has all of its bytes in the setup packet.
        let bytes = setup
            .filter(|_| data.is_empty())
            .map_or(spaced_hex(data), |setup| setup.to_string());
        vec![
            format!("frame {}", stamp.frame),
            format!("{} s", stamp.time),
            bytes,
            found.clone(),
        ]
    };
    out.table(2, &[], finding.samples.iter().map(row));
    if !finding.samples.is_empty() && finding.count > finding.samples.len() as u64 {
        out.line(format_args!(
            "  and {} more",
            finding.count - finding.samples.len() as u64
        ));
    }
    out.line(format_args!(
        "  {} {}",
        out.painter.paint(Tone::Faint, "expected"),
        finding.expected
    ));
    out.line("");
}
