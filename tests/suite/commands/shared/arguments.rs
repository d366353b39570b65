//! A bad flag says what is allowed, and a file's name may be a wildcard.

use std::path::Path;

use crate::support::{command, finish, run, run_with, sample};

#[test]
fn bad_flags_say_what_is_allowed() {
    for (flags, message) in [
        ("--channel sped", "did you mean speed?"),
        ("--model type3", "the models are type2, shinkansen"),
        ("--from soon", "90, 90.5s, 1:30.5 or 250ms"),
        ("--from 9 --to 5", "--from 9 s is after --to 5 s"),
        ("--device 12", "BUS.ADDRESS"),
        ("--device 1.9", "no device at 1.9"),
        ("--channel speed --direction input", "speed is not an input"),
        ("-o out.png", "writes text, csv, jsonl, vcd or svg"),
        ("-o out.json", "writes text, csv, jsonl, vcd or svg"),
    ] {
        run(&format!("timeline shinkansen-drive.pcapng {flags}")).ends(2, message);
    }
}

#[test]
fn escape_sequences_in_arguments_stay_text() {
    for words in ["timeline", "timeline x --from", "send"] {
        let run = run_with(words, &[Path::new("a\x1b]0;b\x07=1")]).ends(2, r"a\u{1b}]0;b\u{7}");
        assert!(!run.err.contains(['\x1b', '\x07']));
    }
}

#[test]
fn wildcards_that_no_shell_expanded_are_expanded() {
    let folder = tempfile::Builder::new()
        .prefix("my [captures] ")
        .tempdir()
        .unwrap();
    std::fs::write(
        folder.path().join("電車.pcapng"),
        sample("type2-sweep.pcapng"),
    )
    .unwrap();
    assert!(
        run_with("info", &[&folder.path().join("*.pcapng")])
            .ok()
            .out
            .contains("Type 2")
    );
    run_with("info", &[&folder.path().join("*.pcap")]).ends(2, "no file matches");
}

#[test]
fn brackets_in_a_file_name_are_no_pattern() {
    let folder = tempfile::tempdir().unwrap();
    for (name, original) in [
        ("drive[1].pcapng", "type2-sweep.pcapng"),
        ("drive1.pcapng", "ryojohen-sweep.pcapng"),
    ] {
        std::fs::write(folder.path().join(name), sample(original)).unwrap();
    }
    for name in ["drive[1].pcapng", "drive[1]*"] {
        assert!(
            finish(command("info").arg(name).current_dir(&folder), &[])
                .ok()
                .out
                .contains("Type 2")
        );
    }
}
