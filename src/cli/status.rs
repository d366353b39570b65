//! The exit statuses.

use crate::hardware::{DeviceError, RecordError};
use crate::signals::{INTERRUPTED, Interrupted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Status {
    Done = 0,
    /// `check` found an error, or `diff` a difference.
    Found = 1,
    BadInput = 2,
    HardwareTrouble = 3,
    Interrupted = INTERRUPTED,
}

impl Status {
    pub fn of(error: &anyhow::Error) -> Self {
        let ended_recording = matches!(error.downcast_ref(), Some(RecordError::Device(_)));
        if error.is::<Interrupted>() {
            Self::Interrupted
        } else if error.is::<DeviceError>() || ended_recording {
            Self::HardwareTrouble
        } else {
            Self::BadInput
        }
    }
}
