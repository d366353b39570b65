//! The mouse.

use crossterm::event::MouseButton::Left;
use crossterm::event::MouseEventKind;
use insta::assert_snapshot;

use super::{Browser, DRIVE};
use crate::tui::app::Effect;

impl Browser {
    /// Presses the button in the first column, moves through the others, and lets go.
    fn drag(&mut self, row: u16, columns: &[u16]) {
        self.point(MouseEventKind::Down(Left), columns[0], row);
        for column in &columns[1..] {
            self.point(MouseEventKind::Drag(Left), *column, row);
        }
        self.point(MouseEventKind::Up(Left), columns[columns.len() - 1], row);
    }

    /// The mark and the cursor, in whole seconds.
    fn range(&self) -> Option<[i64; 2]> {
        Some([self.app.mark?, self.app.cursor].map(|time| time.as_micros() / 1_000_000))
    }
}

// At 80×24 the drive's 62.2 s lie in the 35 columns from 19 on, and no drag starts on a press.
const AXIS_ROW: u16 = 2;
const BUTTONS_ROW: u16 = 6;

#[test]
fn a_click_finds_the_press_and_the_wheel_zooms() {
    let mut browser = Browser::open(DRIVE, 140, 40);
    let screen = browser.after("");
    let (row, line) = screen
        .lines()
        .enumerate()
        .find(|(_, line)| line.starts_with(" button_start"))
        .unwrap();
    let column = line.chars().position(|cell| cell == '▕').unwrap() as u16;
    browser.point(MouseEventKind::Down(Left), column, row as u16);
    assert_eq!(browser.frame_after(""), 119);
    browser.point(MouseEventKind::ScrollUp, column, row as u16);
    assert!(browser.after("").contains("31.1 s of 1:02"));
}

#[test]
fn dragging_over_the_lanes_marks_a_range_that_can_be_replayed() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.drag(BUTTONS_ROW, &[25, 30, 39]);
    assert_eq!(browser.range(), Some([10, 35]));
    assert_snapshot!("dragged", browser.after(""));
    browser.drag(BUTTONS_ROW, &[39, 25]);
    assert_eq!(browser.range(), Some([35, 10]));
    assert!(
        matches!(browser.press("r"), Some(Effect::Replay(plan)) if plan.length().as_secs_f64().round() == 25.0)
    );
}

#[test]
fn a_drag_past_either_edge_reaches_the_end_of_the_window() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.drag(BUTTONS_ROW, &[25, 79]);
    assert_eq!(browser.app.cursor, browser.app.store.end);
    browser.drag(BUTTONS_ROW, &[25, 0]);
    assert_eq!(browser.app.cursor, browser.app.store.start);
}

#[test]
fn a_slipping_click_or_a_drag_along_the_axis_marks_nothing() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.drag(BUTTONS_ROW, &[25, 26, 25]);
    assert_eq!(browser.range(), None);
    browser.press("m");
    browser.drag(AXIS_ROW, &[30, 39]);
    assert_eq!(browser.range(), Some([10, 35]));
}
