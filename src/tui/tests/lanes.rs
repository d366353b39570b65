//! What the lanes show of brief changes and of overspeed, and which of them get the room.

use insta::assert_snapshot;
use ratatui::style::{Color, Modifier};

use super::{Browser, DRIVE, SIZES, opened};
use crate::model::Model;
use crate::tui::app::{Colours, Load};

/// The speed is under the limit for 4 s, at it for 4 s, and over it for 4 s.
const SPEEDING: &str = "time,speed,atc_limit\n0,20,80\n4,80,\n8,81,\n12,,\n";

/// A lane's last row, without its name, its value and the cab.
fn trace_of(screen: &str, name: &str) -> String {
    let is_lane = |line: &&str| line.starts_with(&format!(" {name} "));
    let row = screen.lines().find(is_lane).expect(screen);
    row.split_whitespace().nth(2).unwrap().replace('│', "")
}

/// The marks in the lane of a lamp that is switched at these times of a two-minute show.
fn lamp_marks(first: &str, times: &[f64]) -> String {
    let mut show = format!("time,speed,door_lamp\n0,0,{first}\n");
    let mut value = first;
    for time in times {
        value = if value == "on" { "off" } else { "on" };
        show += &format!("{time},,{value}\n");
    }
    show += "120,,\n";
    // Without the cab, this width gives each column two seconds.
    let screen = Browser::of_show(&show, (79, 24)).after("c");
    let mut marks: Vec<char> = trace_of(&screen, "door_lamp").chars().collect();
    marks.dedup();
    marks.into_iter().collect()
}

#[test]
fn only_a_column_in_which_a_lamp_stays_on_is_a_full_bar() {
    let blinks: Vec<f64> = (1..=10)
        .map(|tenth| 50.0 + f64::from(tenth) / 10.0)
        .collect();
    assert_eq!(lamp_marks("on", &[]), "▆");
    assert_eq!(lamp_marks("on", &[50.5, 51.0]), "▆▂▆");
    assert_eq!(lamp_marks("on", &[51.0, 53.0]), "▆▖▗▆");
    assert_eq!(lamp_marks("on", &blinks), "▆║▆");
    assert_eq!(lamp_marks("off", &[50.5, 50.501]), "_╻_");
    assert_eq!(lamp_marks("off", &[51.9, 52.1]), "_▕▏_");
    assert_eq!(lamp_marks("off", &[50.5, 53.5]), "_▗▖_");
    assert_eq!(lamp_marks("off", &[51.0, 57.0]), "_▗▆▖_");
}

#[test]
fn a_gap_of_two_seconds_shows_in_a_show_of_two_minutes() {
    let show = "time,speed,door lamp\n0,0,on\n50,,off\n52,,on\n120,,\n";
    assert_snapshot!("brief_gap", Browser::of_show(show, (120, 35)).after(""));
}

#[test]
fn on_the_lane_that_buttons_share_only_a_held_one_is_reversed() {
    let drive = "time,model,button_a\n0,shinkansen,released\n10.1,,pressed\n10.2,,released\n\
                 20.5,,pressed\n24.5,,released\n61,,\n";
    let mut browser = Browser::of_show(drive, (80, 18));
    browser.press("c");
    let buffer = browser.buffer();
    let letters = buffer.content.iter().filter(|cell| cell.symbol() == "A");
    let are_reversed: Vec<bool> = letters
        .map(|cell| cell.modifier.contains(Modifier::REVERSED))
        .collect();
    assert_eq!(are_reversed, [false, false, true, true, true, false]);
}

#[test]
fn only_a_held_direction_is_reversed() {
    let drive = "time,model,dpad\n0,shinkansen,center\n10.1,,up\n10.11,,center\n\
                 20.5,,up\n23.5,,center\n23.51,,up\n26.5,,center\n61,,\n";
    let mut browser = Browser::of_show(drive, (80, 24));
    browser.press("c");
    let buffer = browser.buffer();
    let lanes = browser.app.screen().lanes;
    let cells = lanes.positions().map(|position| &buffer[position]);
    let are_reversed: Vec<bool> = cells
        .filter(|cell| cell.symbol() == "↑")
        .map(|cell| cell.modifier.contains(Modifier::REVERSED))
        .collect();
    let expected = [false, false, true, true, false, true, true, false];
    assert_eq!(are_reversed, expected);
}

#[test]
fn only_an_emergency_that_fills_its_column_is_a_capital() {
    let drive = "time,model,brake\n0,shinkansen,released\n10.1,,emergency\n10.11,,released\n\
                 20.5,,emergency\n23.5,,released\n61,,\n";
    let screen = Browser::of_show(drive, (80, 24)).after("c");
    assert!(screen.contains("_e_________eEEe_"), "{screen}");
}

#[test]
fn the_speeds_scale_spans_what_is_in_view() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert!(browser.after("").contains("scale 0–300"));
    assert_snapshot!("overspeed_fitted", browser.after("/speed>atc_limit\nMF"));
}

#[test]
fn the_lanes_are_empty_while_the_controller_is_away() {
    let log = "time,setup,data,status\n0,,1c12ff080000,ok\n20.5,,,gone\n\
               30.5,,1c12ff080000,ok\n61,,1c12ff080000,ok\n";
    let scan = opened(log, Model::by_name("shinkansen"));
    let screen = Browser::of(scan, "log.csv", (80, 24)).after("c");
    let gap = format!("{}{}{}", "_".repeat(20), " ".repeat(9), "_".repeat(31));
    assert!(screen.contains(&gap), "{screen}");
}

#[test]
fn without_colour_the_help_names_none() {
    let mut browser = Browser::open(DRIVE, 80, 60);
    browser.app.colours = Colours::Off;
    let help = browser.after("?");
    assert!(help.contains("between notches"));
    for colour in ["cyan", "magenta", "yellow"] {
        assert!(!help.contains(colour), "{colour}");
    }
}

#[test]
fn the_curve_stands_out_only_where_it_is_above_the_limit() {
    for colours in [Colours::On, Colours::Off] {
        let mut browser = Browser::of_show(SPEEDING, (79, 24));
        browser.app.colours = colours;
        browser.press("c");
        let buffer = browser.buffer();
        let screen = browser.app.screen();
        let plot = screen.plot(screen.strips[0].area);
        let mut columns = Vec::new();
        for position in plot.positions() {
            let cell = &buffer[position];
            assert_ne!(cell.fg, Color::Yellow);
            if cell.fg == Color::Red || cell.modifier.contains(Modifier::REVERSED) {
                columns.push(position.x - plot.x);
            }
        }
        // There are five columns to a second, and each edge is a microsecond late.
        assert_eq!(columns, Vec::from_iter(39..60), "{colours:?}");
    }
}

#[test]
fn the_cab_says_by_how_much_the_speed_is_over() {
    let mut browser = Browser::of_show(SPEEDING, (80, 24));
    assert!(!browser.after("g7\n").contains(" over "));
    assert_snapshot!("one_over", browser.after("g9\n"));
    let unlimited = "time,speed,atc_limit\n0,20,blank\n4,,\n";
    let screen = Browser::of_show(unlimited, (80, 24)).after("");
    assert!(!screen.contains(" over "));
}

#[test]
fn buttons_that_never_change_give_their_rows_to_the_speed_where_rows_are_short() {
    let speed_height = |browser: &Browser| {
        let strips = browser.app.screen().strips;
        let speed = strips.iter().find(|strip| strip.lane.overlay.is_some());
        speed.unwrap().area.height
    };
    // The drive leaves the D-pad and four of the buttons alone.
    let mut browser = Browser::open(DRIVE, 140, 40);
    let screen = browser.after("");
    assert!(screen.contains("(5 more)") && !screen.contains(" button_b "));
    let with_their_rows = speed_height(&browser);
    assert!(browser.after("a").contains(" button_b "));
    assert_eq!(with_their_rows, speed_height(&browser) + 5);

    let tall = Browser::open(DRIVE, 140, 70).after("");
    assert!(tall.contains(" button_b "));
    let mut live = Browser::open(DRIVE, 140, 40);
    live.app.load = Load::Live;
    assert!(live.after("").contains(" button_b "));
}

#[test]
fn the_help_explains_every_mark_on_the_screen() {
    let is_dots = |glyph: char| ('⠁'..='⣿').contains(&glyph);
    // Frames, large digits and arrows explain themselves, and one bar stands for every height.
    let is_obvious = |glyph: char| "─┬┯┌┏┓┗┛━┣┫╸╺╹–…↘↓↙←↖▇".contains(glyph);
    for file in [DRIVE, "shinkansen-faulty.pcapng", "type2-sweep.pcapng"] {
        let help = Browser::open(file, 80, 60).after("?");
        let legend = help.split_once("Above the lanes").unwrap().1;
        let legend = legend.split_once("any key closes").unwrap().0;
        let explained: String = legend
            .lines()
            .flat_map(|line| line.chars().skip(4).take(72))
            .collect();
        for (width, height) in SIZES {
            let screen = Browser::open(file, width, height).after("/door_lamp=on\nmLL");
            let lanes_and_cab = screen.split_once(" Events ").unwrap().0;
            for glyph in lanes_and_cab.chars() {
                let needs_no_entry = glyph.is_ascii() || is_dots(glyph) || is_obvious(glyph);
                assert!(needs_no_entry || explained.contains(glyph), "{glyph}");
            }
        }
    }
    let scrolled = Browser::open(DRIVE, 80, 24).after(&format!("?{}", "j".repeat(30)));
    assert_snapshot!("marks_explained", scrolled);
}
