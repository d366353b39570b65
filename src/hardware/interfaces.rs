//! Which of a device's interfaces a model uses.
//!
//! Only those are claimed. A composite device, such as an Arduino, has others that belong to other
//! drivers: on Windows claiming one fails, and on Linux it would take away the serial port.

use rusb::{ConfigDescriptor, InterfaceDescriptor, TransferType};

use crate::model::{Carrier, Model, Stream};
use crate::usb::configuration::{COMMUNICATIONS_CLASSES, HID_CLASS};
use crate::usb::descriptor::{self, EndpointDescriptor};
use crate::usb::{Configuration, Direction, Endpoint, Recipient, Setup};

const HID_DESCRIPTOR: u8 = 0x21;
/// No system takes a longer one.
const LONGEST_REPORT_DESCRIPTOR: u16 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct InterruptEndpoint {
    pub address: Endpoint,
    pub packet_bytes: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct UsbInterface {
    pub number: u8,
    pub class: u8,
    pub protocol: u8,
    /// The declared length of its report descriptor. Taito's PS2 controllers have the HID class,
    /// but declare none.
    pub report_descriptor_bytes: Option<u16>,
    pub endpoints: Vec<InterruptEndpoint>,
}

impl UsbInterface {
    /// Every interface of a configuration, each in its first alternate setting.
    pub fn all(configuration: &ConfigDescriptor) -> Vec<Self> {
        configuration
            .interfaces()
            .filter_map(|interface| interface.descriptors().next())
            .map(Self::new)
            .collect()
    }

    fn new(descriptor: InterfaceDescriptor<'_>) -> Self {
        let endpoints = descriptor
            .endpoint_descriptors()
            .filter(|endpoint| endpoint.transfer_type() == TransferType::Interrupt)
            .map(|endpoint| InterruptEndpoint {
                address: Endpoint(endpoint.address()),
                packet_bytes: (endpoint.max_packet_size() & 0x7ff).into(),
            });
        let report_descriptor_bytes = match (descriptor.class_code(), descriptor.extra()) {
            (HID_CLASS, &[_, HID_DESCRIPTOR, _, _, _, _, _, low, high, ..]) => {
                Some(u16::from_le_bytes([low, high]))
            }
            _ => None,
        };
        Self {
            number: descriptor.interface_number(),
            class: descriptor.class_code(),
            protocol: descriptor.protocol_code(),
            report_descriptor_bytes,
            endpoints: endpoints.collect(),
        }
    }

    /// Some devices stall a request for more than they declare, and some answer it with rubbish at
    /// the end.
    pub fn report_descriptor_request(&self) -> Setup {
        let declared = self.report_descriptor_bytes.filter(|length| *length > 0);
        Setup::get_report_descriptor(self.number, declared.unwrap_or(LONGEST_REPORT_DESCRIPTOR))
    }

    pub fn inputs(&self) -> impl Iterator<Item = &InterruptEndpoint> {
        self.endpoints
            .iter()
            .filter(|endpoint| endpoint.address.direction() == Direction::Input)
    }

    fn endpoint_descriptors(&self) -> impl Iterator<Item = EndpointDescriptor> {
        let interface = descriptor::InterfaceDescriptor {
            number: self.number,
            class: self.class,
            protocol: self.protocol,
        };
        self.endpoints
            .iter()
            .map(move |endpoint| EndpointDescriptor {
                address: endpoint.address,
                is_interrupt: true,
                interface,
            })
    }

    fn receives(&self, output: &Stream) -> bool {
        match output.carrier {
            Carrier::Endpoint(address) => self
                .endpoints
                .iter()
                .any(|endpoint| endpoint.address == address),
            Carrier::Request(setup) => setup.recipient() == Recipient::Interface(self.number),
        }
    }
}

/// The interfaces to claim for a model. Each keeps only the endpoints that are read or written.
pub(super) fn used_by(model: &Model, all: &[UsbInterface]) -> Vec<UsbInterface> {
    let reported_on = report_endpoints(model, all);
    let is_used = |endpoint: &InterruptEndpoint| {
        reported_on.contains(&endpoint.address)
            || model
                .sendable_streams()
                .any(|output| output.output_endpoint() == Some(endpoint.address))
    };
    let mut trimmed = all.to_vec();
    for interface in &mut trimmed {
        interface.endpoints.retain(is_used);
    }
    let is_needed = |interface: &&UsbInterface| {
        !interface.endpoints.is_empty()
            || model
                .sendable_streams()
                .any(|output| interface.receives(output))
    };
    let needed: Vec<_> = trimmed.iter().filter(is_needed).cloned().collect();
    if needed.is_empty() {
        // A request to the device itself needs no interface, but holding one keeps other programs
        // out.
        let is_free = |interface: &UsbInterface| !COMMUNICATIONS_CLASSES.contains(&interface.class);
        return Vec::from_iter(trimmed.into_iter().find(is_free));
    }
    needed
}

/// The endpoints to read: the model's own, or the one that an adapter has moved its reports to. A
/// tableless model reads every endpoint that could carry reports.
fn report_endpoints(model: &Model, all: &[UsbInterface]) -> Vec<Endpoint> {
    let endpoints = all.iter().flat_map(UsbInterface::endpoint_descriptors);
    let configuration = Configuration::of_endpoints(endpoints.collect());
    let mut inputs: Vec<Endpoint> = configuration
        .possible_reports()
        .map(|own| own.address)
        .collect();
    if inputs.is_empty() {
        // A model file can describe what a serial interface sends.
        inputs.extend(
            all.iter()
                .flat_map(UsbInterface::inputs)
                .map(|own| own.address),
        );
    }
    if model.is_tableless() {
        return inputs;
    }
    if let Some(moved) = configuration.moved_reports(|address| is_own(model, address)) {
        return vec![moved];
    }
    inputs.retain(|address| is_own(model, *address));
    inputs
}

pub(super) fn is_own(model: &Model, address: Endpoint) -> bool {
    model
        .streams
        .iter()
        .any(|stream| stream.carrier == Carrier::Endpoint(address))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interface(number: u8, class: u8, endpoints: &[u8]) -> UsbInterface {
        let endpoint = |address: &u8| InterruptEndpoint {
            address: Endpoint(*address),
            packet_bytes: 8,
        };
        UsbInterface {
            number,
            class,
            protocol: 0,
            report_descriptor_bytes: None,
            endpoints: endpoints.iter().map(endpoint).collect(),
        }
    }

    fn model(name: &str) -> &'static Model {
        Model::by_name(name).unwrap()
    }

    #[test]
    fn an_arduino_keeps_its_serial_port() {
        let arduino = [
            interface(0, 2, &[0x81]),
            interface(1, 10, &[]),
            interface(2, 3, &[0x84]),
        ];
        for model in [Model::raw(), model("dgoc44u"), model("shinkansen")] {
            assert_eq!(used_by(model, &arduino), arduino[2..], "{model}");
        }
    }

    #[test]
    fn an_adapter_is_read_on_its_joysticks_endpoint_and_keeps_its_keyboard() {
        let keyboard = UsbInterface {
            protocol: 1,
            ..interface(0, 3, &[0x82])
        };
        let adapter = [
            keyboard,
            interface(1, 0xff, &[0x83]),
            interface(2, 3, &[0x84]),
        ];
        assert_eq!(used_by(model("dgoc44u"), &adapter), adapter[2..]);
    }

    #[test]
    fn a_model_uses_the_interfaces_of_its_endpoints_and_of_its_requests() {
        let device = [
            interface(0, 0xff, &[0x83]),
            interface(1, 3, &[0x81, 0x04]),
            interface(2, 3, &[0x02]),
        ];
        let reports = interface(1, 3, &[0x81]);
        assert_eq!(
            used_by(model("shinkansen"), &device),
            std::slice::from_ref(&reports)
        );
        assert_eq!(
            used_by(model("zuiki-pro"), &device),
            [reports.clone(), interface(2, 3, &[0x02])]
        );
        assert_eq!(
            used_by(model("type2"), &device),
            [interface(0, 0xff, &[]), reports]
        );
    }

    #[test]
    fn a_device_without_interrupt_endpoints_is_still_held() {
        let device = [interface(0, 0xff, &[]), interface(1, 0xff, &[])];
        assert_eq!(used_by(model("shinkansen"), &device), device[..1]);
    }
}
