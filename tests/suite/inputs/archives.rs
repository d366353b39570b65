//! A capture is read from a zip or tar archive, as people attach them.

use std::io::{Cursor, Write};

use denshark::Capture;

use crate::support::{command, compressed, drive, file, finish, run_on, run_with};
use crate::traffic::container::Container;
use crate::traffic::{Format, text};

type Files<'a> = [(&'a str, &'a [u8])];

const TIMELINE: &str = "timeline --format csv";
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

#[derive(Clone, Copy, Default)]
struct Zip {
    method: u64,
    is_encrypted: bool,
    /// The sizes follow the data, as when a zip is written to a pipe.
    has_descriptors: bool,
    is_zip64: bool,
    /// Each name is in a code page that cannot spell it, and again in UTF-8 in an extra field.
    has_unicode_names: bool,
}

impl Zip {
    /// By PKWARE's APPNOTE. Names are in Shift-JIS, as Japanese Windows writes them.
    fn write(self, files: &Files<'_>) -> Vec<u8> {
        let fields = |fields: &[(u64, usize)]| Container::PCAP.fields(fields);
        let small = |value: u64| (if self.is_zip64 { u64::MAX } else { value }, 4);
        let (mut bytes, mut directory) = (Vec::new(), Vec::new());
        for (name, content) in files {
            let (unicode_name, name) = (name.as_bytes(), encoding_rs::SHIFT_JIS.encode(name).0);
            let name = if self.has_unicode_names {
                b"??.pcapng".to_vec()
            } else {
                name.to_vec()
            };
            let mut deflate =
                flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
            deflate.write_all(content).unwrap();
            let packed = if self.method == DEFLATED {
                deflate.finish().unwrap()
            } else {
                content.to_vec()
            };
            let mut crc = flate2::Crc::new();
            crc.update(content);
            let [size, packed_size, offset] =
                [content.len(), packed.len(), bytes.len()].map(|size| size as u64);
            let flags = u64::from(self.is_encrypted) | u64::from(self.has_descriptors) << 3;
            let start = fields(&[(45, 2), (flags, 2), (self.method, 2), (0, 4)]);
            let sizes = fields(&[(crc.sum().into(), 4), small(packed_size), small(size)]);
            let mut extra = fields(&[(1, 2), (24, 2), (size, 8), (packed_size, 8), (offset, 8)]);
            extra.retain(|_| self.is_zip64);
            if self.has_unicode_names {
                let (length, checksum) =
                    (5 + unicode_name.len() as u64, rawzip::crc32(&name).into());
                extra.extend(
                    [
                        &fields(&[(0x7075, 2), (length, 2), (1, 1), (checksum, 4)]),
                        unicode_name,
                    ]
                    .concat(),
                );
            }
            let lengths = fields(&[(name.len() as u64, 2), (extra.len() as u64, 2)]);
            let (early, late) = if self.has_descriptors {
                (vec![0; 12], [&b"PK\x07\x08"[..], &sizes].concat())
            } else {
                (sizes.clone(), vec![])
            };
            bytes.extend(
                [
                    &b"PK\x03\x04"[..],
                    &start,
                    &early,
                    &lengths,
                    &name,
                    &extra,
                    &packed,
                    &late,
                ]
                .concat(),
            );
            let place = fields(&[(0, 2), (0, 8), small(offset)]);
            directory.extend(
                [
                    &b"PK\x01\x02\x2d\0"[..],
                    &start,
                    &sizes,
                    &lengths,
                    &place,
                    &name,
                    &extra,
                ]
                .concat(),
            );
        }
        let [count, size, offset] =
            [files.len(), directory.len(), bytes.len()].map(|size| size as u64);
        bytes.extend(directory);
        if self.is_zip64 {
            let end = fields(&[
                (44, 8),
                (45, 2),
                (45, 2),
                (0, 8),
                (count, 8),
                (count, 8),
                (size, 8),
                (offset, 8),
            ]);
            bytes.extend(
                [
                    &b"PK\x06\x06"[..],
                    &end,
                    b"PK\x06\x07",
                    &fields(&[(0, 4), (offset + size, 8), (1, 4)]),
                ]
                .concat(),
            );
        }
        let end = fields(&[
            (0, 4),
            (count, 2),
            (count, 2),
            small(size),
            small(offset),
            (0, 2),
        ]);
        [&bytes[..], b"PK\x05\x06", &end].concat()
    }
}

fn zip(files: &Files<'_>) -> Vec<u8> {
    Zip {
        method: DEFLATED,
        ..Zip::default()
    }
    .write(files)
}

fn tar_with(files: &Files<'_>, is_pax: bool) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = if is_pax {
            tar::Header::new_ustar()
        } else {
            tar::Header::new_gnu()
        };
        header.set_size(content.len() as u64);
        if is_pax {
            builder
                .append_pax_extensions([("path", name.as_bytes())])
                .unwrap();
        }
        builder
            .append_data(&mut header, if is_pax { "short" } else { name }, *content)
            .unwrap();
    }
    builder.into_inner().unwrap()
}

fn tar(files: &Files<'_>) -> Vec<u8> {
    tar_with(files, false)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    compressed(bytes)[0].clone()
}

fn common_kinds(files: &Files<'_>) -> [Vec<u8>; 3] {
    [zip(files), tar(files), gzip(&tar(files))]
}

fn expected() -> String {
    run_on(TIMELINE, &drive().pcapng()).ok().out
}

#[test]
fn the_one_capture_is_found_in_every_kind_of_archive() {
    let (capture, name) = (drive().pcapng(), format!("{}/運転.dat", "long".repeat(40)));
    let files: &Files<'_> = &[
        ("captures/", b""),
        ("notes.txt", b"Brake at 0.5 s\n"),
        ("notes.docx", &zip(&[("word/document.xml", b"<w/>")])),
        ("timeline.csv", b"time,channel,value\n0,speed,1\n"),
        ("__MACOSX/drive.pcapng", &capture),
        ("._drive.pcapng", &capture),
        (".DS_Store", b"\0\0\0\x01Bud1"),
        (&name, &capture),
    ];
    let mut archives = vec![tar(files), tar_with(files, true), gzip(&zip(files))];
    archives.extend(compressed(&tar(files)));
    archives.push([gzip(&tar(files)), vec![0; 999]].concat());
    for method in [STORED, DEFLATED] {
        for (has_descriptors, is_zip64) in [(false, false), (true, false), (false, true)] {
            archives.push(
                Zip {
                    method,
                    has_descriptors,
                    is_zip64,
                    ..Zip::default()
                }
                .write(files),
            );
        }
    }
    let expected = (expected(), String::new());
    for archive in archives {
        for run in [
            run_on(TIMELINE, &archive),
            finish(command(TIMELINE).arg("-"), &archive),
        ] {
            assert_eq!((run.out, run.err), expected);
        }
        assert!(
            run_on("info", &archive)
                .out
                .starts_with(&format!("FILE:{name}\n"))
        );
    }
}

#[test]
fn the_library_reads_archives_too() {
    for archive in common_kinds(&[("drive.pcapng", &drive().pcapng())]) {
        let stored = file(&archive);
        for capture in [
            Capture::open(stored.path()).unwrap(),
            Capture::from_reader(Cursor::new(archive)),
        ] {
            assert_eq!(
                capture.rows().map(Result::unwrap).count(),
                expected().lines().count() - 1
            );
        }
    }
}

#[test]
fn a_member_may_be_compressed_or_a_log() {
    let steps = drive().steps;
    let logs = [text::usbmon(&steps), text::transfer_rows(&steps)].map(String::into_bytes);
    for member in compressed(&drive().pcapng()).into_iter().chain(logs) {
        for archive in common_kinds(&[("readme", b"hello\n"), ("drive", &member)]) {
            assert_eq!(
                run_on(TIMELINE, &archive).ok().out,
                run_on(TIMELINE, &member).out
            );
        }
    }
}

#[test]
fn a_ring_buffers_files_read_as_one_in_any_order() {
    let packets = drive().packets(Format::Usbmon, false);
    let parts = [&packets[..11], &packets[11..20], &packets[20..]]
        .map(|part| Container::PCAPNG.file(220, part));
    let names =
        [1, 2, 3].map(|number| format!("run/drive_0000{number}_2026010112000{number}.pcapng"));
    let files = [2, 0, 1].map(|index| (names[index].as_str(), parts[index].as_slice()));
    for archive in common_kinds(&files) {
        assert_eq!(run_on(TIMELINE, &archive).ok().out, expected());
        assert_eq!(
            finish(command(TIMELINE).arg("-"), &archive).ok().out,
            expected()
        );
    }
    run_on("info", &zip(&files[..2])).ends(0, "file 2 of the ring buffer is not among these");
    let with_another = zip(&[&files[..], &[("other.pcapng", &parts[0])]].concat());
    run_on("info", &with_another).ends(2, "other.pcapng and run/drive (a ring buffer of 3 files)");
    for entry in ["run/drive", "drive", "run/"] {
        assert_eq!(
            run_on(&format!("{TIMELINE} --entry {entry}"), &with_another)
                .ok()
                .out,
            expected()
        );
    }
}

#[test]
fn entry_picks_among_several_captures() {
    let (capture, other) = (drive().pcapng(), drive().report(3, "fb12ff080000").pcapng());
    for archive in common_kinds(&[
        ("a/drive.pcapng", &other),
        ("b/drive.pcapng", &other),
        ("b/表.pcapng", &capture),
    ]) {
        run_on("info", &archive)
            .ends(2, "FILE holds several captures: a/drive.pcapng, b/drive.pcapng and b/表.pcapng; choose one with --entry");
        run_on("info --entry drive.pcapng", &archive)
            .ends(2, "several captures: a/drive.pcapng and b/drive.pcapng;");
        run_on("info --entry c", &archive)
            .ends(2, "FILE has no entry 'c'; it holds a/drive.pcapng, ");
        assert_eq!(
            run_on(&format!("{TIMELINE} --entry 表.pcapng"), &archive)
                .ok()
                .out,
            expected()
        );
        assert_eq!(
            finish(
                command(TIMELINE).args(["--entry", "b/表.pcapng", "-"]),
                &archive
            )
            .ok()
            .out,
            expected()
        );
        run_with(
            "diff --entry b/表.pcapng",
            &[file(&archive).path(), file(&capture).path()],
        )
        .ok();
        let both = file(&archive);
        let differing = run_with(
            "diff --entry-a 表.pcapng --entry-b a/drive.pcapng",
            &[both.path(); 2],
        )
        .ends(1, "");
        assert!(
            differing.out.contains("brake of the shinkansen: 1 extra"),
            "{}",
            differing.out
        );
    }
}

#[test]
fn commands_that_read_twice_read_archives() {
    let capture = drive().pcapng();
    for words in ["extract -o -", "replay --dry-run"] {
        for archive in common_kinds(&[("drive.pcapng", &capture)]) {
            assert_eq!(
                finish(command(words).arg("-"), &archive).ok().out,
                run_on(words, &capture).out
            );
        }
    }
}

#[test]
fn an_archive_without_a_readable_capture_says_why() {
    let capture = drive().pcapng();
    let files: &Files<'_> = &[("drive.pcapng", &capture)];
    for (archive, message) in [
        (
            zip(&[]),
            "FILE is an archive without a capture; it holds no files",
        ),
        (
            tar(&[("a\x1b[2J.txt", b"hello\n")]),
            r"without a capture; it holds a\u{1b}[2J.txt",
        ),
        (
            Zip {
                is_encrypted: true,
                ..Zip::default()
            }
            .write(files),
            "FILE:drive.pcapng is encrypted",
        ),
        (
            Zip {
                method: 12,
                ..Zip::default()
            }
            .write(files),
            "FILE:drive.pcapng is packed with the zip method",
        ),
        (
            tar(&[("a.pcap.xz", b"\xfd7zXZ\0")]),
            "FILE:a.pcap.xz is compressed with xz",
        ),
        (
            zip(&[("a.txt", b"Frame 1: 64 bytes on wire\n")]),
            "FILE:a.txt is Wireshark's text export",
        ),
        (
            zip(&[("inner.zip", &zip(files))]),
            "FILE:inner.zip is an archive inside an archive",
        ),
        (
            zip(&[files[0], ("b.pcap.bz2", b"BZh91AY")]),
            "several captures: b.pcap.bz2 and drive.pcapng",
        ),
    ] {
        run_on("replay --dry-run", &archive).ends(2, message);
    }
}

#[test]
fn cuts_and_damage_are_reported() {
    let capture = drive().pcapng();
    let files: &Files<'_> = &[("drive.pcapng", &capture), ("notes.txt", &[b'x'; 2000])];
    let [zip, tar, mut tar_gz] = common_kinds(files);
    run_on(TIMELINE, &zip[..zip.len() / 2])
        .ends(2, "FILE cannot be unpacked: the zip is cut short");

    let cut = run_on(TIMELINE, &tar[..2500]).ends(0, "FILE:drive.pcapng is cut short at");
    assert!(expected().starts_with(&cut.out) && cut.out.lines().count() > 10);
    assert_eq!(
        run_on(TIMELINE, &tar[..tar.len() - 2000])
            .ends(0, "FILE is cut short at")
            .out,
        expected()
    );

    let checksum = tar_gz.len() - 8;
    tar_gz[checksum] ^= 1;
    run_on(TIMELINE, &tar_gz).ends(2, "FILE cannot be unpacked");
    let mut stored = Zip::default().write(files);
    stored[2000] ^= 1;
    run_on(TIMELINE, &stored).ends(2, "the checksum is wrong");
}

#[test]
fn a_name_that_leads_elsewhere_is_only_a_name() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().join("drive.pcapng").display().to_string();
    assert_eq!(
        run_on(TIMELINE, &zip(&[(&name, &drive().pcapng())]))
            .ok()
            .out,
        expected()
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_readme_that_quotes_a_log_is_no_second_capture() {
    let capture = drive().write(Format::Usbmon, Container::PCAPNG);
    let archive = zip(&[
        ("README.md", b"It prints:\n0.1,,1c 12 ff 08 00 00\n"),
        ("drive.pcapng", &capture),
    ]);
    assert_eq!(
        run_on("timeline --format csv", &archive).ok().out,
        expected()
    );
}

#[test]
fn names_are_found_however_their_system_spelt_them() {
    let (capture, other) = (drive().pcapng(), drive().report(3, "fb12ff080000").pcapng());
    let from_macos = tar(&[
        ("電車て\u{3099}GO.pcapng", &capture),
        ("other.pcapng", &other),
    ]);
    let from_windows = Zip {
        has_unicode_names: true,
        ..Zip::default()
    }
    .write(&[("電車でGO.pcapng", &capture), ("other.pcapng", &other)]);
    for archive in [from_macos, from_windows] {
        for entry in ["電車でGO.pcapng", "電車て\u{3099}GO.pcapng"] {
            assert_eq!(
                run_on(&format!("{TIMELINE} --entry {entry}"), &archive)
                    .ok()
                    .out,
                expected()
            );
        }
    }
}

#[test]
fn a_tars_label_is_no_damage() {
    // GNU tar leaves a label's size, mode and owner empty.
    let mut label = tar::Header::from_byte_slice(&[0; 512]).clone();
    label.as_old_mut().name[..7].copy_from_slice(b"Backups");
    label.as_old_mut().linkflag = *b"V";
    label.set_cksum();
    let archive = [
        &label.as_bytes()[..],
        &tar(&[("drive.pcapng", &drive().pcapng())]),
    ]
    .concat();
    for archive in [gzip(&archive), archive] {
        assert_eq!(run_on(TIMELINE, &archive).ok().out, expected());
    }
}

#[test]
fn each_part_of_a_split_zip_is_named_as_one() {
    let mut whole = [
        &b"PK\x07\x08"[..],
        &Zip::default().write(&[("drive.pcapng", &drive().pcapng())]),
    ]
    .concat();
    let disk_number = whole.len() - 18;
    whole[disk_number] = 2;
    let folder = tempfile::tempdir().unwrap();
    for (name, part) in [
        ("a.z01", &whole[..1001]),
        ("a.z02", &whole[1001..2001]),
        ("a.zip", &whole[2001..]),
    ] {
        std::fs::write(folder.path().join(name), part).unwrap();
        run_with("info", &[&folder.path().join(name)]).ends(2, "is one part of a split zip");
    }
}

#[test]
fn a_sequence_is_read_from_an_archive_that_has_no_capture() {
    let show = b"time,speed\n0,120\n";
    let archive = zip(&[("show.csv", show), ("notes.txt", b"hello\n")]);
    assert_eq!(
        run_on(TIMELINE, &archive).ok().out,
        run_on(TIMELINE, show).ok().out
    );
}

#[test]
fn a_workbook_is_not_read_and_should_be_saved_as_csv() {
    let excel: &Files<'_> = &[
        ("[Content_Types].xml", b"<Types/>"),
        ("xl/workbook.xml", b"<workbook/>"),
    ];
    let open_document: &Files<'_> = &[
        ("mimetype", b"application/vnd.oasis"),
        ("content.xml", b"<office/>"),
    ];
    for parts in [excel, open_document] {
        run_on("replay --dry-run", &Zip::default().write(parts))
            .ends(2, "workbook")
            .ends(2, "CSV");
    }
}
