//! Records a controller as usbmon would have.

use std::io::{self, Write};
use std::time::Instant;

use super::{Connection, Error};
use crate::capture::{ByteOrder, Timestamp, Writer};
use crate::model::REPORT_ENDPOINT;
use crate::time::Time;
use crate::usb::usbmon::{self, Event};
use crate::usb::{Endpoint, Flow, Setup};

/// Every model's endpoint has this size. Asking for more would join two full reports into one.
const PACKET_BYTES: usize = 8;
const DEVICE_DESCRIPTOR_BYTES: u16 = 18;
/// Room for any controller's, of which the longest has 34.
const CONFIGURATION_BYTES: u16 = 255;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RecordError {
    #[error(transparent)]
    Device(#[from] Error),
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// Writes the descriptors, then each report as it comes, and returns how many came.
pub(crate) fn record(
    connection: &Connection,
    out: impl Write,
    duration: Option<Time>,
    should_stop: impl Fn() -> bool,
) -> Result<u64, RecordError> {
    let writer = Writer::new(out, ByteOrder::Little)?;
    let mut log = Log {
        connection,
        writer,
        epoch: Timestamp::now(),
        started: Instant::now(),
        requests: 0,
        scratch: Vec::new(),
    };
    for setup in [
        Setup::get_descriptor(Setup::DEVICE_DESCRIPTOR, DEVICE_DESCRIPTOR_BYTES),
        Setup::get_descriptor(Setup::CONFIGURATION_DESCRIPTOR, CONFIGURATION_BYTES),
    ] {
        let request = log.submit(Some(setup))?;
        log.complete(request, 0, &connection.descriptor(setup)?)?;
    }

    let (mut reports, mut space) = (0, [0; PACKET_BYTES]);
    let mut request = log.submit(None)?;
    while !should_stop() && duration.is_none_or(|duration| log.started.elapsed() < duration.to_duration()) {
        match connection.report(&mut space) {
            Ok(Some(report)) => {
                log.complete(request, 0, report)?;
                reports += 1;
                request = log.submit(None)?;
            }
            Ok(None) => {}
            Err(error) => {
                log.complete(
                    request,
                    if matches!(error, Error::Unplugged(_)) { usbmon::ENODEV } else { usbmon::EPROTO },
                    &[],
                )?;
                return Err(error.into());
            }
        }
    }
    // The withdrawn read marks how long the recording lasted.
    log.complete(request, usbmon::ENOENT, &[])?;
    Ok(reports)
}

struct Log<'a, W: Write> {
    connection: &'a Connection,
    writer: Writer<W>,
    /// The wall clock is read once, so that setting it cannot disturb the times.
    epoch: Timestamp,
    started: Instant,
    requests: u64,
    scratch: Vec<u8>,
}

impl<W: Write> Log<'_, W> {
    /// A control read, or without a setup packet an interrupt read.
    fn submit(&mut self, setup: Option<Setup>) -> io::Result<Event<'static>> {
        self.requests += 1;
        let (transfer_type, endpoint, length) = match setup {
            Some(setup) => (usbmon::CONTROL, Endpoint::new(0, Flow::In), setup.length.into()),
            None => (usbmon::INTERRUPT, REPORT_ENDPOINT, PACKET_BYTES as u32),
        };
        let (id, address, status) = (self.requests, self.connection.address, -usbmon::EINPROGRESS);
        let request = Event {
            id,
            kind: usbmon::SUBMIT,
            transfer_type,
            endpoint,
            address,
            setup,
            status,
            length,
            data: &[],
        };
        self.write(&request).map(|()| request)
    }

    fn complete(&mut self, request: Event<'_>, errno: i32, data: &[u8]) -> io::Result<()> {
        self.write(&Event {
            kind: usbmon::COMPLETE,
            setup: None,
            status: -errno,
            length: data.len() as u32,
            data,
            ..request
        })?;
        self.writer.flush()
    }

    fn write(&mut self, event: &Event<'_>) -> io::Result<()> {
        let now = Timestamp(self.epoch.0.saturating_add(self.started.elapsed().as_nanos() as i64));
        self.writer.write(&event.encode(now, &mut self.scratch), None)
    }
}
