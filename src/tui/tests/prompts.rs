//! Editing a prompt, and the searches that can be typed there.

use insta::assert_snapshot;

use super::{Browser, DRIVE, drive_with_edited_model};
use crate::tui::app::{Effect, Motion};
use crate::tui::matches::Matches;
use crate::tui::save::save;

impl Browser {
    /// The prompt's text after some keys, with `|` at its cursor.
    fn typed(&mut self, keys: &str) -> String {
        self.press(keys);
        let (before, after) = self.app.prompt.as_ref().unwrap().editor.split_at_cursor();
        format!("{before}|{after}")
    }

    fn matching_frames(&self, search: &str) -> Vec<u64> {
        let history = self.app.current();
        let mut matches = Matches::new(search, history).unwrap();
        matches.catch_up(history);
        matches
            .list
            .iter()
            .map(|found| history.transfers[found.serial].stamp.frame.0)
            .collect()
    }
}

#[test]
fn a_prompt_has_the_editing_keys_of_a_shell() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    for (keys, line) in [
        ("sped←e", "spee|d"),
        ("速度←⌫", "|度"),
        ("speed\x01x\x05y", "xspeedy|"),
        ("horn and speed\x17", "horn and |"),
        ("horn and speed\x17\x01\x19", "speed|horn and "),
        ("speed←←\x15", "|ed"),
        ("speed←←\x0b", "spe|"),
        ("speed\x02\x02\x04", "spe|d"),
        ("a\u{202e}\u{9b}b", "ab|"),
    ] {
        assert_eq!(browser.typed(&format!("\x1b/{keys}")), line, "{keys:?}");
    }
}

#[test]
fn ctrl_c_leaves_the_prompt_before_it_quits() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert!(browser.press("/speed\x03").is_none() && browser.app.prompt.is_none());
    assert!(matches!(browser.press("\x03"), Some(Effect::Quit)));
}

#[test]
fn each_prompt_has_its_own_history() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.press("/brake\n/power\ng12\n/brake\n/sp");
    let lines = ["↑", "↑", "↑", "↓", "↓", "↓", "\x1bg↑"].map(|keys| browser.typed(keys));
    assert_eq!(
        lines,
        ["brake|", "power|", "power|", "brake|", "sp|", "sp|", "12|"]
    );
}

#[test]
fn the_terminal_shows_its_cursor_where_the_typing_goes() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.press("/速度>1←");
    browser
        .terminal()
        .backend_mut()
        .assert_cursor_position((" Search: ".len() as u16 + 5, 23));

    let screen = browser.after(&format!("→{}!", "0".repeat(100)));
    assert!(
        screen.contains(" Search: …000") && screen.ends_with("0!\n"),
        "{screen}"
    );
    browser
        .terminal()
        .backend_mut()
        .assert_cursor_position((77, 23));
    assert!(browser.after("\x01").ends_with("0…\n"));
}

#[test]
fn tab_completes_channels_values_and_words() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    for (keys, line) in [
        ("BR\t", "brake|"),
        ("ru\t", "rumble_|"),
        ("ru\t\t", "rumble_left|"),
        ("ru\t\t\t\t", "rumble_left|"),
        ("ru\t⇤", "rumble_right|"),
        ("start\t", "button_start|"),
        ("door l\t", "door_lamp|"),
        ("brake=e\t", "brake=emergency|"),
        ("brake = e\t", "brake = emergency|"),
        ("speed>at\t", "speed>atc_limit|"),
        ("atc_limit f\t", "atc_limit falls|"),
        ("atc_limit falls \tpo\t", "atc_limit falls and power|"),
        ("left\t=on \tbr\t>=b4", "rumble_left=on and brake>=b4|"),
        ("po=P3←←←\t", "power|=P3"),
        ("nothing\t\t", "nothing|"),
    ] {
        assert_eq!(browser.typed(&format!("\x1b/{keys}")), line, "{keys:?}");
    }
    assert_eq!(browser.typed("\x1bgbr\t"), "br|");
    assert_snapshot!(
        "completing",
        browser.after("\x1b/rumble_left=on and \t\t\t")
    );
}

/// Follows the expected timeline, and gives the frames at which the test begins to pass.
fn frames_in_the_drive_where(test: impl Fn(&dyn Fn(&str) -> String) -> bool) -> Vec<u64> {
    let timeline = std::fs::read_to_string("captures/shinkansen-drive.csv").unwrap();
    let rows: Vec<Vec<&str>> = timeline
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    let [frame, channel, value] = ["frame", "channel", "value"]
        .map(|title| rows[0].iter().position(|own| *own == title).unwrap());
    let (mut values, mut frames, mut passed) =
        (std::collections::HashMap::new(), Vec::new(), false);
    for payload in rows[1..].chunk_by(|a, b| a[frame] == b[frame]) {
        values.extend(payload.iter().map(|row| (row[channel], row[value])));
        let passes = test(&|name| values.get(name).unwrap_or(&"").to_string());
        if passes && !passed {
            frames.push(payload[0][frame].parse().unwrap());
        }
        passed = passes;
    }
    frames
}

#[test]
fn and_finds_where_all_conditions_have_become_true() {
    let browser = Browser::open(DRIVE, 80, 24);
    let is_fast = |speed: String| speed.parse().is_ok_and(|speed: u16| speed > 200);
    let expected =
        frames_in_the_drive_where(|value| value("rumble_left") == "on" && is_fast(value("speed")));
    assert!(expected.len() > 1);
    for search in [
        "rumble_left=on and speed>200",
        "speed ＞ ２００　AND rumble left = on && door_lamp!=unknown",
    ] {
        assert_eq!(browser.matching_frames(search), expected, "{search}");
    }
    // The limit first falls in frame 965, at over 200 km/h.
    assert_eq!(
        browser.matching_frames("atc_limit falls and speed>200")[0],
        965
    );
    assert!(
        browser
            .matching_frames("speed>200 and speed<100")
            .is_empty()
    );
}

#[test]
fn a_name_may_have_and_in_it() {
    let browser = Browser::of(
        drive_with_edited_model(&[("\"B4\"", "\"air and disc\"")]),
        DRIVE,
        (80, 24),
    );
    assert_eq!(
        browser.matching_frames("brake=air and disc and power=N")[0],
        191
    );
}

#[test]
fn a_raw_byte_is_searched_as_it_is_shown_or_in_decimal() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_eq!(
        ["R0/ep81_0=0x8b\n", "0/ep81_0=139\n", "0/\n"].map(|keys| browser.frame_after(keys)),
        [191; 3]
    );
}

#[test]
fn a_bad_search_says_what_is_allowed() {
    let mut browser = Browser::open(DRIVE, 140, 40);
    for (keys, complaint) in [
        ("/power=P99\n", "power takes N, P1, P2"),
        ("/speed>200 and\n", "a condition on each side"),
        ("/and\n", "a condition on each side"),
        ("/speed>200 and horn=on\n", "no channel 'horn'"),
        ("/brake=B1 or brake=B2\n", "but not `or`"),
        ("/speed=>200\n", "'=>' is no comparison"),
        ("\x1bR/ep81_0=8b\n", "0–255, or hex such as 0x8b"),
    ] {
        assert!(browser.after(keys).contains(complaint), "{keys}");
    }
}

#[test]
fn a_search_for_no_channel_suggests_what_was_meant() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_snapshot!("suggesting", browser.after("/emergency\n"));
    for (keys, advice) in [
        ("/door=on\n", "did you mean door_lamp=on?"),
        ("/emergancy\n", "did you mean brake=emergency?"),
        ("/p5 and speed>9\n", "did you mean power=P5?"),
        ("/sped>200\n", "did you mean speed>200?"),
        ("/rumble\n", "did you mean rumble_left or rumble_right?"),
        ("/speed>limit\n", "did you mean speed>atc_limit?"),
        ("/speed>=atc\n", "did you mean speed>=atc_limit?"),
        ("/wipers\n", "try one such as brake."),
    ] {
        let screen = browser.after(keys);
        assert!(screen.contains(advice), "{screen}");
    }
}

// The frames are those of captures/shinkansen-drive.csv.
#[test]
fn a_search_compares_two_channels_or_finds_a_rise_or_a_fall() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_eq!(browser.frame_after("0/atc_limit falls\n"), 965);
    assert_eq!(browser.frame_after("0/speed>atc_limit\n"), 965);
    assert_eq!(browser.frame_after("0/ATC limit rises\n"), 395);
    assert!(browser.after("/speed>brake\n").contains("Only two numbers"));
}

impl Browser {
    /// Presses keys that end in a save, and carries it out.
    fn save(&mut self, keys: &str) {
        let Some(Effect::Save(path, script, window)) = self.press(keys) else {
            panic!("{keys:?} saved nothing")
        };
        save(&mut self.app, &path, &script, window);
    }
}

#[test]
fn a_name_that_is_in_use_keeps_the_prompt_open_and_enter_takes_an_unused_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for name in ["show.csv", "show-2.csv"] {
        std::fs::write(path(name), "mine").unwrap();
    }
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.save(&format!("g10\nmg20\ns{}\n", path("show.csv").display()));
    assert!(
        browser
            .app
            .notice
            .as_ref()
            .unwrap()
            .text
            .contains("show.csv exists already")
    );
    browser.save("\n");
    assert!(browser.app.prompt.is_none() && path("show-3.csv").exists());
    assert_eq!(std::fs::read_to_string(path("show.csv")).unwrap(), "mine");

    browser.save(&format!("s{}\n", path("no/such/folder.csv").display()));
    assert!(browser.after("").contains("Cannot write"));
    assert_eq!(browser.typed("rumble.csv"), "rumble.csv|");
}

#[test]
fn the_reason_for_a_refusal_shows_above_the_prompt() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.save("g10\nmg20\nsCargo.toml\n");
    assert_snapshot!("save_refused", browser.after(""));
}

#[test]
fn what_is_typed_after_any_refused_line_is_no_command() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_eq!(browser.typed("g10\nmg20\n/braek\nbrake"), "brake|");
    assert_eq!(browser.typed("\x1bgsoon\nframe 7"), "frame 7|");
    assert_eq!(browser.typed("\x1b/braek\n/power"), "power|");
    assert_eq!(browser.typed("\x1b/braek\n↑"), "braek|");
    assert!(
        browser.after("\x1b/speed>900\n").contains("never true") && browser.app.prompt.is_none()
    );
}

#[test]
fn pasted_text_is_no_command_and_enters_nothing() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.press("g10\nmg20\n");
    browser.app.paste("rumble.csv\rq");
    assert!(
        browser.after("").contains("Pasted text is ignored") && browser.app.motion == Motion::Still
    );
    browser.press("s.csv\x01");
    browser.app.paste("\rrum\x1bble\rr\r");
    assert_eq!(browser.typed(""), "rumble|.csv");
}
