//! The findings of `check`.

use crate::analysis::{CheckResult, Finding, Sample, Severity};
use crate::cli::output::Output;
use crate::export::Tone;
use crate::text::{counted, listed, spaced_hex};

pub(in crate::cli) fn write(out: &mut Output, name: &str, result: &CheckResult) {
    for finding in &result.findings {
        write_finding(out, finding);
    }
    if result.start_up_reports > 0 {
        let reports = counted(result.start_up_reports, "start-up report");
        out.line(format_args!(
            "Skipped {reports}, which a controller sends before it has read its handles."
        ));
    }
    write_totals(out, name, result);
}

fn write_totals(out: &mut Output, name: &str, result: &CheckResult) {
    let totals = [Severity::Error, Severity::Warning, Severity::Note]
        .map(|severity| counted(result.count(severity), severity.name()));
    let tone = match result.count(Severity::Error) {
        0 => Tone::Good,
        _ => Tone::Bad,
    };
    let totals = out.painter.paint(tone, listed(totals, "and"));
    let payloads = counted(result.payloads, "payload");
    out.line(format_args!("{name}: {totals} in {payloads}"));
}

fn write_finding(out: &mut Output, finding: &Finding) {
    write_heading(out, finding);
    out.table(2, &[], finding.samples.iter().map(sample_row));
    let shown = finding.samples.len() as u64;
    if shown > 0 && finding.count > shown {
        out.line(format_args!("  and {} more", finding.count - shown));
    }
    let label = out.painter.paint(Tone::Faint, "expected");
    out.line(format_args!("  {label} {}", finding.expected));
    out.line("");
}

fn write_heading(out: &mut Output, finding: &Finding) {
    let severity = finding.kind.severity();
    let name = finding.kind.name();
    let title = finding.kind.title();
    let tone = match severity {
        Severity::Error => Tone::Bad,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Strong,
    };
    let label = format!("{}[{name}]", severity.name());
    let label = out.painter.paint(tone, label);
    let channel = match finding.channel {
        Some(channel) => format!("{channel}: "),
        None => String::new(),
    };
    let times = counted(finding.count, "time");
    let device = match finding.controller {
        Some(controller) => format!(" ({} at {})", controller.model, controller.address),
        None => String::new(),
    };
    out.line(format_args!("{label}: {channel}{title}, {times}{device}"));
}

fn sample_row(sample: &Sample) -> Vec<String> {
    let bytes = match sample.setup {
        // A request without a data stage has all of its bytes in the setup packet.
        Some(setup) if sample.data.is_empty() => setup.to_string(),
        _ => spaced_hex(&sample.data),
    };
    vec![
        format!("frame {}", sample.stamp.frame),
        format!("{} s", sample.stamp.time),
        bytes,
        sample.found.clone(),
    ]
}
