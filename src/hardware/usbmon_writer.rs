//! Writes a device's transfers as usbmon would have.

use std::io::{self, Write};
use std::time::Instant;

use crate::capture::{ByteOrder, Timestamp, Writer};
use crate::model::Request;
use crate::usb::usbmon::{self, Event};
use crate::usb::{DeviceAddress, Endpoint, Flow, Setup};

pub(super) struct UsbmonWriter {
    address: DeviceAddress,
    writer: Writer<Box<dyn Write + Send>>,
    /// The wall clock is read once, so that setting it cannot disturb the times.
    epoch: Timestamp,
    started: Instant,
    last_id: u64,
    /// The submits that await their completion.
    in_flight: Vec<Event<'static>>,
    scratch: Vec<u8>,
}

impl UsbmonWriter {
    pub fn new(address: DeviceAddress, out: Box<dyn Write + Send>) -> io::Result<Self> {
        let (writer, epoch, started) =
            (Writer::new(out, ByteOrder::Little)?, Timestamp::now(), Instant::now());
        Ok(Self { address, writer, epoch, started, last_id: 0, in_flight: Vec::new(), scratch: Vec::new() })
    }

    /// Returns the id to complete it with.
    pub fn submit_control(&mut self, setup: Setup, data: &[u8]) -> io::Result<u64> {
        self.submit(Endpoint::new(0, setup.flow()), Some(setup), setup.length.into(), data)
    }

    pub fn submit_output(&mut self, output: &Request) -> io::Result<u64> {
        self.submit(output.endpoint(), output.control_setup(), output.data().len() as u32, output.data())
    }

    pub fn submit_read(&mut self, endpoint: Endpoint, length: usize) -> io::Result<u64> {
        self.submit(endpoint, None, length as u32, &[])
    }

    /// Each completion is flushed, so that a kill loses nothing.
    pub fn complete(&mut self, id: u64, errno: i32, data: &[u8]) -> io::Result<()> {
        let Some(place) = self.in_flight.iter().position(|submit| submit.id == id) else { return Ok(()) };
        let submit = self.in_flight.remove(place);
        let was_written = errno == 0 && submit.endpoint.flow() == Flow::Out;
        let length = if was_written { submit.length } else { data.len() as u32 };
        self.write(&Event { kind: usbmon::COMPLETE, setup: None, status: -errno, length, data, ..submit })?;
        self.writer.flush()
    }

    /// Ends the reads that are under way, which marks how long the recording lasted.
    pub fn close(mut self, errno: i32) -> io::Result<()> {
        self.in_flight.clone().iter().try_for_each(|submit| self.complete(submit.id, errno, &[]))
    }

    fn submit(
        &mut self,
        endpoint: Endpoint,
        setup: Option<Setup>,
        length: u32,
        data: &[u8],
    ) -> io::Result<u64> {
        self.last_id += 1;
        let submit = Event {
            id: self.last_id,
            kind: usbmon::SUBMIT,
            transfer_type: if setup.is_some() { usbmon::CONTROL } else { usbmon::INTERRUPT },
            endpoint,
            address: self.address,
            setup,
            status: -usbmon::EINPROGRESS,
            length,
            data: &[],
        };
        self.in_flight.push(submit);
        self.write(&Event { data, ..submit }).map(|()| submit.id)
    }

    fn write(&mut self, event: &Event<'_>) -> io::Result<()> {
        let now = Timestamp(self.epoch.0.saturating_add(self.started.elapsed().as_nanos() as i64));
        self.writer.write(&event.encode(now, &mut self.scratch), &[])
    }
}
