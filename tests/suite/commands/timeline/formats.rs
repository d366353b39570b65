//! `timeline` picks its format by the file's extension, and uses colour only on a terminal.

use insta::assert_snapshot;

use crate::support::{command, finish, run, run_with};

#[test]
fn the_extension_of_the_output_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [
        ("a.CSV", "time,"),
        ("a.jsonl", "{"),
        ("a.vcd", "$version"),
        ("a.svg", "<svg"),
        ("a.txt", "Type 2"),
    ] {
        let path = folder.path().join(name);
        run_with("timeline type2-sweep.pcapng -o", &[&path]).ok();
        assert!(
            std::fs::read_to_string(path).unwrap().starts_with(start),
            "{name}"
        );
    }
}

#[test]
fn colour_is_only_for_terminals() {
    assert!(
        !run("timeline shinkansen-faulty.pcapng")
            .out
            .contains('\x1b')
    );
    assert!(
        finish(
            command("timeline shinkansen-faulty.pcapng")
                .env("CLICOLOR_FORCE", "1")
                .env_remove("NO_COLOR"),
            &[]
        )
        .out
        .contains('\x1b')
    );
}

#[test]
fn snapshots_of_a_clean_and_a_faulty_capture() {
    for (name, file) in [
        ("clean", "shinkansen-usbpcap.pcapng"),
        ("faulty", "shinkansen-faulty.pcapng"),
    ] {
        for format in ["vcd", "svg"] {
            let words = format!(
                "timeline {file} --format {format} --channel brake,speed,atc_limit,door_lamp"
            );
            assert_snapshot!(format!("{name}_{format}"), run(&words).ok().out);
        }
    }
}
