//! A replaced file keeps its permissions, and only a file is ever replaced.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::process::{Command, Stdio};
use std::thread;

use super::{EXPORT, Folder, exported};
use crate::support::{command, sample};

const EXTRACT: &str = "extract type2-sweep.pcapng --force";

/// A file's permissions, owner and group.
fn access_to(folder: &Folder, name: &str) -> [u32; 3] {
    let metadata = folder.path(name).metadata().unwrap();
    [metadata.mode(), metadata.uid(), metadata.gid()]
}

#[test]
fn the_new_file_and_the_backup_are_open_to_the_same_people_as_the_old_one() {
    for (words, files) in [(EXPORT, 2), (EXTRACT, 1)] {
        for mode in [0o600, 0o640, 0o666] {
            let folder = Folder::with("mine", "notes");
            fs::set_permissions(folder.path("mine"), Permissions::from_mode(mode)).unwrap();
            // Only root can give the file away. Anyone else tests with their own.
            let _ = chown(folder.path("mine"), Some(1234), Some(5678));
            let before = access_to(&folder, "mine");

            folder.run_onto("mine", words).ok();

            assert_eq!(folder.names().len(), files);
            for name in folder.names() {
                assert_eq!(access_to(&folder, &name), before, "{words}: {name}");
            }
        }
    }
}

#[test]
fn a_new_file_has_the_usual_permissions() {
    let folder = Folder::with("usual", "");
    for (name, words) in [("export", EXPORT), ("extract", EXTRACT)] {
        folder.run_onto(name, words).ok();
        assert_eq!(access_to(&folder, name), access_to(&folder, "usual"));
    }
}

#[test]
fn a_symbolic_link_stays_and_its_target_is_written() {
    let folder = Folder::with("target", "notes");
    for (link, target) in [("link", "target"), ("dangling", "missing")] {
        symlink(target, folder.path(link)).unwrap();
        folder.run_onto(link, EXPORT).ok();
        assert!(folder.path(link).is_symlink());
        assert_eq!(folder.read(target), exported());
    }
    assert_eq!(folder.read("link.bak"), b"notes");
}

#[test]
fn a_link_to_the_backups_name_loses_nothing() {
    let folder = Folder::with("out.bak", "notes");
    symlink("out.bak", folder.path("out")).unwrap();
    folder.run_onto("out", EXPORT).ok();
    assert_eq!(folder.read("out"), exported());
    assert_eq!(folder.read("out.bak.bak"), b"notes");
}

#[test]
fn a_backup_is_not_written_through_a_link() {
    let folder = Folder::with("out", "notes");
    folder.write("precious", "work");
    symlink("precious", folder.path("out.bak")).unwrap();
    folder.run_onto("out", EXPORT).ok();
    assert_eq!(folder.read("out.bak"), b"notes");
    assert_eq!(folder.read("precious"), b"work");
}

#[test]
fn a_hard_link_keeps_the_old_contents() {
    let folder = Folder::with("out", "notes");
    fs::hard_link(folder.path("out"), folder.path("twin")).unwrap();
    folder.run_onto("out", EXPORT).ok();
    assert_eq!(folder.read("out"), exported());
    assert_eq!(folder.read("twin"), b"notes");
}

#[test]
fn a_named_pipe_gets_the_bytes_and_stays_a_pipe() {
    for (words, start) in [(EXPORT, "time,frame"), (EXTRACT, "\n\r\r\n")] {
        let folder = Folder::new();
        let pipe = folder.path("pipe");
        let made = Command::new("mkfifo").arg(&pipe).status();
        assert!(made.unwrap().success());
        let reader = thread::spawn(move || fs::read(pipe).unwrap());

        folder.run_onto("pipe", words).ok();

        assert!(reader.join().unwrap().starts_with(start.as_bytes()));
        let metadata = folder.path("pipe").metadata().unwrap();
        assert!(metadata.file_type().is_fifo());
        assert_eq!(folder.names(), ["pipe"]);
    }
}

#[test]
fn the_file_of_standard_output_is_written_and_not_replaced() {
    let folder = Folder::with("log", "before\n");
    let log = File::options().append(true).open(folder.path("log"));
    let mut export = command(&format!("{EXPORT} -o /dev/stdout"));

    assert!(export.stdout(log.unwrap()).status().unwrap().success());

    assert_eq!(folder.read("log"), [b"before\n", &exported()[..]].concat());
    assert_eq!(folder.names(), ["log"]);
}

#[test]
fn a_killed_export_leaves_the_old_file_and_no_other() {
    let folder = Folder::with("out.csv", "notes");
    let mut export = command("timeline - -o");
    export.arg(folder.path("out.csv")).stdin(Stdio::piped());
    let mut child = export.stderr(Stdio::null()).spawn().unwrap();

    // This is more than a pipe holds, so the export is under way once it has been written.
    let captures = sample("shinkansen-drive.pcapng").repeat(8);
    let input = child.stdin.as_mut().unwrap();
    input.write_all(&captures).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();

    assert_eq!(folder.read("out.csv"), b"notes");
    assert_eq!(folder.names(), ["out.csv"]);
}
