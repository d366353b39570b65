use anyhow::Result;
use serde_json::json;

use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::flags::parse_table_model;
use crate::cli::{messages, table};
use crate::hardware::{self, Attached, DeviceError};
use crate::model::{Catalogue, Model, TaitoProduct};

/// Attached controllers, and whether they can be opened
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark devices
  denshark devices --udev-rules | sudo tee /etc/udev/rules.d/70-denshark.rules")]
pub(in crate::cli) struct Devices {
    /// Print the udev rules that give a Linux user access to the controllers
    #[arg(long, conflicts_with = "format")]
    udev_rules: bool,
    /// List other devices too, except keyboards, mice and hubs; `record --target` takes those
    #[arg(long, conflicts_with = "udev_rules")]
    all: bool,
    /// Also recognise devices by the ids in this model file
    #[arg(long, value_name = "FILE.toml", value_parser = parse_table_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    destination: Destination<Reports>,
}

impl Devices {
    pub fn run(self) -> Result<()> {
        let (format, mut out) = self.destination.open(&[], &[self.model])?;
        let catalogue = Catalogue::with(self.model);
        if self.udev_rules {
            out.line(hardware::udev_rules(catalogue));
            return out.finish();
        }
        let model_of = |found: &Attached| catalogue.models().find(|model| found.is(model));
        let mut attached = hardware::attached()?;
        attached.retain(|found| {
            found.may_be_controller()
                || model_of(found).is_some()
                || (self.all && found.forbidden_kind().is_none())
        });
        let probed: Vec<(&Attached, Option<DeviceError>)> =
            attached.iter().map(|found| (found, found.probe(model_of(found)).err())).collect();
        let state = |trouble: &Option<DeviceError>| trouble.as_ref().map_or("ready", DeviceError::state);
        if format == Format::Json {
            let device = |(found, trouble): &(&Attached, Option<DeviceError>)| {
                json!({
                    "device": found.address.to_string(),
                    "vid": format!("{:04x}", found.id.vendor),
                    "pid": format!("{:04x}", found.id.product),
                    "model": model_of(found).map(|model| model.name()),
                    "state": state(trouble),
                })
            };
            out.json(&json!({ "devices": probed.iter().map(device).collect::<Vec<_>>() }));
        } else if probed.is_empty() {
            out.line("No controller is attached.");
        } else {
            let row = |(found, trouble): &(&Attached, Option<DeviceError>)| {
                let (model, product) = model_of(found).map_or(
                    (
                        "-",
                        TaitoProduct::of(found.id).map_or("no known controller", TaitoProduct::description),
                    ),
                    |model| (model.name(), model.title),
                );
                vec![
                    found.address.to_string(),
                    found.id.to_string(),
                    model.to_owned(),
                    state(trouble).to_owned(),
                    product.to_owned(),
                ]
            };
            table::write(
                &mut out,
                0,
                &["device", "id", "model", "state", "product"],
                &probed.iter().map(row).collect::<Vec<_>>(),
            );
        }
        out.finish()?;
        let controllers =
            probed.iter().filter(|(found, _)| found.may_be_controller() || model_of(found).is_some());
        controllers.filter_map(|(_, trouble)| trouble.as_ref()).for_each(messages::warning);
        Ok(())
    }
}
