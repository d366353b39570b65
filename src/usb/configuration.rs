//! What a device's configuration descriptor says that each of its interfaces and endpoints is for.

use super::descriptor::{self, EndpointDescriptor, InterfaceDescriptor};
use super::{Direction, Endpoint, Recipient, Setup};

pub(crate) const HID_CLASS: u8 = 0x03;
/// The classes of the interfaces that make up a serial or network port: CDC's two, and the two that RNDIS uses.
pub(crate) const PORT_CLASSES: [u8; 4] = [0x02, 0x0a, 0xe0, 0xef];
/// An interface of one of these classes leaves the meaning of its requests to the vendor.
const UNSPECIFIED_CLASSES: [u8; 2] = [0x00, 0xff];

/// It is empty if the capture lacks the descriptor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Configuration {
    interfaces: Vec<InterfaceDescriptor>,
    endpoints: Vec<EndpointDescriptor>,
}

impl Configuration {
    /// Takes in a descriptor. Hosts read every configuration but nearly always choose the first, so what is
    /// known already stays.
    pub fn note(&mut self, configuration: &[u8]) {
        for interface in descriptor::interfaces(configuration) {
            if self.interface(interface.number).is_none() {
                self.interfaces.push(interface);
            }
        }
        for endpoint in descriptor::endpoints(configuration) {
            if self.endpoint(endpoint.address).is_none() {
                self.endpoints.push(endpoint);
            }
        }
    }

    fn interface(&self, number: u8) -> Option<InterfaceDescriptor> {
        self.interfaces
            .iter()
            .copied()
            .find(|interface| interface.number == number)
    }

    /// Whether a request is for an interface of another class than HID, such as audio or a serial port.
    pub fn is_for_other_class(&self, setup: Setup) -> bool {
        let interface = match setup.recipient() {
            Recipient::Interface(number) => self.interface(number),
            Recipient::Endpoint(address) => {
                self.endpoint(address).map(|endpoint| endpoint.interface)
            }
            Recipient::Other => None,
        };
        setup.is_class()
            && interface.is_some_and(|own| {
                own.class != HID_CLASS && !UNSPECIFIED_CLASSES.contains(&own.class)
            })
    }

    pub(super) fn endpoint(&self, address: Endpoint) -> Option<&EndpointDescriptor> {
        self.endpoints
            .iter()
            .find(|endpoint| endpoint.address == address)
    }

    /// Whether an endpoint belongs to a serial or network port.
    pub fn is_communications(&self, address: Endpoint) -> bool {
        self.endpoint(address)
            .is_some_and(|endpoint| PORT_CLASSES.contains(&endpoint.interface.class))
    }

    /// The endpoint that the reports come on, if the device has none of the `usual` ones outside a port.
    /// A HID interface is preferred, unless its protocol makes it a keyboard or a mouse.
    pub fn moved_reports(&self, usual: impl Fn(Endpoint) -> bool) -> Option<Endpoint> {
        let inputs = self.endpoints.iter().filter(|own| {
            own.is_interrupt
                && own.address.direction() == Direction::Input
                && !self.is_communications(own.address)
        });
        let joystick = inputs
            .clone()
            .find(|own| (own.interface.class, own.interface.protocol) == (HID_CLASS, 0));
        let has_usual = inputs.clone().any(|own| usual(own.address));
        joystick
            .or(inputs.clone().next())
            .filter(|_| !has_usual)
            .map(|own| own.address)
    }

    /// The endpoint that takes the outputs, in the interface that has the endpoint of the `reports`.
    pub fn output_beside(&self, reports: Endpoint) -> Option<Endpoint> {
        let interface = self.endpoint(reports)?.interface.number;
        let is_output = |own: &&EndpointDescriptor| own.address.direction() == Direction::Output;
        self.endpoints
            .iter()
            .filter(is_output)
            .find(|own| own.interface.number == interface)
            .map(|own| own.address)
    }
}
