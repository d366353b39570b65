//! The ways in which traffic can depart from the protocol, and how serious each is.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// `check` lists its findings in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FindingKind {
    UnknownValue,
    InvalidBcd,
    LedCount,
    WrongMarker,
    UnknownFunction,
    WrongLength,
    NearRequest,
    RefusedOutput,
    TimedOutOutput,
    UnknownRequest,
    FailedRead,
    StuckToggle,
    UnusedBits,
    MotorLeftOn,
    CutPayload,
    CutPackets,
    DroppedPackets,
    BadPackets,
    CutFile,
    GaugeMismatch,
    FunctionFirst,
}

impl FindingKind {
    pub const fn severity(self) -> Severity {
        match self {
            Self::UnknownValue
            | Self::InvalidBcd
            | Self::LedCount
            | Self::WrongMarker
            | Self::UnknownFunction
            | Self::WrongLength
            | Self::NearRequest => Severity::Error,
            Self::RefusedOutput
            | Self::TimedOutOutput
            | Self::UnknownRequest
            | Self::FailedRead
            | Self::StuckToggle
            | Self::UnusedBits
            | Self::MotorLeftOn
            | Self::CutPayload
            | Self::CutPackets
            | Self::DroppedPackets
            | Self::BadPackets
            | Self::CutFile => Severity::Warning,
            Self::GaugeMismatch | Self::FunctionFirst => Severity::Note,
        }
    }

    /// The name in the output, which scripts rely on.
    pub const fn name(self) -> &'static str {
        match self {
            Self::UnknownValue => "unknown-value",
            Self::InvalidBcd => "invalid-bcd",
            Self::LedCount => "led-count",
            Self::WrongMarker => "wrong-marker",
            Self::UnknownFunction => "unknown-function",
            Self::WrongLength => "wrong-length",
            Self::NearRequest => "near-request",
            Self::RefusedOutput => "refused-output",
            Self::TimedOutOutput => "timed-out-output",
            Self::UnknownRequest => "unknown-request",
            Self::FailedRead => "failed-read",
            Self::StuckToggle => "stuck-toggle",
            Self::UnusedBits => "unused-bits",
            Self::MotorLeftOn => "motor-left-on",
            Self::CutPayload => "cut-payload",
            Self::CutPackets => "cut-packets",
            Self::DroppedPackets => "dropped-packets",
            Self::BadPackets => "bad-packets",
            Self::CutFile => "cut-file",
            Self::GaugeMismatch => "gauge-mismatch",
            Self::FunctionFirst => "function-first",
        }
    }

    /// A few words for people.
    pub const fn title(self) -> &'static str {
        match self {
            Self::UnknownValue => "a value in no table",
            Self::InvalidBcd => "invalid BCD",
            Self::LedCount => "an LED count out of range",
            Self::WrongMarker => "a wrong constant byte",
            Self::UnknownFunction => "an output function in no table",
            Self::WrongLength => "a payload of the wrong length",
            Self::NearRequest => "a nearly right output request",
            Self::RefusedOutput => "a refused output",
            Self::TimedOutOutput => "an output that timed out",
            Self::UnknownRequest => "an unknown request",
            Self::FailedRead => "data from a read that failed",
            Self::StuckToggle => "a report that repeats the last data toggle",
            Self::UnusedBits => "unused bits set",
            Self::MotorLeftOn => "a motor left running at the end",
            Self::CutPayload => "a payload cut short by the capture",
            Self::CutPackets => "packets cut short by the snapshot length",
            Self::DroppedPackets => "packets dropped by the capturing program",
            Self::BadPackets => "packets with a bad CRC, PID or header",
            Self::CutFile => "a file cut short",
            Self::GaugeMismatch => "a gauge that disagrees with the readouts",
            Self::FunctionFirst => "the function-first byte order",
        }
    }
}
