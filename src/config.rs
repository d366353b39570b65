//! The user's lasting settings.

pub(crate) const ORDER_VARIABLE: &str = "DENSHARK_TYPE2_ORDER";
