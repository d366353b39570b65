//! `extract` writes a `capture` of the controller alone, and leaves out `other_devices`.

mod capture;
mod other_devices;
