//! Transfer logs, from `transfers`, a `printf` or a spreadsheet.
//!
//! `columns` has what a row can say, `saving` the ways to store it, and `consoles` what a logger
//! puts around it. `mistakes` has the messages, and `round_trips` the logs that denshark writes or
//! converts.

mod columns;
mod consoles;
mod mistakes;
mod round_trips;
mod saving;

use crate::support::{drive, run_on};
use crate::traffic::text;

const REPORT: &str = "1c 12 ff 08 00 00";

fn log() -> String {
    format!("time,setup,data\n{}", text::transfer_rows(&drive().steps))
}

fn transfers(log: &str, columns: &str) -> Vec<String> {
    run_on("transfers --all --format csv", log.as_bytes())
        .ok()
        .columns(columns)
}

fn each_line(log: &str, change: impl Fn(Vec<&str>) -> String) -> String {
    log.lines()
        .map(|line| change(line.split(',').collect()) + "\n")
        .collect()
}

fn listed_payloads(log: &str) -> Vec<String> {
    run_on("transfers --all --format csv", log.as_bytes())
        .ok()
        .columns("time setup data")
}
