//! Runs tshark with the plug-in, in a home folder of its own.

use std::collections::{BTreeMap, HashMap};
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Run, command, file, finish, run_on};

pub const PASSES: [&str; 2] = ["", "-2"];

/// What each frame means, in the words of `transfers`.
pub type Meanings = BTreeMap<u64, String>;

/// What `transfers` and the plug-in both say of a payload that has no values.
const REMARKS: [&str; 4] = [
    "start-up report",
    "report of the wrong length",
    "output of the wrong length",
    "output that names no function",
];

pub struct Tshark {
    pub home: TempDir,
}

impl Tshark {
    pub fn without_plugin() -> Self {
        Self {
            home: tempfile::tempdir().unwrap(),
        }
    }

    pub fn new() -> Self {
        Self::with_models(&[])
    }

    pub fn with_models(models: &[&str]) -> Self {
        let tshark = Self::without_plugin();
        let files: Vec<_> = models.iter().map(|text| file(text.as_bytes())).collect();
        let flags = files
            .iter()
            .flat_map(|model| ["--model".as_ref(), model.path()]);
        finish(
            tshark.at_home(command("wireshark --install").args(flags)),
            &[],
        )
        .ok();
        tshark
    }

    pub fn at_home<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        for variable in [
            "XDG_CONFIG_HOME",
            "WIRESHARK_CONFIG_DIR",
            "WIRESHARK_APPDATA",
        ] {
            command.env_remove(variable);
        }
        command
            .env("HOME", self.home.path())
            .env("APPDATA", self.home.path())
    }

    /// Fails on any Lua error. tshark's warning to root is left out of the messages.
    #[track_caller]
    pub fn run(&self, capture: &[u8], words: &str, arguments: &[&str]) -> Run {
        let (capture, mut tshark) = (file(capture), Command::new("tshark"));
        tshark
            .arg("-r")
            .arg(capture.path())
            .args(words.split_whitespace())
            .args(arguments);
        let run = finish(self.at_home(&mut tshark), &[]).ok();
        assert!(
            !run.out.contains("Lua Error") && !run.err.contains("Lua"),
            "{run:#?}"
        );
        let err = run
            .err
            .lines()
            .filter(|line| !line.starts_with("Running as user"))
            .collect();
        Run { err, ..run }
    }

    /// The Info column of each frame that passes a filter.
    #[track_caller]
    pub fn info(&self, capture: &[u8], words: &str, filter: &str) -> Vec<String> {
        let run = self.run(
            capture,
            words,
            &["-Y", filter, "-T", "fields", "-e", "_ws.col.Info"],
        );
        run.out.lines().map(str::to_owned).collect()
    }

    /// The meaning of each frame that the plug-in shows anything for.
    #[track_caller]
    pub fn meanings(&self, capture: &[u8]) -> Meanings {
        let details = self.run(capture, "-Y denshark -O denshark", &[]).out;
        let meaning = |frame: &str| {
            let number = frame
                .strip_prefix("Frame ")
                .unwrap()
                .split(':')
                .next()
                .unwrap()
                .parse()
                .unwrap();
            // The plug-in's tree is the last, and the only one that is expanded.
            let title = frame.lines().rfind(|line| !line.starts_with(' ')).unwrap();
            let lines = frame.lines().filter_map(|line| line.strip_prefix("    "));
            (number, meaning_of_tree(title, lines))
        };
        details.split_terminator("\n\n").map(meaning).collect()
    }

    /// Checks that each of the timeline's rows is a field of its frame, in one pass and in two,
    /// with the preference that `info` gives. Returns the number of rows.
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
        let preference = format!(
            "denshark.devices:{}",
            info["wireshark_devices"].as_str().unwrap_or_default()
        );
        let [one_pass, two_passes] = PASSES.map(|passes| {
            self.run(capture, passes, &["-o", &preference, "-O", "denshark"])
                .out
        });
        let shown = fields_by_frame(&one_pass);
        assert_eq!(shown, fields_by_frame(&two_passes), "{name}");
        for (frame, field, value) in expected {
            assert_eq!(
                shown.get(&(frame, field)),
                Some(&value),
                "{name}: {field} in frame {frame}"
            );
        }
        rows.len()
    }
}

/// Puts one of the plug-in's trees into the words of `transfers`, which leaves out released
/// buttons.
pub fn meaning_of_tree<'a>(title: &str, lines: impl Iterator<Item = &'a str>) -> String {
    if let Some(remark) = REMARKS.into_iter().find(|remark| title.ends_with(remark)) {
        return remark.to_owned();
    }
    let mut settings = Vec::new();
    for (channel, value) in lines.filter_map(|line| line.split_once(": ")) {
        let (channel, value) = (channel.trim_start_matches('['), bare_value(value));
        let is_channel = channel != "model" && !channel.contains(' ');
        if is_channel && !(channel.starts_with("button_") && value == "released") {
            settings.push(format!("{channel}={value}"));
        }
    }
    settings.join(" ")
}

/// The meanings in the text that `transfers` prints, without those that the plug-in leaves to
/// Wireshark.
pub fn meanings_in_transfers(text: &str) -> Meanings {
    let meaning = |line: &str| {
        let frame = line.split_whitespace().nth(1)?.parse().ok()?;
        let meaning = line.rsplit("  ").next()?;
        (meaning.contains('=') || REMARKS.contains(&meaning)).then(|| (frame, meaning.to_owned()))
    };
    text.lines().filter_map(meaning).collect()
}

fn bare_value(shown: &str) -> &str {
    shown
        .split(" (0x")
        .next()
        .unwrap()
        .trim_end_matches(']')
        .trim_end_matches(" km/h")
}

/// Reads the lines of the plug-in's trees, such as `speed: 120 km/h`, without units and bits.
fn fields_by_frame(details: &str) -> HashMap<(&str, &str), &str> {
    let (mut fields, mut frame) = (HashMap::new(), "");
    for (label, value) in details.lines().filter_map(|line| line.split_once(": ")) {
        if let Some(number) = label.strip_prefix("Frame ") {
            frame = number;
        } else if let Some(field) = label.strip_prefix("    ") {
            fields.insert((frame, field.trim_start_matches('[')), bare_value(value));
        }
    }
    fields
}
