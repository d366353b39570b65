//! One file per controller.
//!
//! The tables' facts come from Marc Riera's Train Controller Database, and from logs and drivers
//! for real hardware. `docs/protocols.md` says which is which.

mod common;
mod dgoc44u;
mod mtc;
mod ryojohen;
mod shinkansen;
mod type2;

use super::Model;

pub(super) static MODELS: &[&Model] = &[
    &type2::MODEL,
    &shinkansen::MODEL,
    &ryojohen::MODEL,
    &dgoc44u::MODEL,
    &mtc::P4B7,
    &mtc::P4B2B7,
    &mtc::P5B7,
    &mtc::P13B7,
    &mtc::TRAIN_MASCON,
];
