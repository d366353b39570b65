//! The flags of the commands that use an attached controller.

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::messages;
use crate::config;
use crate::hardware::{Connection, DeviceError, DeviceQuery, Purpose};
use crate::model::PairOrder;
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
        if let Some(warning) = connection.power_warning() {
            messages::say(warning);
        }
        if is_to_send && let Some(disclosure) = connection.disclosure() {
            messages::note(disclosure);
        }
        Ok(connection)
    }
}

#[derive(Args, Debug)]
pub(super) struct OrderFlag {
    /// The order of a Type 2 output's two bytes, for sequences, settings and --no-rumble [default:
    /// DENSHARK_TYPE2_ORDER, or what selftest saved, or status-first]
    #[arg(long, value_name = "ORDER", value_parser = order_parser(), ignore_case = true)]
    type2_order: Option<PairOrder>,
}

impl OrderFlag {
    pub fn is_given(&self) -> bool {
        self.type2_order.is_some()
    }

    /// The order that the user has stated. The flag beats the lasting settings.
    pub fn stated(&self) -> Result<Option<PairOrder>> {
        if self.is_given() {
            return Ok(self.type2_order);
        }
        config::stated_order(messages::say)
    }
}

fn order_parser() -> impl TypedValueParser<Value = PairOrder> {
    PossibleValuesParser::new(PairOrder::BOTH.map(PairOrder::name))
        .map(|name| PairOrder::named(&name).unwrap_or_default())
}
