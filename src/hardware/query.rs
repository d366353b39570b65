//! Picks the attached device that a command means.

use std::thread;
use std::time::Duration;

use super::{Attached, Connection, Error, attached};
use crate::model::Model;
use crate::text::{joined, listed};
use crate::usb::DeviceAddress;

/// Windows has no hotplug notifications, so every system polls.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A device appears a moment before the system has given it its permissions and its driver.
const POLLS_TO_SETTLE: u32 = 20;

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    /// To be sent outputs.
    Send {
        /// The models that will do, in order of preference; the rest are refused.
        choices: Vec<Vec<&'static Model>>,
        /// What to tell someone who has another model attached that takes outputs.
        advice: &'static str,
    },
    /// To be read, as this model if one is given. A device without a model is read raw.
    Read(Option<&'static Model>),
}

#[derive(Clone, Debug)]
pub(crate) struct DeviceQuery {
    pub target: Option<DeviceAddress>,
    pub purpose: Purpose,
}

impl DeviceQuery {
    pub fn connect(&self) -> Result<Connection, Error> {
        let mut devices = attached()?;
        devices.retain(|found| self.target.is_none_or(|target| target == found.address));
        let (attached, model) = self.choose(&devices)?;
        Connection::open(attached, model)
    }

    /// Waits for the plug-in, calling `on_waiting` once if there is any wait.
    pub fn wait(&self, on_waiting: impl FnOnce(&Error)) -> Result<Connection, Error> {
        let mut on_waiting = Some(on_waiting);
        let mut polls_left = 0;
        loop {
            match self.connect() {
                // In WSL, the USB subsystem appears only with the first device.
                Err(
                    cause @ (Error::NoSubsystem(_)
                    | Error::NoController
                    | Error::NotAtTarget(_)
                    | Error::WrongModel { .. }),
                ) => {
                    on_waiting.take().into_iter().for_each(|announce| announce(&cause));
                    polls_left = POLLS_TO_SETTLE;
                }
                Err(_) if polls_left > 0 => polls_left -= 1,
                result => return result,
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    fn choose<'a>(&self, devices: &'a [Attached]) -> Result<(&'a Attached, &'static Model), Error> {
        let choices = match &self.purpose {
            Purpose::Send { choices, .. } => choices.clone(),
            Purpose::Read(Some(model)) => vec![vec![*model]],
            Purpose::Read(None) => vec![Model::all().to_vec(), vec![Model::raw()]],
        };
        // A device that could be anything is read only if the user points at it.
        let is_read_raw = |found: &Attached| {
            matches!(self.purpose, Purpose::Read(_)) && (self.target.is_some() || found.may_be_controller())
        };
        let fits = |found: &Attached, model: &Model| {
            if model.is_raw() { is_read_raw(found) } else { found.is(model) }
        };
        for models in &choices {
            let with_model = |found| Some((found, *models.iter().find(|model| fits(found, model))?));
            match devices.iter().filter_map(with_model).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(only),
                ref several => {
                    let name = |(found, model): &(&Attached, &Model)| {
                        format!("{} at {}", found.built_in_model().unwrap_or(model), found.address)
                    };
                    return Err(Error::Several(joined(several.iter().map(name), ", ")));
                }
            }
        }
        Err(self.refusal(devices, choices.first().map_or(&[], Vec::as_slice)))
    }

    fn refusal(&self, devices: &[Attached], wanted: &[&'static Model]) -> Error {
        let Some(found) = devices.iter().find(|found| found.may_be_controller()) else {
            return self.target.map_or(Error::NoController, Error::NotAtTarget);
        };
        let model = found.built_in_model();
        let has_other_ids = wanted.iter().any(|wanted| wanted.file().is_some());
        let advice = match (&self.purpose, model) {
            _ if has_other_ids => "a model file is used only on a device that has its ids",
            (Purpose::Read(_), _) => "leave out --model to read that one",
            (Purpose::Send { advice, .. }, Some(model)) if model.takes_outputs() => advice,
            (Purpose::Send { .. }, Some(_)) => "that model has no outputs to take",
            (Purpose::Send { .. }, None) => "it needs a model file, which --model FILE.toml loads",
        };
        let attached = model.map_or(format!("device with the ids {}", found.id), Model::to_string);
        Error::WrongModel { wanted: listed(wanted, "or"), attached, address: found.address, advice }
    }
}
