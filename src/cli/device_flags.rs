//! The flags of the commands that use an attached controller.

use anyhow::{Result, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::messages;
use crate::config::ORDER_VARIABLE;
use crate::hardware::{Connection, DeviceError, DeviceQuery, Purpose};
use crate::model::PairOrder;
use crate::text::{Quoted, same_name};
use crate::usb::{DeviceAddress, parse_address};

/// The flags that choose an attached controller.
#[derive(Args, Debug)]
pub(super) struct Target {
    /// The attached device to use, as `devices` lists it
    #[arg(long = "target", value_name = "BUS.ADDRESS", value_parser = parse_address)]
    pub address: Option<DeviceAddress>,
    /// Wait for the controller to be plugged in
    #[arg(long)]
    wait: bool,
}

impl Target {
    pub fn connect(&self, purpose: Purpose) -> Result<Connection> {
        let is_to_send = matches!(purpose, Purpose::Send { .. });
        let query = DeviceQuery {
            target: self.address,
            purpose,
        };
        let announce =
            |cause: &DeviceError| messages::note(format_args!("waiting for {}", cause.awaited()));
        let connection = if self.wait {
            query.wait(announce)?
        } else {
            query.connect()?
        };
        if is_to_send && let Some(disclosure) = connection.disclosure() {
            messages::note(disclosure);
        }
        Ok(connection)
    }
}

#[derive(Args, Debug)]
pub(super) struct OrderFlag {
    /// The order of a Type 2 output's two bytes, for sequences, settings and --no-rumble [default: DENSHARK_TYPE2_ORDER, or status-first]
    #[arg(long, value_name = "ORDER", value_parser = order_parser(), ignore_case = true)]
    type2_order: Option<PairOrder>,
}

impl OrderFlag {
    pub fn is_given(&self) -> bool {
        self.type2_order.is_some()
    }

    /// The order that the user has stated, with the flag or else in the environment.
    pub fn stated(&self) -> Result<Option<PairOrder>> {
        if self.is_given() {
            return Ok(self.type2_order);
        }
        let variable = std::env::var_os(ORDER_VARIABLE).unwrap_or_default();
        if variable.is_empty() {
            return Ok(None);
        }
        let name = variable.to_string_lossy();
        let Some(order) = order_named(&name) else {
            bail!(
                "{ORDER_VARIABLE} is {}; set it to status-first or function-first",
                Quoted(&name)
            );
        };
        Ok(Some(order))
    }
}

fn order_named(name: &str) -> Option<PairOrder> {
    PairOrder::BOTH
        .into_iter()
        .find(|order| same_name(order.name(), name))
}

fn order_parser() -> impl TypedValueParser<Value = PairOrder> {
    PossibleValuesParser::new(PairOrder::BOTH.map(PairOrder::name))
        .map(|name| order_named(&name).unwrap_or_default())
}
