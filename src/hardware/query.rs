//! Picks the attached device that a command means.

use std::thread;
use std::time::Duration;

use super::discovery::{Attached, attached};
use super::host::System;
use super::{Connection, DeviceError};
use crate::model::Model;
use crate::text::{joined, listed, name_of};
use crate::usb::DeviceAddress;

/// Windows has no hotplug notifications, so every system polls.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A browser may be left waiting for hours, so it polls less often.
const RETURN_POLL_INTERVAL: Duration = Duration::from_millis(250);
/// A device appears a moment before the system has given it its permissions and its driver.
const POLLS_TO_SETTLE: u32 = 20;

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    /// The device will be sent outputs.
    Send {
        /// Groups of acceptable models. A later group is tried only if no device fits an earlier
        /// one.
        choices: Vec<Vec<&'static Model>>,
        /// What to tell someone who has another model attached that takes outputs.
        advice: &'static str,
    },
    /// The device will be read, as this model if one is given. A device without a model is read
    /// raw.
    Read(Option<&'static Model>),
}

#[derive(Clone, Debug)]
pub(crate) struct DeviceQuery {
    pub target: Option<DeviceAddress>,
    pub purpose: Purpose,
}

impl DeviceQuery {
    pub fn connect(&self) -> Result<Connection, DeviceError> {
        let all = attached()?;
        let mut devices = all.clone();
        devices.retain(|found| self.target.is_none_or(|target| target == found.address));
        let (attached, model) = self.choose(&devices)?;
        let connection = Connection::open(attached, model, &all)?;
        if matches!(self.purpose, Purpose::Send { .. }) {
            connection.require_output_endpoints()?;
        }
        Ok(connection)
    }

    /// Waits until the device is plugged in. If it is not there yet, `on_waiting` is told why,
    /// once.
    pub fn wait(&self, on_waiting: impl FnOnce(&DeviceError)) -> Result<Connection, DeviceError> {
        let mut on_waiting = Some(on_waiting);
        let mut polls_left = 0;
        loop {
            match self.connect() {
                Err(cause) if cause.is_absence() => {
                    if let Some(announce) = on_waiting.take() {
                        announce(&cause);
                    }
                    polls_left = POLLS_TO_SETTLE;
                }
                Err(_) if polls_left > 0 => polls_left -= 1,
                result => return result,
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    fn choose<'a>(
        &self,
        devices: &'a [Attached],
    ) -> Result<(&'a Attached, &'static Model), DeviceError> {
        let choices = match &self.purpose {
            Purpose::Send { choices, .. } => choices.clone(),
            Purpose::Read(Some(model)) => vec![vec![*model]],
            Purpose::Read(None) => vec![Model::all().to_vec(), vec![Model::raw()]],
        };
        // A device without a model is read only if it may be a controller, or if --target names it.
        let is_read_raw = |found: &Attached| {
            matches!(self.purpose, Purpose::Read(_))
                && (self.target.is_some() || found.may_be_controller())
        };
        let fits = |found: &Attached, model: &Model| {
            if model.is_tableless() {
                is_read_raw(found)
            } else {
                found.is(model)
            }
        };
        for models in &choices {
            let mut fitting = Vec::new();
            for found in devices {
                if let Some(model) = models.iter().find(|model| fits(found, model)) {
                    fitting.push((found, *model));
                }
            }
            match fitting[..] {
                [] => {}
                [only] => return Ok(only),
                _ => return Err(several(&fitting)),
            }
        }
        let first_choice = choices.first().map_or(&[][..], Vec::as_slice);
        Err(self.refusal(devices, first_choice))
    }

    fn refusal(&self, devices: &[Attached], wanted: &[&'static Model]) -> DeviceError {
        for model in wanted {
            let Some(file) = model.file() else { continue };
            let wanted = match model.ids {
                [] => "it lists none".to_owned(),
                ids => listed(ids, "or"),
            };
            return DeviceError::NoDeviceForFile {
                file: name_of(file),
                wanted,
                others: self.other_ids(devices),
            };
        }
        let Some(found) = devices.iter().find(|found| found.may_be_controller()) else {
            return self
                .target
                .map_or(DeviceError::NoController, DeviceError::NotAtTarget);
        };
        let model = found.built_in_model();
        let advice = match (&self.purpose, model) {
            (Purpose::Read(_), _) => "leave out --model to read that one",
            (Purpose::Send { advice, .. }, Some(model)) if model.takes_outputs() => advice,
            (Purpose::Send { .. }, Some(_)) => "that model has no outputs to take",
            (Purpose::Send { .. }, None) => "it needs a model file, which --model FILE.toml loads",
        };
        let attached = match model {
            Some(model) => model.to_string(),
            None => format!("device with the ids {}", found.id),
        };
        DeviceError::WrongModel {
            wanted: listed(wanted, "or"),
            attached,
            address: found.address,
            advice,
        }
    }

    /// The ids of the devices that a model file could have been meant for, in words.
    fn other_ids(&self, devices: &[Attached]) -> String {
        let others: Vec<String> = devices
            .iter()
            .filter(|found| self.target.is_some() || found.forbidden_kind().is_none())
            .map(|found| format!("{} at {}", found.id, found.address))
            .collect();
        if others.is_empty() {
            return "plug the controller in, or add --wait to wait for it".to_owned();
        }
        let others = listed(others, "and");
        format!("found {others}, but a model file is used only on a device that has its ids")
    }
}

fn several(fitting: &[(&Attached, &Model)]) -> DeviceError {
    let names = fitting.iter().map(|(found, model)| {
        let model = found.built_in_model().unwrap_or(model);
        format!("{model} at {}", found.address)
    });
    DeviceError::Several(joined(names, ", "))
}

/// Waits until an unplugged device is back and `resume` succeeds with it, or until `should_stop`.
///
/// It may come back at any address. A second unit of the model that was attached all along is left
/// alone.
pub(super) fn wait_for_return<T>(
    gone: &Connection,
    resume: impl Fn(Connection) -> Result<T, DeviceError>,
    should_stop: impl Fn() -> bool,
) -> Option<T> {
    let is_same_kind = |found: &Attached| {
        found.id == gone.id && (gone.model.is_tableless() || found.is(gone.model))
    };
    while !should_stop() {
        let devices = if System::CURRENT == System::Windows {
            gone.known_devices()
        } else {
            attached()
        };
        let devices = devices.unwrap_or_default();
        for found in &devices {
            if gone.neighbours.contains(&found.address) || !is_same_kind(found) {
                continue;
            }
            // Opening fails until the system has given the device its permissions, so an error
            // only means trying again.
            let opened = Connection::open(found, gone.model, &devices);
            if let Ok(resumed) = opened.and_then(&resume) {
                return Some(resumed);
            }
        }
        thread::sleep(RETURN_POLL_INTERVAL);
    }
    None
}
