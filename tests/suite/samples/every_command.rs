//! Every command gives the expected output for the files in `captures/`.

use insta::assert_snapshot;

use crate::support::{run, sample, values};
use crate::traffic::samples;

/// Each has a CSV beside it from a separate decoder.
const RECORDED: [&str; 7] = [
    "shinkansen-drive",
    "shinkansen-sweep",
    "shinkansen-no-descriptors",
    "type2-sweep",
    "type2-function-first",
    "ryojohen-sweep",
    "replug-and-bystander",
];

#[test]
fn timelines_equal_those_of_a_separate_decoder() {
    for name in RECORDED {
        let timeline = run(&format!("timeline {name}.pcapng --format csv")).ok();
        assert_eq!(
            timeline.out.as_bytes(),
            sample(&format!("{name}.csv")),
            "{name}"
        );
    }
}

#[test]
fn the_kernels_text_log_has_the_values_of_its_pcapng() {
    assert_eq!(
        values(&sample("shinkansen-sweep.usbmon.txt")),
        values(&sample("shinkansen-sweep.pcapng"))
    );
}

#[test]
fn the_generated_samples_are_current() {
    for (name, bytes) in samples::all() {
        assert!(
            sample(name) == bytes,
            "{name} is stale; run `cargo run --example make_samples`"
        );
    }
}

#[test]
fn each_command_on_each_sample() {
    const LINES: usize = 5;
    let recorded = RECORDED.map(|name| format!("{name}.pcapng"));
    for name in recorded
        .iter()
        .map(String::as_str)
        .chain(samples::all().into_iter().map(|(name, _)| name))
    {
        let mut transcript = String::new();
        for (command, is_long) in [
            ("info", false),
            ("timeline", true),
            ("transfers", true),
            ("replay --dry-run", true),
        ] {
            let run = run(&format!("{command} {name}"));
            let mut lines: Vec<_> = run.out.lines().map(str::to_owned).collect();
            if is_long && lines.len() > LINES {
                let left_out = format!("[{} more lines]", lines.len() - LINES);
                lines.splice(LINES - 1..lines.len() - 1, [left_out]);
            }
            let messages = if command == "info" || run.status != 0 {
                run.err.as_str()
            } else {
                ""
            };
            transcript += &format!(
                "$ {command} [status {}]\n{}\n{messages}\n",
                run.status,
                lines.join("\n")
            );
        }
        assert_snapshot!(name, transcript);
    }
}

#[test]
fn the_formats_for_programs() {
    assert_snapshot!(
        "info_json",
        run("info type2-usbpcap-old.pcap --format json").ok().out
    );
    let line = |words: &str| run(words).ok().out.lines().last().unwrap().to_owned();
    assert_eq!(
        line("timeline shinkansen-drive.pcapng --format jsonl --to 5.2"),
        r#"{"time":5.109482,"frame":163,"device":"1.2","model":"shinkansen","direction":"output","channel":"atc_limit","value":70,"raw":"0x0070"}"#
    );
    assert_eq!(
        line("transfers shinkansen-drive.pcapng --format csv --to 1.31"),
        "1.304311,79,1.2,0x00,control,out,0x4009010300000800,0x000000000000ffff,ok"
    );
    assert_eq!(
        line("transfers shinkansen-drive.pcapng --format jsonl --to 1.2"),
        r#"{"time":1.150226,"frame":77,"device":"1.2","endpoint":"0x81","type":"interrupt","direction":"in","setup":"","data":"0xdf12ff080000","status":"ok"}"#
    );
}
