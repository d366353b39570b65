//! `s` saves the marked range as a sequence.

use std::fs;

use super::*;
use crate::tui::save::save;

/// Presses the keys, saves under this name in a new folder, and returns what that file holds.
fn saved_as(browser: &mut Browser, keys: &str, name: &str) -> Option<String> {
    let Some(Effect::Save(typed, script, window)) = browser.press(&format!("{keys}s{name}\n"))
    else {
        panic!("nothing is saved");
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(typed);
    save(&mut browser.app, &path, &script, window);
    fs::read_to_string(path).ok()
}

fn saved(mut browser: Browser, keys: &str) -> String {
    saved_as(&mut browser, keys, "range.csv").unwrap()
}

#[test]
fn it_starts_with_the_state_at_the_mark_and_lasts_to_the_cursor() {
    assert_snapshot!(saved(Browser::open(DRIVE, 80, 24), "g5.5\nmg5\n"), @r"
    time,rumble_left,rumble_right,door_lamp,speed,atc_limit
    0.000000,off,off,on,0,blank
    0.109482,,,,,70
    0.500000,,,,,
    ");
}

#[test]
fn the_change_that_ends_a_match_is_not_saved_but_a_motor_is_stopped() {
    let show = "time,speed,rumble_left\n0,10,off\n1,120,\n3,50,on\n4,40,off\n5,,\n";
    let saved_after = |keys| saved(Browser::of_show(show, (80, 24)), keys);
    assert_snapshot!(saved_after("/speed>100\nM"), @r"
    time,rumble_left,rumble_right,door_lamp,speed,atc_limit
    0.000000,off,off,off,120,blank
    2.000000,,,,,
    ");
    assert!(saved_after("/rumble_left=on\nM").ends_with("\n1.000000,off,,,,\n"));
    let without_length = saved_after("g1\nm");
    assert!(without_length.ends_with("\n0.000000,off,off,off,120,blank\n"));
}

#[test]
fn only_a_gauge_that_does_not_follow_gets_a_column() {
    let show = "time,speed,speed_gauge\n0,30,2\n1,60,1\n2,,\n";
    assert_snapshot!(saved(Browser::of_show(show, (80, 24)), "0m$"), @r"
    time,rumble_left,rumble_right,door_lamp,speed_gauge,speed,atc_limit
    0.000000,off,off,off,2,30,blank
    1.000000,,,,1,60,
    2.000000,,,,,,
    ");
}

#[test]
fn the_model_is_named_if_the_columns_fit_another_too() {
    let show = "time,model,door_lamp\n0,type2,on\n1,,\n";
    assert_snapshot!(saved(Browser::of_show(show, (80, 24)), "0m$"), @r"
    time,model,rumble_left,rumble_right,door_lamp
    0.000000,type2,,,on
    1.000000,type2,,,
    ");
}

#[test]
fn after_a_jump_back_in_time_the_outputs_keep_their_pace() {
    let row =
        |(time, speed)| format!("{time},40 09 0301 0000 0008,00 00 00 01 {speed:02} 00 ff ff\n");
    let rows: String = [0, 5, 10, 2, 4, 7].into_iter().zip(1..).map(row).collect();
    let browser = Browser::of_show(&format!("time,setup,data\n{rows}"), (80, 24));
    assert_snapshot!(saved(browser, "0m$"), @r"
    time,rumble_left,rumble_right,door_lamp,speed,atc_limit
    0.000000,off,off,off,1,blank
    5.000000,,,,2,
    10.000000,,,,4,
    12.000000,,,,5,
    15.000000,,,,,
    ");
}

#[test]
fn a_name_for_another_format_is_refused() {
    let mut browser = Browser::open(DRIVE, 200, 24);
    assert_eq!(saved_as(&mut browser, "g5\nmg6\n", "clip.xlsx"), None);
    let screen = browser.after("");
    assert!(
        screen.contains("A sequence is CSV") && screen.contains("clip.csv"),
        "{screen}"
    );
    let mut browser = Browser::open(DRIVE, 200, 24);
    assert_eq!(saved_as(&mut browser, "g5\nmg6\n", "clip.csv.gz"), None);
    assert!(!browser.after("").contains("clip.csv.csv"));
    for name in ["clip.CSV", "clip.txt", "clip"] {
        assert!(saved_as(&mut Browser::open(DRIVE, 80, 24), "g5\nmg6\n", name).is_some());
    }
}
