use anyhow::Result;
use serde_json::json;

use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::{messages, table};
use crate::hardware::{self, Attached, Error};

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
    #[command(flatten)]
    destination: Destination<Reports>,
}

impl Devices {
    pub fn run(self) -> Result<()> {
        let (format, mut out) = self.destination.open(&[])?;
        if self.udev_rules {
            out.line(hardware::udev_rules());
            return out.finish();
        }
        let attached = hardware::attached()?;
        let probed: Vec<(&Attached, Option<Error>)> =
            attached.iter().map(|found| (found, found.probe().err())).collect();
        let state = |trouble: &Option<Error>| trouble.as_ref().map_or("ready", Error::state);
        if format == Format::Json {
            let device = |(found, trouble): &(&Attached, Option<Error>)| {
                json!({
                    "device": found.address.to_string(),
                    "vid": format!("{:04x}", found.id.vendor),
                    "pid": format!("{:04x}", found.id.product),
                    "model": found.model.map(|model| model.name()),
                    "state": state(trouble),
                })
            };
            out.json(&json!({ "devices": probed.iter().map(device).collect::<Vec<_>>() }));
        } else if probed.is_empty() {
            out.line("No controller is attached.");
        } else {
            let row = |(found, trouble): &(&Attached, Option<Error>)| {
                let (model, product) = found
                    .model
                    .map_or(("-", "an unknown Taito product"), |model| (model.name(), model.title));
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
        probed.iter().filter_map(|(_, trouble)| trouble.as_ref()).for_each(messages::warning);
        Ok(())
    }
}
