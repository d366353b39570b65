//! `diff` compares two sides' `values`, and the `habits` of their hosts.

mod habits;
mod values;
