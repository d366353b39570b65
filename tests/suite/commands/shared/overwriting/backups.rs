//! A file that `-o` replaces is still there afterwards, as its backup.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::{collection, option};

use super::{EXPORT, Folder, exported};
use crate::support::{config, run_with, sample};

/// Lines that start the kinds of text that denshark reads or writes, or that nearly do.
const LINES: [&str; 16] = [
    "A button pressed",
    "error[1]",
    "{",
    "1c 12 ff 08 00 00",
    "#10003987",
    "time,frame,device,model,direction,channel,value,raw",
    "time,setup,data",
    "0.1,,1c 12 ff 08 00 00",
    "time,speed",
    "time (ms),speed",
    "time，speed",
    "時間,速度",
    "0,40",
    "format = 1",
    "[[input]]",
    "",
];
const MAGIC_BYTES: [&[u8]; 5] = [b"", b"\n\r\r\n", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe"];

fn old_contents() -> impl Strategy<Value = Vec<u8>> {
    let lines = collection::vec(select(&LINES[..]), 0..5);
    let text = lines.prop_map(|lines| lines.join("\n").into_bytes());
    let noise = collection::vec(any::<u8>(), 0..200);
    let binary = (select(&MAGIC_BYTES[..]), noise);
    let binary = binary.prop_map(|(magic, noise)| [magic, &noise].concat());
    let cut_export = any::<Index>().prop_map(|end| {
        let mut export = exported();
        export.truncate(end.index(export.len()));
        export
    });
    let edited_export = any::<Index>().prop_map(|place| {
        let mut export = exported();
        *place.get_mut(&mut export) ^= 1;
        export
    });
    prop_oneof![4 => text, 2 => binary, 1 => cut_export, 1 => edited_export]
}

proptest! {
    #![proptest_config(config(96))]

    #[test]
    fn any_old_contents_survive(
        old in old_contents(),
        name in select(&["show.csv", "notes.txt", "dump", "old.bak"][..]),
        older_backup in option::of(old_contents()),
        force in any::<bool>(),
    ) {
        let folder = Folder::with(name, &old);
        let backup = format!("{name}.bak");
        if let Some(older) = &older_backup {
            folder.write(&backup, older);
        }
        let flag = if force { "--force" } else { "" };

        let run = folder.run_onto(name, &format!("{EXPORT} {flag}"));

        if run.status == 0 {
            prop_assert_eq!(folder.read(name), exported());
            prop_assert_eq!(folder.read(&backup), old);
            prop_assert_eq!(folder.names(), [name, &backup]);
            prop_assert!(run.err.contains(&backup));
            prop_assert_eq!(run.err.contains("older backup"), older_backup.is_some());
        } else {
            prop_assert!(!force && run.err.contains("add --force"), "{:?}", run);
            prop_assert_eq!(folder.read(name), old);
            prop_assert_eq!(fs::read(folder.path(&backup)).ok(), older_backup);
        }
    }
}

#[test]
fn what_declares_nothing_is_replaced_without_force_and_kept() {
    for old in [
        "",
        "notes\n",
        "時間,速度\n0,40\n",
        "01 79 81 ff 08 00\n",
        "A button pressed\n1c 12 ff 08 08 00\n1c 12 ff 08 00 00\n",
    ] {
        let folder = Folder::with("notes.txt", old);
        let run = folder.run_onto("notes.txt", EXPORT);
        run.ends(0, "the file that was there is kept as");
        assert_eq!(folder.read("notes.txt"), exported());
        assert_eq!(folder.read("notes.txt.bak"), old.as_bytes());
    }
}

#[test]
fn the_same_contents_touch_neither_the_file_nor_its_backup() {
    let folder = Folder::with("show.csv", exported());
    folder.write("show.csv.bak", "an edit");
    let path = folder.path("show.csv");
    let long_ago = UNIX_EPOCH + Duration::from_secs(1 << 30);
    let file = File::options().write(true).open(&path).unwrap();
    file.set_modified(long_ago).unwrap();
    drop(file);

    let run = folder.run_onto("show.csv", EXPORT).ok();

    assert!(!run.err.contains(".bak"), "{run:?}");
    assert_eq!(path.metadata().unwrap().modified().unwrap(), long_ago);
    assert_eq!(folder.read("show.csv.bak"), b"an edit");
}

#[test]
fn a_backup_takes_the_place_of_no_input_and_of_no_folder() {
    let capture = sample("type2-sweep.pcapng");
    let folder = Folder::with("out", "notes");
    folder.write("out.bak", &capture);
    fs::create_dir(folder.path("out.bak.bak")).unwrap();

    let paths = ["out", "out.bak"].map(|name| folder.path(name));
    run_with("timeline --format csv -o", &[&paths[0], &paths[1]]).ends(0, "out.bak.bak.bak");

    assert_eq!(folder.read("out"), exported());
    assert_eq!(folder.read("out.bak"), capture);
    assert_eq!(folder.read("out.bak.bak.bak"), b"notes");
}

#[test]
fn extract_needs_force_for_any_file_and_keeps_no_backup() {
    let folder = Folder::with("part", "notes");
    let extract = "extract type2-sweep.pcapng";
    folder.run_onto("part", extract).ends(2, "exists already");
    folder.run_onto("part", &format!("{extract} --force")).ok();

    assert!(folder.read("part").starts_with(b"\n\r\r\n"));
    assert_eq!(folder.names(), ["part"]);
}
