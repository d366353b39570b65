use anyhow::Result;

use crate::cli::destination::{Destination, Reports};
use crate::cli::flags::parse_table_model;
use crate::cli::output::Format;
use crate::cli::{json, messages};
use crate::hardware::{self, ProbedDevice};
use crate::model::{Catalogue, Model, TaitoProduct};

const TITLES: [&str; 5] = ["device", "id", "model", "state", "product"];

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
            _ => out.table(0, &TITLES, devices.iter().map(row)),
        }
        out.finish()?;
        for device in devices {
            if device.may_be_controller
                && let Some(trouble) = device.trouble
            {
                messages::warning(trouble);
            }
        }
        Ok(())
    }
}

fn row(device: &ProbedDevice) -> Vec<String> {
    let model = device.model.map_or("-", |model| model.name());
    let product = match (device.model, TaitoProduct::of(device.id)) {
        (Some(model), _) => model.title,
        (None, Some(product)) => product.description(),
        (None, None) => "no known controller",
    };
    vec![
        device.address.to_string(),
        device.id.to_string(),
        model.into(),
        device.state().into(),
        product.into(),
    ]
}
