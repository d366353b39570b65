//! An input is never replaced, and what declares itself as a user's own work needs `--force`.

use super::{EXPORT, Folder, exported};
use crate::support::{command, compressed, drive, finish, run, run_with, sample};

const DRY_RUN: &str = "replay shinkansen-drive.pcapng --dry-run --format csv";

#[test]
fn an_input_is_never_replaced_however_it_is_named() {
    let capture = sample("type2-sweep.pcapng");
    let log = run("transfers type2-sweep.pcapng --format csv").ok().out;
    let folder = Folder::with("cap1.pcapng", &capture);
    folder.write("log1.csv", &log);
    for words in [
        "timeline cap1.pcapng --format csv -o ./cap1.pcapng --force",
        "extract cap*.pcapng -o cap1.pcapng --force",
        "timeline log*.csv -o log1.csv",
        "replay log?.csv --dry-run -o log1.csv --force",
        "diff cap1.pcapng l*.csv --format text -o log1.csv --force",
    ] {
        finish(command(words).current_dir(&folder.0), &[]).ends(2, "is the input");
        assert_eq!(folder.read("cap1.pcapng"), capture);
        assert_eq!(folder.read("log1.csv"), log.as_bytes());
    }
}

#[test]
fn what_declares_itself_needs_force_whatever_its_mistakes() {
    let built_in = run("models type2 --format toml").ok().out;
    let [packed_show, ..] = compressed(b"time,speed\n0,1\n");
    let resaved_export = ["\u{feff}".as_bytes(), &exported()].concat();
    let empty_zip = [&b"PK\x05\x06"[..], &[0; 18]].concat();
    for (what, old) in [
        ("a capture", drive().pcapng()),
        ("an archive", empty_zip),
        ("an archive", b"\xfd7zXZ\0\0\x04".into()),
        ("a sequence", "time,speed\n0,120\n1,0\n".into()),
        ("a sequence", "time,speed\n0,fast\n".into()),
        ("a sequence", packed_show),
        ("a sequence", resaved_export),
        ("a log", "0.1,,1c 12 ff 08 00 00\n".into()),
        ("a log", "time,data\n0.1,1c 12 ff 8 0 0\n".into()),
        ("a log", sample("shinkansen-sweep.usbmon.txt")),
        ("a log", sample("type2.usbhid-dump.txt")),
        ("a model file", built_in.replace("type2", "mine").into()),
    ] {
        let folder = Folder::with("mine", &old);
        folder
            .run_onto("mine", EXPORT)
            .ends(2, &format!("is {what}"))
            .ends(2, "choose another name for -o, or add --force");
        assert_eq!(folder.read("mine"), old);
        assert_eq!(folder.names(), ["mine"]);

        folder.run_onto("mine", &format!("{EXPORT} --force")).ok();
        assert_eq!(folder.read("mine"), exported());
        assert_eq!(folder.read("mine.bak"), old);
    }
}

#[test]
fn every_export_can_be_repeated_and_replaced_by_another() {
    for words in [
        "timeline replug-and-bystander.pcapng --format csv",
        "timeline replug-and-bystander.pcapng --format csv --wide",
        "timeline ryojohen-sweep.pcapng --format csv --wide --from 2",
        "timeline shinkansen-faulty.pcapng --format csv --wide",
        "timeline unknown-product.pcapng --format csv",
        "timeline type2-sweep.pcapng",
        "timeline type2-sweep.pcapng --format jsonl",
        "timeline type2-sweep.pcapng --format svg",
        // From 10 s on, a VCD's times have eight digits, and look like four bytes of hex.
        "timeline shinkansen-drive.pcapng --format vcd",
        "timeline shinkansen-drive.pcapng --format vcd --split-bits",
        "transfers replug-and-bystander.pcapng --all --format csv",
        "transfers unknown-product.pcapng",
        "transfers type2-sweep.pcapng --format jsonl",
        "replay shinkansen-drive.pcapng --dry-run",
        "check shinkansen-faulty.pcapng",
        "check shinkansen-faulty.pcapng --format json",
        "diff games/original.csv games/panel-lags.csv",
        "info shinkansen-drive.pcapng",
        "info shinkansen-usbpcap.pcapng --format json",
        "fields unknown-product.pcapng",
        "fields unknown-product.pcapng --format toml",
        "models",
        "models shinkansen",
        "models shinkansen --format toml",
        "wireshark",
    ] {
        let folder = Folder::new();
        let status = folder.run_onto("export", words).status;
        let first = folder.read("export");
        assert!(!first.is_empty(), "{words}");

        let again = folder.run_onto("export", words);
        assert_eq!(again.status, status, "{words}: {again:?}");
        assert_eq!(folder.names(), ["export"], "{words}");

        folder.run_onto("export", EXPORT).ok();
        assert_eq!(folder.read("export.bak"), first, "{words}");
    }
}

#[test]
fn only_a_dry_run_takes_time_setup_data_for_an_exports_header() {
    let with_endpoint = "send door_lamp=on --model zuiki-pro --dry-run --format csv";
    for listing in [DRY_RUN, with_endpoint] {
        let folder = Folder::new();
        folder.run_onto("log", listing).ok();
        let old = folder.read("log");

        folder.run_onto("log", EXPORT).ends(2, "is a log");
        folder.run_onto("log", &format!("{DRY_RUN} --hold")).ok();
        assert_eq!(folder.read("log.bak"), old);
    }
}

#[test]
fn a_draft_replaces_a_draft_but_not_an_edited_one() {
    let folder = Folder::new();
    let write = |words: &str| folder.run_onto("mine.toml", words);
    write("models type2").ok();
    write("fields unknown-product.pcapng").ok();
    write("fields unknown-product.pcapng --direction input").ok();

    let draft = String::from_utf8(folder.read("mine.toml")).unwrap();
    let edited = draft.replace("button_1", "button_d");
    folder.write("mine.toml", &edited);
    write("fields unknown-product.pcapng").ends(2, "has been edited");
    assert_eq!(folder.read("mine.toml"), edited.as_bytes());
}

#[test]
fn a_command_that_fails_leaves_the_old_file_and_makes_no_other() {
    let folder = Folder::with("export.csv", exported());
    let log = "0.1,,1c 12 ff 08 00 00\n0.2,,38 12 ff 08 00 00\n0.3,,54 12 ff 8 0 0\n";
    folder.write("log.csv", log);
    let paths = ["export.csv", "log.csv"].map(|name| folder.path(name));

    run_with("timeline --model shinkansen -o", &[&paths[0], &paths[1]])
        .ends(2, "two digits")
        .ends(2, "export.csv stays as it was");
    for name in ["export.csv", "new.csv"] {
        let failure = folder.run_onto(name, "timeline README.md");
        failure.ends(2, "is not a capture");
    }

    assert_eq!(folder.read("export.csv"), exported());
    assert_eq!(folder.names(), ["export.csv", "log.csv"]);
}

#[test]
fn every_command_that_has_o_takes_force() {
    let overview = run("--help").out;
    let mut with_output = 0;
    for line in overview.lines() {
        let Some(entry) = line.strip_prefix("  ") else {
            continue;
        };
        let name = entry.split(' ').next().unwrap_or_default();
        if !name.starts_with(char::is_lowercase) || name == "denshark" {
            continue;
        }
        let help = run(&format!("{name} --help")).out;
        if help.contains("--output") {
            assert!(help.contains("--force"), "{name}");
            with_output += 1;
        }
    }
    assert!(with_output > 10);
}
