//! Files that are compressed with gzip, zstd or lz4 are read, and their damage is reported.

use super::rows;
use crate::support::{compressed, drive, run_on};

#[test]
fn compression_is_known_by_its_magic_and_may_come_in_several_members() {
    let plain = drive().pcapng();
    let (first, second) = plain.split_at(1001);
    for (first, second) in compressed(first).into_iter().zip(compressed(second)) {
        assert_eq!(rows(&[first, second].concat()), rows(&plain));
    }
}

#[test]
fn corrupt_compressed_data_is_damage() {
    let [mut gzip, ..] = compressed(&drive().pcapng());
    let checksum = gzip.len() - 8;
    gzip[checksum] ^= 1;
    run_on("timeline", &gzip).ends(2, "its gzip data is corrupt");
}
