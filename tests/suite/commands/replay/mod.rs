//! What `replay` would send, as its dry run lists it.
//!
//! - `captures`, `sequences`: its two sources.
//! - `no_rumble`, `translate`, `byte_order`: what changes the outputs.
//! - `motor_time`: how long a motor runs.
//! - `doubts`: the warnings about a show.

mod byte_order;
mod captures;
mod doubts;
mod motor_time;
mod no_rumble;
mod sequences;
mod translate;

use crate::support::run_on;

const CLEAR: &str = "0x00000000ffffffff";

/// Some columns of a dry run, its closing reset included.
fn listed(flags: &str, capture: &[u8], columns: &str) -> Vec<String> {
    run_on(&format!("replay --dry-run --format csv {flags}"), capture)
        .ok()
        .columns(columns)
}
