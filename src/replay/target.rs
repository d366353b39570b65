//! Where the player sends its outputs, and how that can fail.

use crate::model::Request;

/// Why an output did not reach the device. The messages are for the second failure in a row.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SendError {
    #[error("the controller refused an output twice (stall)")]
    Stall,
    #[error("an output timed out twice")]
    Timeout,
    #[error("the controller twice took only part of an output (short write)")]
    Short,
    #[error("the controller was unplugged")]
    Unplugged,
    #[error("the controller has no interrupt endpoint {0:#04x} to send outputs to")]
    NoEndpoint(u8),
    #[error("an output failed twice ({0})")]
    Other(String),
}

impl SendError {
    /// What a stall of every output most likely means.
    pub const ADAPTER_HINT: &str =
        "if it is an adapter, it probably has no lamps or motors, and refuses every output";

    /// The cause in a word or two.
    pub fn cause(&self) -> String {
        match self {
            Self::Stall => "stall".to_owned(),
            Self::Timeout => "timeout".to_owned(),
            Self::Short => "short write".to_owned(),
            Self::Unplugged => "unplugged".to_owned(),
            Self::NoEndpoint(address) => format!("no endpoint {address:#04x}"),
            Self::Other(cause) => cause.clone(),
        }
    }

    pub fn advice(&self) -> &'static str {
        match self {
            Self::Unplugged => "plug it in again",
            // A stall is the device's own answer, so the cable works.
            Self::Stall => "unplug it and plug it in again",
            Self::NoEndpoint(_) => "check the endpoint that its model names",
            Self::Timeout | Self::Short | Self::Other(_) => "check the cable",
        }
    }
}

/// Something that takes outputs: a device, or the listing of a dry run.
pub(crate) trait OutputTarget {
    fn send(&self, request: &Request) -> Result<(), SendError>;

    /// Whether the device has left the system's list. Finding out can be slow.
    fn is_unplugged(&self) -> bool {
        false
    }

    /// Like [`Self::is_unplugged`], but first gives the system time to notice. It is asked only
    /// after the closing reset, which must not wait for it.
    fn was_just_unplugged(&self) -> bool {
        self.is_unplugged()
    }
}
