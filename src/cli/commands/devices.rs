use anyhow::Result;

use crate::cli::destination::{Destination, Reports};
use crate::cli::flags::parse_table_model;
use crate::cli::output::Format;
use crate::cli::{json, messages};
use crate::hardware::{self, ProbedDevice};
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
        let devices = hardware::probe_devices(catalogue, self.all)?;
        match format {
            Format::Json => out.json(&json::Devices::new(&devices)),
            _ if devices.is_empty() => out.line("No controller is attached."),
            _ => out.table(
                0,
                &["device", "id", "model", "state", "product"],
                devices.iter().map(row),
            ),
        }
        out.finish()?;
        let controllers = devices
            .into_iter()
            .filter(|device| device.may_be_controller);
        controllers
            .filter_map(|device| device.trouble)
            .for_each(messages::warning);
        Ok(())
    }
}

fn row(
    device @ ProbedDevice {
        address, id, model, ..
    }: &ProbedDevice,
) -> Vec<String> {
    let unknown = TaitoProduct::of(*id).map_or("no known controller", TaitoProduct::description);
    let (model, product) = model.map_or(("-", unknown), |model| (model.name(), model.title));
    vec![
        address.to_string(),
        id.to_string(),
        model.into(),
        device.state().into(),
        product.into(),
    ]
}
