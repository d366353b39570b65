//! The library's way to read a capture.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use crate::capture::{Error, ReadStatus, Source};
use crate::detect::open;
use crate::identify::{Event, EventChunk, EventReader, ReadOptions, Selection};
use crate::model::{Channel, Model, Value};
use crate::time::Time;
use crate::timeline::{Change, ChangeFinder, Filter};
use crate::usb::{DeviceAddress, Setup, Status, TransferKind, TransferReader};

/// A capture in any supported format, which is detected from its content. It is read a
/// piece at a time.
pub struct Capture {
    source: Source,
    selection: Selection,
}

/// One channel took a new value.
///
/// A controller's first payload gives a row for each channel that it sets, and later ones only
/// for the channels that changed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The time since the capture's first packet.
    pub time: Time,
    /// Wireshark's number of the packet that carries the payload.
    pub frame: u64,
    /// The controller's address.
    pub device: DeviceAddress,
    /// The controller's model.
    pub model: &'static Model,
    /// The channel.
    pub channel: &'static Channel,
    /// The channel's new value.
    pub value: Value,
    /// The channel's bits, masked but not shifted.
    pub raw: u16,
}

/// A control or interrupt transfer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transfer {
    /// The time since the capture's first packet.
    pub time: Time,
    /// Wireshark's number of the packet that carries the payload.
    pub frame: u64,
    /// The device's address.
    pub device: DeviceAddress,
    /// The device's model, if it is a controller.
    pub model: Option<&'static Model>,
    /// The endpoint's number, with the top bit set for IN.
    pub endpoint: u8,
    /// Control or interrupt.
    pub kind: TransferKind,
    /// A control transfer's request, if the capture has it.
    pub setup: Option<Setup>,
    /// As much of the payload as the capture holds.
    pub data: Vec<u8>,
    /// The payload's true length, which is more than `data`'s if the capture cut it.
    pub length: usize,
    /// How the transfer ended.
    pub status: Status,
}

impl Capture {
    /// A file or a FIFO.
    ///
    /// # Errors
    /// If nothing readable is at that path. Faults in the content come from the iterators.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self {
            source: Source::path(path.as_ref())?,
            selection: Selection::default(),
        })
    }

    /// Any reader of bytes. It is read on a thread of its own, and may be live.
    pub fn from_reader(reader: impl Read + Send + 'static) -> Self {
        Self {
            source: Source::reader("the capture", reader),
            selection: Selection::default(),
        }
    }

    /// Reads only this device, and decodes it as this model whatever its descriptor says.
    #[must_use]
    pub fn with_controller(self, device: DeviceAddress, model: &'static Model) -> Self {
        Self {
            selection: Selection {
                device: Some(device),
                model: Some(model),
                ..Selection::default()
            },
            ..self
        }
    }

    /// Every controller's rows, in capture order. A capture without a controller has none.
    pub fn rows(self) -> Rows {
        Rows {
            items: self.items(ReadOptions::default()),
            changes: ChangeFinder::new(Filter::default()),
        }
    }

    /// Every device's control and interrupt transfers, in capture order.
    pub fn transfers(self) -> Transfers {
        Transfers {
            items: self.items(ReadOptions {
                waits_for_status: true,
                other_devices: true,
            }),
        }
    }

    fn into_reader(self, options: ReadOptions) -> Result<EventReader, Error> {
        let files = open(vec![self.source], None, self.selection.catalogue())?;
        Ok(EventReader::new(
            TransferReader::of_files(files),
            self.selection,
            options,
        ))
    }

    fn items<T>(self, options: ReadOptions) -> Items<T> {
        Items {
            unopened: Some((self, options)),
            reader: None,
            ready: VecDeque::new(),
            has_ended: false,
        }
    }
}

/// A capture's rows. If the file is damaged, the rows before the damage come first, and then an
/// error.
pub struct Rows {
    items: Items<Row>,
    changes: ChangeFinder,
}

/// A capture's transfers. If the file is damaged, the transfers before the damage come first, and
/// then an error.
pub struct Transfers {
    items: Items<Transfer>,
}

impl Rows {
    /// Whether the file stopped in the middle of a record. Call this after the last row.
    pub fn was_cut_short(&self) -> bool {
        self.items.was_cut_short()
    }
}

impl Transfers {
    /// Whether the file stopped in the middle of a record. Call this after the last transfer.
    pub fn was_cut_short(&self) -> bool {
        self.items.was_cut_short()
    }
}

impl Iterator for Rows {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.items.next(|chunk| {
            let changes = self.changes.find(chunk);
            changes.iter().flat_map(rows).collect()
        })
    }
}

impl Iterator for Transfers {
    type Item = Result<Transfer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.items
            .next(|chunk| chunk.events.iter().map(transfer).collect())
    }
}

/// Turns the reader's chunks of events into single items.
struct Items<T> {
    /// Opening can wait for a live source and can fail, so it happens when the first item is
    /// requested.
    unopened: Option<(Capture, ReadOptions)>,
    reader: Option<EventReader>,
    ready: VecDeque<Result<T, Error>>,
    has_ended: bool,
}

impl<T> Items<T> {
    fn next(
        &mut self,
        mut convert: impl FnMut(&EventChunk<'_>) -> Vec<T>,
    ) -> Option<Result<T, Error>> {
        if let Some((capture, options)) = self.unopened.take() {
            match capture.into_reader(options) {
                Ok(reader) => self.reader = Some(reader),
                Err(error) => return Some(Err(error)),
            }
        }
        let reader = self.reader.as_mut()?;
        while self.ready.is_empty() && !self.has_ended {
            let chunk = reader.advance(Duration::MAX);
            self.has_ended = ReadStatus::is_over(&chunk.status);
            self.ready.extend(convert(&chunk).into_iter().map(Ok));
            if let Err(error) = chunk.status {
                self.ready.push_back(Err(error));
            }
        }
        self.ready.pop_front()
    }

    fn was_cut_short(&self) -> bool {
        self.reader
            .as_ref()
            .is_some_and(|reader| !reader.summary().cuts.is_empty())
    }
}

fn rows(change: &Change) -> impl Iterator<Item = Row> {
    change.rows().map(|(channel, raw)| Row {
        time: change.stamp.time,
        frame: change.stamp.frame.0,
        device: change.controller.address,
        model: change.controller.model,
        channel,
        value: Value::of(channel.value(raw)),
        raw,
    })
}

fn transfer(event: &Event<'_>) -> Transfer {
    let transfer = &event.transfer;
    Transfer {
        time: transfer.stamp.time,
        frame: transfer.stamp.frame.0,
        device: transfer.address,
        model: event.controller.map(|controller| controller.model),
        endpoint: transfer.endpoint.0,
        kind: transfer.kind,
        setup: transfer.setup,
        data: transfer.data.to_vec(),
        length: transfer.length as usize,
        status: transfer.status(),
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Capture").field(&self.source.name()).finish()
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").finish_non_exhaustive()
    }
}

impl fmt::Debug for Transfers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transfers").finish_non_exhaustive()
    }
}
