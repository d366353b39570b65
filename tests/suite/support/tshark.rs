//! Reads a capture with tshark, without the plug-in.

use std::process::Command;

use super::{file, finish};

pub fn tshark(capture: &[u8], filter: &str, fields: &str) -> Vec<String> {
    let capture = file(capture);
    let mut tshark = Command::new("tshark");
    tshark
        .arg("-r")
        .arg(capture.path())
        .args(["-Y", filter, "-T", "fields"])
        .args(fields.split(' ').flat_map(|field| ["-e", field]));
    finish(&mut tshark, &[])
        .ok()
        .out
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}
