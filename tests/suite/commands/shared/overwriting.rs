//! `-o` never replaces an input. A user's own work needs `--force`, and what could be edited gets a backup.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::support::{Run, command, compressed, drive, file, finish, run, run_with, sample};

const EXPORT: &str = "timeline type2-sweep.pcapng --format csv";

/// Whether `-o` without `--force` keeps a file with this content. With `--force` it must not.
#[track_caller]
fn is_kept(content: impl AsRef<[u8]>) -> bool {
    let (content, target) = (content.as_ref(), file(content.as_ref()));
    let refusal = run_with(&format!("{EXPORT} -o"), &[target.path()]);
    let is_kept = refusal.status != 0;
    if is_kept {
        refusal.ends(
            2,
            "would be lost; choose another name for -o, or add --force",
        );
        assert_eq!(std::fs::read(&target).unwrap(), content);
        run_with(&format!("{EXPORT} --force -o"), &[target.path()]).ok();
    }
    assert!(
        std::fs::read(&target)
            .unwrap()
            .starts_with(b"time,frame,device,model,direction,")
    );
    is_kept
}

#[test]
fn an_input_that_a_wildcard_names_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let log = run("transfers type2-sweep.pcapng --format csv")
        .ok()
        .out
        .into_bytes();
    for (name, content, words) in [
        (
            "cap1.pcapng",
            sample("type2-sweep.pcapng"),
            "extract cap*.pcapng -o cap1.pcapng --force",
        ),
        ("log1.csv", log.clone(), "timeline log*.csv -o log1.csv"),
        (
            "log1.csv",
            log.clone(),
            "replay log?.csv --dry-run -o log1.csv --force",
        ),
        (
            "log1.csv",
            log,
            "diff cap1.pcapng l*.csv --format text -o log1.csv --force",
        ),
    ] {
        std::fs::write(folder.path().join(name), &content).unwrap();
        finish(command(words).current_dir(&folder), &[]).ends(2, "is the input");
        assert_eq!(std::fs::read(folder.path().join(name)).unwrap(), content);
    }
}

#[test]
fn every_unedited_export_and_every_unrelated_file_is_replaced() {
    for words in [
        "timeline replug-and-bystander.pcapng --format csv",
        "timeline replug-and-bystander.pcapng --format csv --wide",
        "timeline ryojohen-sweep.pcapng --format csv --wide --from 2",
        "timeline shinkansen-faulty.pcapng --format csv --wide",
        "timeline unknown-product.pcapng --format csv",
        "timeline type2-sweep.pcapng",
        "timeline type2-sweep.pcapng --format jsonl",
        "timeline type2-sweep.pcapng --format svg",
        "timeline type2-sweep.pcapng --format vcd",
        "transfers replug-and-bystander.pcapng --all --format csv",
        "transfers unknown-product.pcapng",
        "replay shinkansen-drive.pcapng --dry-run --format csv",
        "replay shinkansen-drive.pcapng --dry-run",
        "check shinkansen-faulty.pcapng",
        "info shinkansen-drive.pcapng",
        "fields unknown-product.pcapng",
        "fields unknown-product.pcapng --format toml",
        "models shinkansen --format toml",
        "wireshark",
    ] {
        let export = run(words).out;
        assert!(!export.is_empty() && !is_kept(export), "{words}");
    }
    for other in ["", "notes\n", "name,age\nAki,3\n"] {
        assert!(!is_kept(other), "{other}");
    }
}

/// Exports over a file with this content, in a folder of its own. Returns the run and the folder's files.
fn export_over(name: &str, content: &str, words: &str) -> (Run, BTreeMap<String, String>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let run = run_with(&format!("{words} -o"), &[&folder.path().join(name)]);
    let files = std::fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let named = |path: PathBuf| {
        (
            path.file_name().unwrap().to_str().unwrap().to_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    (run, files.map(named).collect())
}

#[test]
fn no_edit_of_an_export_is_lost() {
    let long = run("timeline shinkansen-drive.pcapng --format csv")
        .ok()
        .out;
    let wide = run("timeline shinkansen-drive.pcapng --format csv --wide")
        .ok()
        .out;
    for export in [&long, &wide] {
        let last_row = export.lines().last().unwrap().split_once(',').unwrap().1;
        for (edit, edited) in [
            ("line ends", export.replace('\n', "\r\n")),
            ("times as numbers", export.replace("0,", ",")),
            (
                "a row with a typed time",
                format!("{export}99,{last_row}\n"),
            ),
            (
                "a row copied to another time",
                format!("{export}1.000000,{last_row}\n"),
            ),
            ("a comment", format!("{export}# the end\n")),
            ("a value", export.replacen(",off,", ",on,", 1)),
            (
                "deleted rows",
                export
                    .split_inclusive('\n')
                    .filter(|row| !row.contains("_gauge,1"))
                    .collect(),
            ),
        ] {
            let (run, files) = export_over("show.csv", &edited, EXPORT);
            run.ends(0, "the file that was there is kept as")
                .ends(0, "show.csv.bak");
            assert!(files["show.csv.bak"] == edited, "{edit}");
            assert!(
                files["show.csv"].as_bytes() == sample("type2-sweep.csv"),
                "{edit}"
            );
        }
        assert!(
            is_kept(format!("\u{feff}{export}")),
            "a spreadsheet has saved it"
        );
    }
}

#[test]
fn a_log_that_starts_as_a_dry_runs_listing_gets_a_backup() {
    let log = "time,setup,data\n0.1,,1c 12 ff 08 00 00\n";
    assert_eq!(
        export_over("emulog.txt", log, EXPORT).1["emulog.txt.bak"],
        log
    );
}

#[test]
fn a_table_that_denshark_cannot_read_gets_a_backup() {
    for (name, draft) in [
        ("show.csv", "時間,速度\n0,40\n"),
        ("show", "時間,速度\n0,40\n"),
        ("a.TOML", "x = 1"),
    ] {
        let (run, files) = export_over(name, draft, EXPORT);
        assert_eq!(
            (run.status, files[&format!("{name}.bak")].as_str()),
            (0, draft)
        );
    }
    assert_eq!(export_over("notes.txt", "notes", EXPORT).1.len(), 1);
}

#[test]
fn the_same_contents_touch_neither_the_file_nor_its_backup() {
    let folder = tempfile::tempdir().unwrap();
    let [path, backup] = ["show.csv", "show.csv.bak"].map(|name| folder.path().join(name));
    std::fs::write(&path, sample("type2-sweep.csv")).unwrap();
    std::fs::write(&backup, "an edit").unwrap();
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    std::fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(long_ago)
        .unwrap();
    assert!(
        !run_with(&format!("{EXPORT} -o"), &[&path])
            .ok()
            .err
            .contains(".bak")
    );
    assert_eq!(path.metadata().unwrap().modified().unwrap(), long_ago);
    assert_eq!(std::fs::read(&backup).unwrap(), b"an edit");
}

#[test]
fn an_export_that_fails_halfway_leaves_the_old_one_whole() {
    let old = run(EXPORT).ok().out;
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log.csv");
    std::fs::write(
        &log,
        "0.1,,1c 12 ff 08 00 00\n0.2,,38 12 ff 08 00 00\n0.3,,54 12 ff 8 0 0\n",
    )
    .unwrap();
    let path = folder.path().join("export.csv");
    std::fs::write(&path, &old).unwrap();
    run_with("timeline --model shinkansen -o", &[&path, &log]).ends(2, "two digits");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), old);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn what_denshark_could_read_is_kept() {
    let model = run("models type2 --format toml")
        .ok()
        .out
        .replace("type2", "mine");
    for text in [
        "time,cab_light\n0,on\n",
        "Title\ntime，speed\n0，1\n",
        "01 79 81 ff 08 00\n",
        &model,
    ] {
        assert!(is_kept(text), "{text}");
    }
    assert!(is_kept(&compressed(b"time,speed\n0,1\n")[0]));
    assert!(is_kept(sample("type2.usbhid-dump.txt")));
}

#[test]
fn every_command_that_has_o_takes_force() {
    let commands = run("--help").out;
    let names = commands
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let helps: Vec<_> = names
        .filter(|name| {
            name.chars().all(|letter| letter.is_ascii_lowercase())
                && !["", "denshark"].contains(name)
        })
        .map(|name| run(&format!("{name} --help")).out)
        .filter(|help| help.contains("--output"))
        .collect();
    assert!(helps.len() > 10 && helps.iter().all(|help| help.contains("--force")));
}

#[test]
fn the_output_never_replaces_a_capture_or_follows_a_failure() {
    let (capture, notes) = (file(&drive().pcapng()), file(b"notes"));
    run_with("timeline -o", &[capture.path(), capture.path()]).ends(2, "is the input");
    run_with("timeline type2-sweep.pcapng -o", &[capture.path()]).ends(2, "is a capture");
    run_with("timeline README.md -o", &[notes.path()]).ends(2, "is not a capture");
    assert_eq!(
        [capture, notes].map(|file| std::fs::read(file).unwrap()),
        [drive().pcapng(), b"notes".to_vec()]
    );
}

#[test]
fn the_output_spares_text_logs_but_may_replace_an_export() {
    let write_over = |bytes: &[u8]| {
        let old = file(bytes);
        (
            run_with("info type2-sweep.pcapng -o", &[old.path()]).status,
            std::fs::read(old.path()).unwrap() == bytes,
        )
    };
    for log in [
        sample("shinkansen-sweep.usbmon.txt"),
        sample("type2.usbhid-dump.txt"),
        b"0.1,,1c 12 ff 08 00 00\n".to_vec(),
    ] {
        assert_eq!(write_over(&log), (2, true));
    }
    for export in [
        "timeline",
        "transfers",
        "transfers --format csv",
        "replay --dry-run --format csv",
    ] {
        assert_eq!(
            write_over(
                run(&format!("{export} type2-sweep.pcapng"))
                    .ok()
                    .out
                    .as_bytes()
            ),
            (0, false),
            "{export}"
        );
    }
}

#[test]
fn every_kind_of_export_can_be_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export");
    let of_sample = [
        "timeline --format text",
        "timeline --format csv",
        "timeline --wide --format csv",
        "timeline --format jsonl",
        "timeline --format vcd",
        "timeline --format svg",
        "transfers --format text",
        "transfers --format csv",
        "info --format json",
        "fields --format toml",
        "replay --dry-run --format text",
        "replay --dry-run --format csv",
    ];
    let others = [
        "wireshark",
        "models --format text",
        "models shinkansen --format text",
    ]
    .map(str::to_owned);
    for words in of_sample
        .map(|words| format!("{words} shinkansen-usbpcap.pcapng"))
        .into_iter()
        .chain(others)
    {
        for _ in 0..2 {
            run_with(&format!("{words} -o"), &[&path]).ok();
        }
    }
}

#[test]
fn an_export_replaces_no_sequence_or_log_whatever_its_mistakes() {
    for text in [
        "time,speed\n0,fast\n",
        "time (ms),speed\n0,1\n",
        "time,data\n0.1,1c 12 ff 8 0 0\n",
    ] {
        let kept = file(text.as_bytes());
        run_with("timeline type2-sweep.pcapng -o", &[kept.path()]).ends(2, "would be lost");
        assert_eq!(std::fs::read_to_string(kept.path()).unwrap(), text);
    }
}

#[test]
fn an_export_replaces_an_export_but_not_a_written_show() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("show.csv");
    let export = |flags: &str| {
        finish(
            command(&format!("timeline shinkansen-drive.pcapng {flags} -o")).arg(&file),
            &[],
        )
    };
    for flags in ["", "--wide", "--format text", "--format jsonl", ""] {
        export(flags).ok();
    }
    let show = "time,speed\n0,120\n1,0\n";
    std::fs::write(&file, show).unwrap();
    assert!(export("").err.contains("is a sequence, and would be lost"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), show);
}

#[test]
fn a_draft_replaces_a_draft_but_not_an_edited_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.toml");
    let write = |words: &str| finish(command(words).arg("-o").arg(&file), &[]);
    write("models type2").ok();
    write("fields unknown-product.pcapng").ok();
    write("fields unknown-product.pcapng --direction input").ok();
    let edited = std::fs::read_to_string(&file)
        .unwrap()
        .replace("button_1", "button_d");
    std::fs::write(&file, &edited).unwrap();
    let refused = write("fields unknown-product.pcapng");
    assert!(
        refused.status == 2 && refused.err.contains("has been edited"),
        "{refused:?}"
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), edited);
}
