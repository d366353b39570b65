//! The `timeline` command.
//!
//! - `filters`: which rows it gives.
//! - `when`: the state as a search becomes true.
//! - `stretches`: how long a search stays true, for `--while`.
//! - `wide`, `vcd` and `svg`: wide tables, waveforms and charts.
//! - `formats`: what concerns every format.

mod filters;
mod formats;
mod stretches;
mod svg;
mod vcd;
mod when;
mod wide;
