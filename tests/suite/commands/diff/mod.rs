//! `diff` compares two sides' `values`, their states `over_time`, and the `habits` of their hosts.

mod habits;
mod over_time;
mod values;
