use anyhow::Result;
use serde_json::{Value as Json, json};

use crate::analysis::{Checker, Finding, Sample, Severity};
use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::say;
use crate::cli::output::Output;
use crate::cli::{Verdict, reading, table};
use crate::diagnosis::warnings;
use crate::export::Tone;
use crate::identify::ReadOptions;
use crate::input::Input;
use crate::text::{counted, hex_literal, listed, spaced_hex};

/// Where the traffic departs from the protocol
#[derive(clap::Args, Debug)]
#[command(after_help = "\
The exit status is 1 if there is an error. Warnings and notes leave it at 0.

Examples:
  denshark check my-emulator.pcapng
  denshark check my-emulator.pcapng --format json")]
pub(in crate::cli) struct Check {
    #[command(flatten)]
    captures: Captures,
    #[command(flatten)]
    destination: Destination<Reports>,
    #[command(flatten)]
    filters: Filters,
}

impl Check {
    pub fn run(self) -> Result<Verdict> {
        let (inputs, filter) = (self.captures.resolve()?, self.filters.filter(false)?);
        let selection = self.filters.scope.selection_with_table()?;
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let mut checker = Checker::new(filter.clone());
        let mut pass = Input::open(&inputs, selection)?.into_pass(filter, ReadOptions::STATUSES);
        reading::read(&mut pass, |chunk| chunk.events.iter().for_each(|event| _ = checker.push(event)))?;
        pass.require_controller(say)?;

        let (payloads, start_up_reports) = (checker.payloads(), checker.start_up_reports());
        let findings = checker.finish(pass.reader.summary(), pass.reader.devices());
        let count = |severity| findings.iter().filter(|finding| finding.kind.severity() == severity).count();
        let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note].map(count);
        if format == Format::Json {
            let findings: Vec<_> = findings.iter().map(finding_json).collect();
            out.json(&json!({
                "payloads": payloads,
                "start_up_reports": start_up_reports,
                "errors": errors,
                "warnings": warnings,
                "notes": notes,
                "findings": findings,
            }));
        } else {
            findings.iter().for_each(|finding| write_finding(&mut out, finding));
            if start_up_reports > 0 {
                out.line(format_args!(
                    "Skipped {}, which a controller sends before it has read its handles.",
                    counted(start_up_reports, "start-up report")
                ));
            }
            let totals = listed(
                [counted(errors, "error"), counted(warnings, "warning"), counted(notes, "note")],
                "and",
            );
            let totals = out.painter.paint(if errors == 0 { Tone::Good } else { Tone::Bad }, totals);
            out.line(format_args!("{}: {totals} in {}", pass.name, counted(payloads, "payload")));
        }
        out.finish()?;
        // The findings cover the other warnings.
        warnings::about_file(&pass).into_iter().chain(warnings::about_identities(&pass)).for_each(say);
        pass.require_no_error()?;
        Ok(if errors == 0 { Verdict::Done } else { Verdict::Found })
    }
}

fn write_finding(out: &mut Output, finding: &Finding) {
    let (severity, name, title) = finding.kind.facts();
    let tone = match severity {
        Severity::Error => Tone::Bad,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Strong,
    };
    let channel = finding.channel.map(|channel| format!("{channel}: ")).unwrap_or_default();
    let device =
        finding.controller.map(|controller| format!(" ({} at {})", controller.model, controller.address));
    let label = out.painter.paint(tone, format!("{}[{name}]", severity.name()));
    out.line(format_args!(
        "{label}: {channel}{title}, {}{}",
        counted(finding.count, "time"),
        device.unwrap_or_default()
    ));
    let row = |sample: &Sample| {
        // A request without a data stage has all of its bytes in the setup packet.
        let bytes = sample
            .setup
            .filter(|_| sample.data.is_empty())
            .map_or(spaced_hex(&sample.data), |setup| setup.to_string());
        vec![
            format!("frame {}", sample.stamp.frame),
            format!("{} s", sample.stamp.time),
            bytes,
            sample.found.clone(),
        ]
    };
    table::write(out, 2, &[], &finding.samples.iter().map(row).collect::<Vec<_>>());
    if !finding.samples.is_empty() && finding.count > finding.samples.len() as u64 {
        out.line(format_args!("  and {} more", finding.count - finding.samples.len() as u64));
    }
    out.line(format_args!("  {} {}", out.painter.paint(Tone::Faint, "expected"), finding.expected));
    out.line("");
}

fn finding_json(finding: &Finding) -> Json {
    let (severity, kind, title) = finding.kind.facts();
    let sample = |sample: &Sample| {
        json!({
            "time": sample.stamp.time.as_secs_f64(),
            "frame": sample.stamp.frame.0,
            "setup": sample.setup.map(|setup| hex_literal(&setup.to_bytes())).unwrap_or_default(),
            "data": hex_literal(&sample.data),
            "found": sample.found,
        })
    };
    json!({
        "severity": severity.name(),
        "kind": kind,
        "title": title,
        "device": finding.controller.map(|controller| controller.address.to_string()),
        "model": finding.controller.map(|controller| controller.model.name()),
        "channel": finding.channel,
        "count": finding.count,
        "expected": finding.expected,
        "samples": finding.samples.iter().map(sample).collect::<Vec<_>>(),
    })
}
