//! A search's matches: their shading, their lengths, and marking one as the range.

use insta::assert_snapshot;
use ratatui::style::Modifier;

use super::{Browser, DRIVE, SIZES, opened};
use crate::time::Time;
use crate::timeline::Filter;
use crate::tui::app::{App, Colours, Effect};
use crate::tui::loader::load;
use crate::tui::store::Batch;

/// The speed is over 100 from 10 to 14 s, and from 30 s to the end at 40 s.
const SHOW: &str = "time,speed\n0,50\n10,120\n12,130\n14,90\n30,110\n40,\n";
const AXIS_ROW: u16 = 2;

impl Browser {
    fn notice_after(&mut self, keys: &str) -> String {
        self.press(keys);
        self.app.notice.clone().unwrap().text
    }

    /// The whole seconds at which the shaded columns of the axis begin.
    fn shaded_seconds(&mut self) -> Vec<i64> {
        let buffer = self.buffer();
        let screen = self.app.screen();
        let mut seconds = Vec::new();
        for column in 0..screen.columns() {
            let cell = &buffer[(screen.gutter + column as u16, AXIS_ROW)];
            if cell.modifier.contains(Modifier::REVERSED) {
                let edge = self.app.viewport.edge(column, screen.columns());
                seconds.push(edge.as_micros() / 1_000_000);
            }
        }
        seconds.dedup();
        seconds
    }
}

#[test]
fn the_samples_overspeeds_are_shaded_and_summed_up() {
    for (width, height) in SIZES {
        let screen = Browser::open(DRIVE, width, height).after("/speed>atc_limit\n");
        assert!(screen.contains("match 1 of 3, 4.9 s; 18.6 s in all"));
        assert_snapshot!(format!("overspeed_{width}x{height}"), screen);
    }
}

#[test]
fn every_match_is_shaded_with_or_without_colour_until_escape() {
    for colours in [Colours::On, Colours::Off] {
        // This width gives the 40 s a column for each half second.
        let mut browser = Browser::of_show(SHOW, (99, 24));
        browser.app.colours = colours;
        browser.press("c/speed>100\n");
        // Each edge is a microsecond late, so a match begins at the very end of a column.
        let expected: Vec<i64> = (9..14).chain(29..40).collect();
        assert_eq!(browser.shaded_seconds(), expected);
        browser.press("M\x1b");
        assert_eq!(browser.shaded_seconds(), expected);
        browser.press("\x1b");
        assert_eq!(browser.shaded_seconds(), [0; 0]);
    }
}

#[test]
fn the_last_match_lasts_until_the_end_and_a_change_has_no_length() {
    let mut browser = Browser::of_show(SHOW, (80, 24));
    let first = browser.notice_after("/speed>100\n");
    assert!(first.contains("match 1 of 2, 4 s; 14 s in all"), "{first}");
    assert!(browser.notice_after("n").contains("match 2 of 2, 10 s;"));
    assert_eq!(
        browser.notice_after("0/speed rises\n"),
        "speed rises: match 1 of 3"
    );
    assert!(browser.notice_after("M").contains("no length"));
}

#[test]
fn a_match_ends_at_an_unplug() {
    let log = "time,device,setup,data,status\n\
               0,1.3,8006000100001200,12011001ff000008e40a0500020101020301,ok\n\
               1,1.3,,fb12ff080000,ok\n\
               3.5,1.3,,,gone\n\
               9,1.4,,00,ok\n";
    let notice = Browser::of_show(log, (80, 24)).notice_after("/brake=emergency\n");
    assert!(notice.contains("1 of 1, 2.5 s; 2.5 s in all"), "{notice}");
}

#[test]
fn an_unplug_forgets_the_values_whatever_follows_it() {
    let speeding = "40 09 0301 0000 0008,00 00 80 00 42 01 00 01";
    let report = ",1c12ff080000,ok";
    let start = format!("time,setup,data,status\n0,{report}\n1,{speeding},ok\n4,,,gone\n");
    let back = format!("10,{report}\n15,{report}\n");
    let sent_again = format!("10,{report}\n12,{speeding},ok\n15,{report}\n");
    let back_by_output = format!("10,{speeding},ok\n15,{report}\n");
    for (rest, expected) in [
        ("15,,,gone\n", "1 of 1, 3 s; 3 s in all"),
        (&back, "1 of 1, 3 s; 3 s in all"),
        (&sent_again, "1 of 2, 3 s; 6 s in all"),
        (&back_by_output, "1 of 2, 3 s; 8 s in all"),
    ] {
        let mut browser = Browser::of_show(&format!("{start}{rest}"), (80, 24));
        let notice = browser.notice_after("0/speed>atc_limit\n");
        assert!(notice.contains(expected), "{notice}");
        assert!(browser.after("g7\n").to_lowercase().contains("unplugged"));
    }
}

#[test]
fn one_key_marks_the_match_at_the_cursor_for_fitting_and_replaying() {
    let mut browser = Browser::of_show(SHOW, (80, 24));
    assert!(browser.notice_after("M").starts_with("Press / to search"));
    let outside = browser.notice_after("/speed>100\ng20\nM");
    assert!(outside.contains("in no match") && browser.app.mark.is_none());

    assert_snapshot!("match_marked", browser.after("g13\nM"));
    browser.press("F");
    assert_eq!(browser.app.viewport.start, Time::from_millis(10_000));
    assert_eq!(browser.app.viewport.span, Time::from_millis(4000));
    let Some(Effect::Replay(plan)) = browser.press("r") else {
        panic!("nothing is replayed");
    };
    assert_eq!(plan.length(), Time::from_millis(4000));
}

#[test]
fn the_matches_follow_a_reload_and_go_where_their_channel_is_not() {
    let mut browser = Browser::of_show(SHOW, (99, 24));
    browser.press("c/speed>100\n");
    browser.reload(opened("time,speed\n0,0\n20.2,101\n21.7,0\n40,\n", None));
    assert_eq!(browser.shaded_seconds(), [20, 21]);
    browser.press("R");
    assert_eq!(browser.shaded_seconds(), [0; 0]);
}

#[test]
fn a_live_captures_later_matches_are_found_as_they_come() {
    let app = App::new("it".to_owned(), None, Filter::default(), Colours::On);
    let mut browser = Browser {
        app,
        size: (80, 24),
    };
    load(&mut opened(SHOW, None), |mut batch| {
        for arrival in std::mem::take(&mut batch.arrivals) {
            browser.app.receive(Batch {
                arrivals: vec![arrival],
                remarks: Vec::new(),
                ..batch
            });
            browser.press("/speed>100\n");
        }
        browser.app.receive(batch);
        true
    });
    let notice = browser.notice_after("$N");
    assert!(notice.contains("match 2 of 2, 10 s; 14 s"), "{notice}");
}
