//! A capture that is cut short or damaged gives the rows before that place, and names it.

use crate::support::{compressed, drive, run_on, sample};
use crate::traffic::Format;
use crate::traffic::container::Container;

#[test]
fn a_cut_gives_what_came_before_and_a_warning() {
    let capture = sample("shinkansen-drive.pcapng");
    let whole = run_on("timeline", &capture).out;
    // zstd and lz4 decode only whole blocks, so give them several.
    let in_members = |kind: usize| {
        capture
            .chunks(10_000)
            .flat_map(|part| compressed(part)[kind].clone())
            .collect()
    };
    for file in [
        capture.clone(),
        compressed(&capture)[0].clone(),
        in_members(1),
        in_members(2),
    ] {
        let cut = run_on("timeline", &file[..file.len() / 2 + 1])
            .ends(0, "FILE is cut short at byte offset");
        assert!(whole.starts_with(&cut.out) && cut.out.len() > whole.len() / 3);
    }
}

#[test]
fn damage_gives_what_came_before_and_its_offset() {
    for (container, length_field) in [(Container::PCAPNG, 4), (Container::PCAP, 8)] {
        let packets = drive().packets(Format::Usbmon, false);
        let intact = container.file(220, &packets[..20]);
        let before = run_on("timeline", &intact).ok().out;
        assert!(before.contains("brake B7"), "{before}");
        let damage: [(usize, &[u8]); 4] = [
            (0, &[0xff; 40]),
            (0, &[0; 40]),
            (length_field, &[0, 0, 1, 0]),
            (length_field, &[0, 0, 0, 0x10]),
        ];
        for (at, bytes) in damage {
            let mut capture = container.file(220, &packets);
            capture[intact.len() + at..][..bytes.len()].copy_from_slice(bytes);
            let message = format!("FILE is damaged at byte offset {}", intact.len());
            assert_eq!(run_on("timeline", &capture).ends(2, &message).out, before);
        }
    }
}
