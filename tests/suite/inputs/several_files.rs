//! Several files, such as those of a ring buffer, are read as one input.

use super::{NG, SHOW, packets};
use crate::support::{drive, file, run_on, run_with, sample};

#[test]
fn a_ring_buffers_files_read_as_one_in_any_order() {
    // The first cut falls between an output's submit and its completion.
    let files = [&packets()[..11], &packets()[11..20], &packets()[20..]]
        .map(|part| file(&NG.file(220, part)));
    let together = run_with(
        "timeline --format csv",
        &[files[2].path(), files[0].path(), files[1].path()],
    )
    .ok();
    assert_eq!(
        together.out,
        run_on("timeline --format csv", &drive().pcapng()).out
    );
}

#[test]
fn a_ring_buffer_with_a_file_missing_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let [first, third] = [(1, &packets()[..12]), (3, &packets()[20..])].map(|(number, part)| {
        let path = folder
            .path()
            .join(format!("drive_0000{number}_20260101120000.pcapng"));
        std::fs::write(&path, NG.file(220, part))
            .map(|()| path)
            .unwrap()
    });
    run_with("info", &[&first, &third]).ends(0, "file 2 of the ring buffer is not among these");
}

#[test]
fn each_of_several_files_is_read_as_its_own_kind() {
    let log = file(b"time,device,data\n5.0,2.7,01 02 03 04\n");
    let dump = file(&sample("shinkansen-sweep.usbmon.txt"));
    for pair in [[&dump, &log], [&log, &dump]] {
        let devices = run_with("info --format json", &pair.map(|file| file.path()))
            .ok()
            .fields("devices", "device");
        assert!(
            devices.contains(&"2.7".to_owned()) && devices.len() > 1,
            "{devices:?}"
        );
    }
    run_with("info", &[dump.path(), file(SHOW.as_bytes()).path()])
        .ends(2, "is a sequence, which cannot be joined");
    run_with("info", &[dump.path(), file(b"some notes\n").path()]).ends(2, "is not a capture");
}

#[test]
fn the_second_part_of_a_split_log_needs_no_header() {
    let parts = [
        file(b"time;device;data\n1.0;1.2;01\n"),
        file(b"2.0;1.2;02\n"),
    ];
    let listed = run_with(
        "transfers --all --format csv",
        &parts.each_ref().map(|part| part.path()),
    )
    .ok();
    assert_eq!(
        listed.columns("time data"),
        ["1.000000 0x01", "2.000000 0x02"]
    );
}
