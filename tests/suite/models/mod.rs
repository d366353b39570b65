//! How payloads become values.
//!
//! `identification` decides which model a device has. `built_in` checks the models' tables, and
//! `departures` the traffic that does not quite fit them. `adapters` report on another endpoint.
//! `files`, `hid` and `raw` are the other kinds of model.

mod adapters;
mod built_in;
mod departures;
mod files;
mod hid;
mod identification;
mod raw;
