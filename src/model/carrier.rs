//! The endpoint or the request that a stream travels on.

use std::fmt;

use crate::usb::{Direction, Endpoint, Setup};

/// How a stream's payloads travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// Interrupt transfers.
    Endpoint(Endpoint),
    /// A class or vendor request. Any channels in its `wValue` or `wIndex` replace those bits.
    Request(Setup),
}

impl Carrier {
    pub const fn direction(self) -> Direction {
        match self {
            Self::Endpoint(endpoint) => endpoint.direction(),
            Self::Request(setup) => setup.direction(),
        }
    }

    /// Whether the carrier carries reports, and not outputs or the answers to requests.
    pub const fn is_input_endpoint(self) -> bool {
        matches!(self, Self::Endpoint(_)) && matches!(self.direction(), Direction::Input)
    }

    /// Whether two are the same endpoint, or requests of the same type and code.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Request(a), Self::Request(b)) => {
                a.request_type == b.request_type && a.request == b.request
            }
            (Self::Endpoint(a), Self::Endpoint(b)) => a == b,
            _ => false,
        }
    }
}

/// The stream's name: `ep81` or `req4009`.
impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Endpoint(endpoint) => write!(f, "ep{:02x}", endpoint.0),
            Self::Request(setup) => write!(f, "req{:02x}{:02x}", setup.request_type, setup.request),
        }
    }
}
