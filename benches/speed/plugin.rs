//! Measures what the Wireshark plug-in adds to tshark's time. The plug-in must not be installed
//! during the run.

use std::path::Path;
use std::process::Command;

use crate::inputs::{Inputs, PACKETS_PER_HOUR};
use crate::timing::Process;
use crate::traffic::Format;

/// Each job's name, and its tshark arguments without and with the plug-in.
const JOBS: [(&str, &str, &str); 3] = [
    ("the packet list", "", ""),
    (
        "a filter",
        "-Y usb.data_fragment[5]>=02",
        "-Y denshark.speed>=200",
    ),
    (
        "fields",
        "-T fields -e usb.data_fragment",
        "-T fields -e denshark.speed",
    ),
];

/// Pairs of tshark runs, without the plug-in and with it, each with a title.
pub fn comparisons(denshark: &str, inputs: &Inputs) -> Vec<(String, [Process; 2])> {
    let dense = inputs.dense(Format::Usbmon, PACKETS_PER_HOUR / 4, 1);
    let plugin = dense.with_file_name("denshark.lua");
    assert!(
        Command::new(denshark)
            .args(["wireshark", "-o"])
            .arg(&plugin)
            .status()
            .unwrap()
            .success()
    );
    let script = format!("lua_script:{}", plugin.display());

    let tshark = |name, file: &Path, words: &str, extra: &[&str]| {
        let words = words.split_whitespace().chain(extra.iter().copied());
        Process::new(
            name,
            "tshark",
            ["-r", file.to_str().unwrap()].into_iter().chain(words),
        )
    };
    let mut comparisons = Vec::new();
    for (traffic, file) in [("dense", dense), ("noisy", inputs.noisy())] {
        for (job, without, with) in JOBS {
            let pair = [
                tshark("tshark", &file, without, &[]),
                tshark("with the plug-in", &file, with, &["-X", &script]),
            ];
            comparisons.push((format!("{traffic}, {job}"), pair));
        }
    }
    comparisons
}
