//! `view` runs the browser in a `terminal`, and points elsewhere without one. The browser's screens
//! and keys are tested beside its code.

#[cfg(unix)]
mod terminal;

use crate::support::run;

#[test]
fn the_browser_without_a_terminal_points_to_timeline() {
    run("view shinkansen-drive.pcapng").ends(2, "denshark timeline");
}
