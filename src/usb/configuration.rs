//! What a device's configuration descriptor says that each of its interfaces and endpoints is for.

use super::descriptor::{self, EndpointDescriptor, InterfaceDescriptor};
use super::{Direction, Endpoint, Recipient, Setup};

pub(crate) const HID_CLASS: u8 = 0x03;
/// The classes of a serial or network interface: CDC's two, and the two that RNDIS uses.
pub(crate) const COMMUNICATIONS_CLASSES: [u8; 4] = [0x02, 0x0a, 0xe0, 0xef];
/// An interface of one of these classes leaves the meaning of its requests to the vendor.
const UNSPECIFIED_CLASSES: [u8; 2] = [0x00, 0xff];

/// It is empty if the capture lacks the descriptor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Configuration {
    interfaces: Vec<InterfaceDescriptor>,
    endpoints: Vec<EndpointDescriptor>,
}

impl Configuration {
    /// The configuration of an attached device, whose descriptors libusb has parsed.
    pub fn of_endpoints(endpoints: Vec<EndpointDescriptor>) -> Self {
        let interfaces = endpoints
            .iter()
            .map(|endpoint| endpoint.interface)
            .collect();
        Self {
            interfaces,
            endpoints,
        }
    }

    /// Takes in a descriptor. Hosts read every configuration but nearly always choose the first, so
    /// what is known already stays.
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

    /// Whether a request is for an interface of another class than HID, such as audio or a serial
    /// port.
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

    /// Whether an endpoint belongs to a serial or network interface.
    pub fn is_communications(&self, address: Endpoint) -> bool {
        self.endpoint(address)
            .is_some_and(|endpoint| COMMUNICATIONS_CLASSES.contains(&endpoint.interface.class))
    }

    /// The endpoints that could carry reports. That of a serial or network interface carries only
    /// the line's state.
    pub fn possible_reports(&self) -> impl Iterator<Item = &EndpointDescriptor> {
        self.endpoints.iter().filter(|own| {
            let is_input = own.is_interrupt && own.address.direction() == Direction::Input;
            is_input && !self.is_communications(own.address)
        })
    }

    /// The endpoint that an adapter's reports come on, if it has none of its model's `usual` ones.
    /// A HID interface is preferred, unless its protocol makes it a keyboard or a mouse.
    ///
    /// Both a capture and an attached device are read by this rule.
    pub fn moved_reports(&self, usual: impl Fn(Endpoint) -> bool) -> Option<Endpoint> {
        if self.possible_reports().any(|own| usual(own.address)) {
            return None;
        }
        let is_joystick = |own: &&EndpointDescriptor| {
            own.interface.class == HID_CLASS && own.interface.protocol == 0
        };
        let joystick = self.possible_reports().find(is_joystick);
        let chosen = joystick.or(self.possible_reports().next())?;
        Some(chosen.address)
    }

    /// The endpoint that takes the outputs, in the interface that has the endpoint of the
    /// `reports`.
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
