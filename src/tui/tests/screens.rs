//! What the screen shows.

use insta::assert_snapshot;
use ratatui::buffer::Cell;
use ratatui::style::Color;

use super::{Browser, DRIVE, drive_with_edited_model, opened};
use crate::model::Model;
use crate::text::Remark;

const REPLUG: &str = "replug-and-bystander.pcapng";

#[test]
fn the_three_main_models_at_two_sizes() {
    for (model, file, keys) in [
        ("shinkansen", DRIVE, "g41.2\n"),
        ("type2", "type2-sweep.pcapng", "g1.6\n"),
        ("ryojohen", "ryojohen-sweep.pcapng", "g5\n"),
    ] {
        for (width, height) in [(80, 24), (140, 40)] {
            assert_snapshot!(
                format!("{model}_{width}x{height}"),
                Browser::open(file, width, height).after(keys)
            );
        }
    }
}

#[test]
fn screens_after_keys() {
    for (name, file, keys) in [
        ("zoomed_and_marked", DRIVE, "/brake=B4\n++++++mL"),
        ("help", DRIVE, "?"),
        ("lanes_hidden_and_prompt", DRIVE, "Xxc/speed>"),
        ("finding_in_full", "shinkansen-faulty.pcapng", "]]]]]\n"),
        ("mtc", "mtc-macos.pcapng", "$"),
        ("raw", DRIVE, "/brake=B4\nR"),
    ] {
        assert_snapshot!(name, Browser::open(file, 80, 24).after(keys));
    }
}

#[test]
fn an_unplugged_controller_has_no_values_and_its_lanes_end() {
    assert_snapshot!(
        "unplugged_80x24",
        Browser::open(REPLUG, 80, 24).after("g7.3\n")
    );
    assert_snapshot!(
        "unplugged_140x40",
        Browser::open(REPLUG, 140, 40).after("g7.3\n")
    );

    // The Type 2 leaves at 4.3 s with its handles in B4 and P2.
    let mut browser = Browser::open(REPLUG, 140, 40);
    let shows_handles = |screen: &str| screen.contains("B4 ") || screen.contains("P2\n");
    assert!(shows_handles(&browser.after("g4.2\n")));
    for keys in ["g7.3\n", "+++++", "R"] {
        let screen = browser.after(keys);
        let lanes_and_cab = screen.split(" Events ").next().unwrap();
        assert!(
            !shows_handles(lanes_and_cab) && lanes_and_cab.matches("unplugged").count() == 2,
            "{screen}"
        );
    }
    assert!(!browser.after("\t").contains("unplugged"));
}

#[test]
fn warnings_are_counted_in_the_header_and_listed_on_a_key() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert!(
        !browser.after("").contains("(W)") && browser.after("W").contains("There are no warnings.")
    );
    browser.app.store.remarks = vec![
        Remark::warning(
            "show.csv: ignored the columns 'sped', 'atc_limt' and 'door_lmap', which are not channels of any model",
        ),
        Remark::warning("1.2 refused 1 of its 30 outputs (1 stall), first in frame 515"),
        Remark::note("\x1b[2J stays text"),
    ];
    assert_snapshot!("warnings", browser.after(""));
    assert!(!browser.after("W").contains("refused"));
}

#[test]
fn a_long_list_of_warnings_scrolls_as_far_as_its_end() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.app.store.remarks = (1..=30)
        .map(|count| Remark::warning(format!("number {count}.")))
        .collect();
    assert!(browser.after("W").contains("↓ 9 more"));
    assert!(browser.after(&"j".repeat(50)).contains("number 30."));
    assert!(browser.after("k").contains("↓ 1 more"));
}

#[test]
fn a_raw_byte_reads_the_same_in_its_lane_the_bits_and_the_events() {
    for (width, height) in [(80, 24), (140, 40)] {
        let screen = Browser::open(DRIVE, width, height).after("/brake=B4\nR");
        let lane = screen
            .lines()
            .find(|line| line.starts_with(" ep81_0 "))
            .unwrap();
        assert_eq!(lane.split_whitespace().nth(1), Some("0x8b"));
        assert!(
            screen.contains("0 0x8b 1000 1011") && screen.contains("in  ep81_0 0x8b"),
            "{screen}"
        );
    }
}

#[test]
fn japanese_names_keep_the_columns_in_line() {
    let edits = [
        ("\"brake\"", "\"ブレーキハンドルの位置と向き\""),
        ("\"power\"", "\"マスコン\""),
        ("\"emergency\"", "\"非常\""),
        ("\"speed_gauge\"", "\"速度計\""),
        ("\"limit_approach\"", "\"制限速度への接近表示\""),
        ("\"door_lamp\"", "\"戸じめ灯\""),
        ("button_start", "button_発車"),
    ];
    for (name, size, keys) in [
        ("japanese_80x24", (80, 24), "g2.1\n"),
        ("japanese_140x40", (140, 40), "g41.2\n"),
        ("japanese_under_a_window", (90, 24), "?"),
    ] {
        assert_snapshot!(
            name,
            Browser::of(drive_with_edited_model(&edits), "運転.pcapng", size).after(keys)
        );
    }
}

/// The limit starts and ends as ff ff, which is −1 once its bytes are read as a signed number.
#[test]
fn a_signed_number_is_shown_and_compared_with_its_sign() {
    let edits = [
        (
            "follows = { channel = \"speed\", limit = \"atc_limit\" }",
            "",
        ),
        (
            "\"speed_limit\"\noffset = 6\nlength = 2\nbcd = true\nmax = 999\nblank = 0xffff",
            "\"number\"\noffset = 6\nlength = 2\nsigned = true",
        ),
    ];
    for search in [
        "/atc_limit<0\n",
        "/atc_limit=-1\n",
        "/atc_limit<speed_gauge\n",
    ] {
        let screen = Browser::of(drive_with_edited_model(&edits), DRIVE, (140, 40)).after(search);
        assert!(
            screen.contains("atc_limit -1") && screen.contains("match 2 of 2"),
            "{screen}"
        );
    }
}

#[test]
fn a_shows_preview_has_only_the_outputs() {
    let show = std::fs::read_to_string("captures/panel-test.csv").unwrap();
    for (width, height) in [(80, 24), (140, 40)] {
        let screen = Browser::of_show(&show, (width, height)).after("g6\n");
        assert!(!screen.contains("INPUTS") && !screen.contains("brake"));
        assert_snapshot!(format!("preview_{width}x{height}"), screen);
    }
}

#[test]
fn the_emergency_brake_has_a_mark_of_its_own_at_either_end_of_a_handle() {
    assert_snapshot!(
        "emergency",
        Browser::open("shinkansen-sweep.pcapng", 80, 24).after("/brake=emergency\n++")
    );
    let log = "time,endpoint,data\n0,0x81,01 09 00 00\n1,0x81,01 01 00 00\n1.001,0x81,01 09 00 00\n9,0x81,01 0a 00 00\n";
    let screen =
        Browser::of(opened(log, Model::by_name("mtc-p4b7")), "mtc.csv", (80, 24)).after("");
    assert!(screen.contains("██e██"), "{screen}");
}

#[test]
fn a_preview_has_the_rows_notes_as_text_and_enter_still_gives_the_bytes() {
    let show = "time,channel,value,note\n\
                0,speed,0,At the platform\n\
                0,door_lamp,on,\"Doors shut,\n\x1b[2J at last\"\n\
                2,speed,10,\n\
                4,speed,20,出発進行\n\
                6,speed,0,\n";
    let mut browser = Browser::of_show(show, (80, 24));
    assert_snapshot!("notes", browser.after("g1\n"));
    let without_note = browser.after("g3\n");
    assert!(without_note.contains("no note") && !without_note.contains("出発進行"));
    let with_note = browser.after("g5\n");
    assert!(with_note.contains("出発進行") && !with_note.contains("setup"));
    assert!(browser.after("\n").contains("setup 40 09 0301 0000 0008"));
}

#[test]
fn a_ramps_steps_say_that_its_row_is_still_to_come() {
    let show = "time,speed,note\n0,0,\n10,~100,Top speed\n20,~0,At rest\n";
    let mut browser = Browser::of_show(show, (80, 24));
    let on_the_way = browser.after("g1\n");
    assert!(on_the_way.contains("Ramping to line 3: Top speed"));
    assert!(!on_the_way.contains("At rest"));
    let arrived = browser.after("g10\n");
    assert!(arrived.contains("│ Top speed") && !arrived.contains("Ramping"));
}

#[test]
fn the_curve_is_green_up_to_the_limit_and_red_above_it() {
    let mut drive = Browser::open(DRIVE, 140, 40).buffer();
    for cell in &mut drive.content {
        let is_curve = cell
            .symbol()
            .starts_with(|dots| ('⠁'..='⣿').contains(&dots));
        let initial = match cell.fg {
            _ if !is_curve => ' ',
            Color::Reset => '|',
            colour => colour.to_string().remove(0),
        };
        cell.set_char(initial);
    }
    let rows = drive
        .content
        .chunks(140)
        .map(|row| row.iter().map(Cell::symbol).collect::<String>());
    let rows: Vec<_> = rows
        .map(|row| row.trim_end().to_owned())
        .filter(|row| !row.is_empty())
        .collect();
    assert_snapshot!("curve_colours_by_initial", rows.join("\n"));
}

#[test]
fn a_read_that_was_cancelled_for_silence_is_no_fault() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_snapshot!("silence", browser.after("g58.5\n"));
    assert!(
        browser.buffer().content[17 * 80..]
            .iter()
            .all(|cell| cell.fg != Color::Red)
    );
}

#[test]
fn every_button_of_a_model_has_a_letter_of_its_own_which_the_help_names() {
    let screen = Browser::open("shinkansen-sweep.pcapng", 80, 24).after("/select=pressed\n+++");
    assert_snapshot!("start_and_select", screen);
    for (file, letters) in [
        (
            "ryojohen-sweep.pcapng",
            "H horn  A announce  C camera  R right_doors  L left_doors  T select  S start",
        ),
        ("mtc-macos.pcapng", "T ats  H a_hard  S start  L select"),
    ] {
        let help = Browser::open(file, 140, 40).after("?");
        assert!(
            letters.split("  ").all(|letter| help.contains(letter)),
            "{help}"
        );
    }
}
