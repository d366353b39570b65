//! Finds attached controllers, and picks the one that is meant.

use std::thread;
use std::time::Duration;

use rusb::{Context, UsbContext, Version};

use super::{Connection, Error};
use crate::model::{Model, TAITO};
use crate::text::{joined, listed};
use crate::usb::{DeviceAddress, UsbId};

/// Windows has no hotplug notifications, so every system polls.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A device appears a moment before the system has given it its permissions and its driver.
const POLLS_TO_SETTLE: u32 = 20;

/// A controller, or an unknown Taito product.
pub(crate) struct Attached {
    pub address: DeviceAddress,
    pub id: UsbId,
    pub model: Option<&'static Model>,
    pub(super) device: rusb::Device<Context>,
}

/// In order of address.
pub(crate) fn attached() -> Result<Vec<Attached>, Error> {
    // rusb's global context would panic where libusb cannot start.
    let devices = Context::new().and_then(|context| context.devices()).map_err(Error::NoSubsystem)?;
    let describe = |device: rusb::Device<Context>| {
        let descriptor = device.device_descriptor().ok()?;
        let id = UsbId { vendor: descriptor.vendor_id(), product: descriptor.product_id() };
        // rusb gives bcdDevice only as decimal digits, which 0a00 is not, so compare in its terms.
        let is_release = |release| Version::from_bcd(release) == descriptor.device_version();
        let model =
            Model::all().iter().copied().find(|model| model.id == id && model.release.is_none_or(is_release));
        let address = DeviceAddress::new(device.bus_number().into(), device.address().into());
        (model.is_some() || id.vendor == TAITO).then_some(Attached { address, id, model, device })
    };
    let mut attached: Vec<_> = devices.iter().filter_map(describe).collect();
    attached.sort_by_key(|found| found.address);
    Ok(attached)
}

/// Which controller a command wants.
#[derive(Clone, Debug)]
pub(crate) struct DeviceQuery {
    pub target: Option<DeviceAddress>,
    /// The models that will do, in order of preference; the rest are refused.
    pub choices: Vec<Vec<&'static Model>>,
    /// What to tell someone who has another model attached that has outputs.
    pub advice: &'static str,
}

impl DeviceQuery {
    pub fn connect(&self) -> Result<Connection, Error> {
        let (attached, model) = self.choose(attached()?)?;
        Connection::open(&attached, model)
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

    fn choose(&self, attached: Vec<Attached>) -> Result<(Attached, &'static Model), Error> {
        let targeted =
            attached.into_iter().filter(|found| self.target.is_none_or(|target| target == found.address));
        let mut controllers: Vec<_> =
            targeted.filter_map(|found| found.model.map(|model| (found, model))).collect();
        let is_attached = |choice: &&Vec<&Model>| controllers.iter().any(|(_, model)| choice.contains(model));
        let Some(choice) = self.choices.iter().find(is_attached) else {
            return Err(match (controllers.first(), self.target) {
                (Some((found, model)), _) => Error::WrongModel {
                    wanted: listed(self.choices.first().into_iter().flatten(), "or"),
                    attached: model,
                    address: found.address,
                    advice: if model.scheme.is_some() {
                        self.advice
                    } else {
                        "that model has no outputs to take"
                    },
                },
                (None, Some(target)) => Error::NotAtTarget(target),
                (None, None) => Error::NoController,
            });
        };
        controllers.retain(|(_, model)| choice.contains(model));
        if controllers.len() > 1 {
            let names = controllers.iter().map(|(found, model)| format!("{model} at {}", found.address));
            return Err(Error::Several(joined(names, ", ")));
        }
        controllers.pop().ok_or(Error::NoController)
    }
}

/// Rules that give whoever is logged in at the machine access to every model.
pub(crate) fn udev_rules() -> String {
    let mut ids: Vec<_> = Model::all().iter().map(|model| model.id).collect();
    ids.dedup();
    let rule = |UsbId { vendor, product }| {
        format!(
            r#"SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor:04x}", ATTR{{idProduct}}=="{product:04x}", MODE="0660", TAG+="uaccess""#
        )
    };
    format!(
        "# Densha de GO! controllers. Install with:\n\
         #   denshark devices --udev-rules | sudo tee /etc/udev/rules.d/70-denshark.rules\n\
         #   sudo udevadm control --reload\n\
         # and then plug the controller in again.\n{}\n",
        joined(ids.into_iter().map(rule), "\n")
    )
}
