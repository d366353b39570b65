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
    /// The kind's severity, its name in the output (which scripts rely on), and a title for people.
    pub const fn facts(self) -> (Severity, &'static str, &'static str) {
        use Severity::{Error, Note, Warning};
        match self {
            Self::UnknownValue => (Error, "unknown-value", "a value in no table"),
            Self::InvalidBcd => (Error, "invalid-bcd", "invalid BCD"),
            Self::LedCount => (Error, "led-count", "an LED count out of range"),
            Self::WrongMarker => (Error, "wrong-marker", "a wrong constant byte"),
            Self::UnknownFunction => (Error, "unknown-function", "an output function in no table"),
            Self::WrongLength => (Error, "wrong-length", "a payload of the wrong length"),
            Self::NearRequest => (Error, "near-request", "a nearly right output request"),
            Self::RefusedOutput => (Warning, "refused-output", "a refused output"),
            Self::TimedOutOutput => (Warning, "timed-out-output", "an output that timed out"),
            Self::UnknownRequest => (Warning, "unknown-request", "an unknown request"),
            Self::FailedRead => (Warning, "failed-read", "data from a read that failed"),
            Self::StuckToggle => (
                Warning,
                "stuck-toggle",
                "a report that repeats the last data toggle",
            ),
            Self::UnusedBits => (Warning, "unused-bits", "unused bits set"),
            Self::MotorLeftOn => (Warning, "motor-left-on", "a motor left running at the end"),
            Self::CutPayload => (Warning, "cut-payload", "a payload cut short by the capture"),
            Self::CutPackets => (
                Warning,
                "cut-packets",
                "packets cut short by the snapshot length",
            ),
            Self::DroppedPackets => (
                Warning,
                "dropped-packets",
                "packets dropped by the capturing program",
            ),
            Self::BadPackets => (
                Warning,
                "bad-packets",
                "packets with a bad CRC, PID or header",
            ),
            Self::CutFile => (Warning, "cut-file", "a file cut short"),
            Self::GaugeMismatch => (
                Note,
                "gauge-mismatch",
                "a gauge that disagrees with the readouts",
            ),
            Self::FunctionFirst => (Note, "function-first", "the function-first byte order"),
        }
    }

    pub const fn severity(self) -> Severity {
        self.facts().0
    }
}
