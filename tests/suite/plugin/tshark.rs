//! Runs tshark with the plug-in, in a home folder of its own.

use std::collections::HashMap;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Run, command, file, finish, run_on};

pub const PASSES: [&str; 2] = ["", "-2"];

pub struct Tshark {
    pub home: TempDir,
}

impl Tshark {
    pub fn without_plugin() -> Self {
        Self { home: tempfile::tempdir().unwrap() }
    }

    pub fn new() -> Self {
        Self::with_models(&[])
    }

    pub fn with_models(models: &[&str]) -> Self {
        let tshark = Self::without_plugin();
        let files: Vec<_> = models.iter().map(|text| file(text.as_bytes())).collect();
        let flags = files.iter().flat_map(|model| ["--model".as_ref(), model.path()]);
        finish(tshark.at_home(command("wireshark --install").args(flags)), &[]).ok();
        tshark
    }

    pub fn at_home<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        for variable in ["XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR", "WIRESHARK_APPDATA"] {
            command.env_remove(variable);
        }
        command.env("HOME", self.home.path()).env("APPDATA", self.home.path())
    }

    /// Fails on any Lua error. tshark's warning to root is left out of the messages.
    #[track_caller]
    pub fn run(&self, capture: &[u8], words: &str, arguments: &[&str]) -> Run {
        let (capture, mut tshark) = (file(capture), Command::new("tshark"));
        tshark.arg("-r").arg(capture.path()).args(words.split_whitespace()).args(arguments);
        let run = finish(self.at_home(&mut tshark), &[]).ok();
        assert!(!run.out.contains("Lua Error") && !run.err.contains("Lua"), "{run:#?}");
        let err = run.err.lines().filter(|line| !line.starts_with("Running as user")).collect();
        Run { err, ..run }
    }

    /// The Info column of each frame that passes a filter.
    #[track_caller]
    pub fn info(&self, capture: &[u8], words: &str, filter: &str) -> Vec<String> {
        let run = self.run(capture, words, &["-Y", filter, "-T", "fields", "-e", "_ws.col.Info"]);
        run.out.lines().map(str::to_owned).collect()
    }

    /// Checks that each of the timeline's rows is a field of its frame, in one pass and in two, with
    /// the preference that `info` gives. Returns the number of rows.
    #[track_caller]
    pub fn agrees_with_timeline(&self, name: &str, capture: &[u8], flags: &str) -> usize {
        let rows = run_on(&format!("timeline --format csv {flags}"), capture).ok();
        let rows = rows.columns("frame model channel value");
        let mut expected = Vec::new();
        for row in &rows {
            let [frame, model, channel, value] = row.splitn(4, ' ').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            expected.extend([(frame, "model", model), (frame, channel, value)]);
        }
        let info = run_on(&format!("info --format json {flags}"), capture).json();
        let preference =
            format!("denshark.devices:{}", info["wireshark_devices"].as_str().unwrap_or_default());
        let [one_pass, two_passes] =
            PASSES.map(|passes| self.run(capture, passes, &["-o", &preference, "-O", "denshark"]).out);
        let shown = fields_by_frame(&one_pass);
        assert_eq!(shown, fields_by_frame(&two_passes), "{name}");
        for (frame, field, value) in expected {
            assert_eq!(shown.get(&(frame, field)), Some(&value), "{name}: {field} in frame {frame}");
        }
        rows.len()
    }
}

/// Reads the lines of the plug-in's trees, such as `speed: 120 km/h`, without units and bits.
fn fields_by_frame(details: &str) -> HashMap<(&str, &str), &str> {
    let (mut fields, mut frame) = (HashMap::new(), "");
    for (label, value) in details.lines().filter_map(|line| line.split_once(": ")) {
        if let Some(number) = label.strip_prefix("Frame ") {
            frame = number;
        } else if let Some(field) = label.strip_prefix("    ") {
            let value = value.split(" (0x").next().unwrap().trim_end_matches(']').trim_end_matches(" km/h");
            fields.insert((frame, field.trim_start_matches('[')), value);
        }
    }
    fields
}
