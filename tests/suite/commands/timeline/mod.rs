//! `timeline` gives the rows that its `filters` select, or the state `when` a search matches. Besides text
//! and tables, it writes `wide` tables, `vcd` waveforms and `svg` charts, and `formats` has what concerns
//! them all.

mod filters;
mod formats;
mod svg;
mod vcd;
mod when;
mod wide;
