//! `-o` never replaces an input, and replaces a user's own work only with `--force`.

use crate::support::{command, compressed, drive, file, finish, run, run_with, sample};

const EXPORT: &str = "timeline type2-sweep.pcapng --format csv";

/// Whether `-o` without `--force` keeps a file with this content. With `--force` it must not.
#[track_caller]
fn is_kept(content: impl AsRef<[u8]>) -> bool {
    let (content, target) = (content.as_ref(), file(content.as_ref()));
    let refusal = run_with(&format!("{EXPORT} -o"), &[target.path()]);
    let is_kept = refusal.status != 0;
    if is_kept {
        refusal.ends(2, "would be lost; choose another name for -o, or add --force");
        assert_eq!(std::fs::read(&target).unwrap(), content);
        run_with(&format!("{EXPORT} --force -o"), &[target.path()]).ok();
    }
    assert!(std::fs::read(&target).unwrap().starts_with(b"time,frame,device,model,direction,"));
    is_kept
}

#[test]
fn an_input_that_a_wildcard_names_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let log = run("transfers type2-sweep.pcapng --format csv").ok().out.into_bytes();
    for (name, content, words) in [
        ("cap1.pcapng", sample("type2-sweep.pcapng"), "extract cap*.pcapng -o cap1.pcapng --force"),
        ("log1.csv", log.clone(), "timeline log*.csv -o log1.csv"),
        ("log1.csv", log.clone(), "replay log?.csv --dry-run -o log1.csv --force"),
        ("log1.csv", log, "diff cap1.pcapng l*.csv --format text -o log1.csv --force"),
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

#[test]
fn an_export_that_was_edited_is_kept() {
    let long = run("timeline shinkansen-drive.pcapng --format csv").ok().out;
    let wide = run("timeline shinkansen-drive.pcapng --format csv --wide").ok().out;
    for export in [&long, &wide] {
        let last_row = export.lines().last().unwrap().split_once(',').unwrap().1;
        for (edit, edited) in [
            ("line ends", export.replace('\n', "\r\n")),
            ("a byte-order mark", format!("\u{feff}{export}")),
            ("times as numbers", export.replace("0,", ",")),
            ("a row with a typed time", format!("{export}99,{last_row}\n")),
            ("a row copied to another time", format!("{export}1.000000,{last_row}\n")),
            ("a comment", format!("{export}# the end\n")),
        ] {
            assert!(is_kept(edited), "{edit}");
        }
    }
    assert!(is_kept(long.replacen(",speed,60,", ",speed,61,", 1)));
    assert!(is_kept(wide.replacen(",off,", ",on,", 1)));
}

#[test]
fn what_denshark_could_read_is_kept() {
    let model = run("models type2 --format toml").ok().out.replace("type2", "mine");
    for text in ["time,cab_light\n0,on\n", "Title\ntime，speed\n0，1\n", "01 79 81 ff 08 00\n", &model] {
        assert!(is_kept(text), "{text}");
    }
    assert!(is_kept(&compressed(b"time,speed\n0,1\n")[0]));
    assert!(is_kept(sample("type2.usbhid-dump.txt")));
}

#[test]
fn every_command_that_has_o_takes_force() {
    let commands = run("--help").out;
    let names = commands.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let helps: Vec<_> = names
        .filter(|name| {
            name.chars().all(|letter| letter.is_ascii_lowercase()) && !["", "denshark"].contains(name)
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
        b"time,setup,data\n0.1,,1c 12 ff 08 00 00\n".to_vec(),
    ] {
        assert_eq!(write_over(&log), (2, true));
    }
    for export in ["timeline", "transfers", "transfers --format csv", "replay --dry-run --format csv"] {
        assert_eq!(
            write_over(run(&format!("{export} type2-sweep.pcapng")).ok().out.as_bytes()),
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
    let others = ["wireshark", "models --format text", "models shinkansen --format text"].map(str::to_owned);
    for words in of_sample.map(|words| format!("{words} shinkansen-usbpcap.pcapng")).into_iter().chain(others)
    {
        for _ in 0..2 {
            run_with(&format!("{words} -o"), &[&path]).ok();
        }
    }
}

#[test]
fn an_export_replaces_no_sequence_or_log_whatever_its_mistakes() {
    for text in ["time,speed\n0,12.5\n", "time (ms),speed\n0,1\n", "time,setup,data\n0.1,,1c 12 ff 8 0 0\n"] {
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
        finish(command(&format!("timeline shinkansen-drive.pcapng {flags} -o")).arg(&file), &[])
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
    let edited = std::fs::read_to_string(&file).unwrap().replace("button_1", "button_d");
    std::fs::write(&file, &edited).unwrap();
    let refused = write("fields unknown-product.pcapng");
    assert!(refused.status == 2 && refused.err.contains("has been edited"), "{refused:?}");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), edited);
}
