//! The timeline as a Value Change Dump (IEEE 1364), for waveform viewers.
//!
//! Only plain wires and vectors are used. A named value is written as its index in the model's
//! table, and a comment in the header lists the names. A transition or a blank readout is `z`,
//! and an unknown value is `x`.

use std::fmt;
use std::io::{self, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use super::TimelineFormat;
use crate::identify::{Controller, DeviceId, Devices};
use crate::model::{Channel, Level};
use crate::text::joined;
use crate::time::Time;
use crate::timeline::{Change, Filter};

/// The header must name every signal, so the body is held back until the end. It is kept in
/// memory up to this size, and then in a temporary file.
const BODY_BYTES_IN_MEMORY: usize = 4 << 20;

pub(crate) struct Vcd {
    filter: Filter,
    /// Whether each bit is a wire of its own. PulseView 0.4 stops reading at the first vector.
    splits_bits: bool,
    controllers: Vec<Controller>,
    body: BufWriter<SpooledTempFile>,
    /// The capture's time that is written as 0.
    origin: Option<Time>,
    /// The last time that was written.
    now: Option<Time>,
    /// The first error in writing the body, which `finish` reports.
    result: io::Result<()>,
}

impl Vcd {
    pub fn new(filter: Filter, splits_bits: bool) -> Self {
        let body = BufWriter::new(SpooledTempFile::new(BODY_BYTES_IN_MEMORY));
        Self {
            filter,
            splits_bits,
            controllers: Vec::new(),
            body,
            origin: None,
            now: None,
            result: Ok(()),
        }
    }

    /// Writes a new time. VCD times cannot be negative or run backwards, so if the first row is
    /// before 0, all times are shifted to put it at 0.
    fn advance(&mut self, time: Time) -> io::Result<()> {
        let time = time - *self.origin.get_or_insert(time.min(Time::ZERO));
        if self.now.is_none_or(|now| time > now) {
            self.now = Some(time);
            writeln!(self.body, "#{}", time.as_micros())?;
        }
        Ok(())
    }

    fn record(&mut self, change: &Change) -> io::Result<()> {
        match self
            .controllers
            .binary_search_by_key(&change.controller.id, |known| known.id)
        {
            Ok(place) => self.controllers[place] = change.controller,
            Err(place) => self.controllers.insert(place, change.controller),
        }
        self.advance(change.stamp.time)?;
        for (channel, raw) in change.rows() {
            let (digits, code) = (
                digits(channel, channel.level(raw)),
                SignalCode(change.controller.id, channel.index()),
            );
            match digits.len() {
                1 => writeln!(self.body, "{digits}{code}")?,
                _ if self.splits_bits => digits
                    .chars()
                    .rev()
                    .enumerate()
                    .try_for_each(|(bit, digit)| writeln!(self.body, "{digit}{code}.{bit}"))?,
                _ => writeln!(self.body, "b{digits} {code}")?,
            }
        }
        Ok(())
    }

    fn declare_signals(&self, controller: Controller, out: &mut dyn Write) -> io::Result<()> {
        let Controller {
            id, address, model, ..
        } = controller;
        let earlier = self
            .controllers
            .iter()
            .filter(|other| other.address == address && other.id < id)
            .count();
        let repeat = if earlier == 0 {
            String::new()
        } else {
            format!("_{}", earlier + 1)
        };
        let name =
            format!("{model}_{}_{}{repeat}", address.bus(), address.address()).replace('-', "_");
        writeln!(out, "$scope module {name} $end")?;
        for index in self.filter.channels_of(model).iter() {
            let channel = &model.channels()[index];
            let (name, code) = (channel.name(), SignalCode(id, index));
            match width(channel) {
                width @ 2.. if self.splits_bits => (0..width).rev().try_for_each(|bit| {
                    writeln!(out, "$var wire 1 {code}.{bit} {name}_{bit} $end")
                })?,
                width => writeln!(out, "$var wire {width} {code} {name} $end")?,
            }
        }
        writeln!(out, "$upscope $end")
    }

    fn list_value_names(&self, controller: Controller, out: &mut dyn Write) -> io::Result<()> {
        let model = controller.model;
        let named = model.select(|channel| !channel.is_numeric() && !channel.is_switch());
        for channel in model.each(self.filter.channels_of(model) & named) {
            let key = (0..=channel.top())
                .map(|place| format!("{place}={}", channel.value_at(Level::At(place))));
            writeln!(out, "  {model} {}: {}", channel.name(), joined(key, " "))?;
        }
        for channel in model.each(self.filter.channels_of(model) & model.select(Channel::is_signed))
        {
            writeln!(
                out,
                "  {model} {}: signed, in two's complement",
                channel.name()
            )?;
        }
        Ok(())
    }
}

impl TimelineFormat for Vcd {
    fn write(&mut self, changes: &[Change], _out: &mut Vec<u8>) {
        if self.result.is_ok() {
            self.result = changes.iter().try_for_each(|change| self.record(change));
        }
    }

    fn finish(&mut self, end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        std::mem::replace(&mut self.result, Ok(()))?;
        self.advance(end)?;
        writeln!(
            out,
            "$version {} $end\n$timescale 1 us $end",
            env!("CARGO_PKG_NAME")
        )?;
        writeln!(
            out,
            "$comment\n  z: a transition, or a blank readout. x: unknown, or not yet reported."
        )?;
        self.controllers
            .iter()
            .try_for_each(|controller| self.list_value_names(*controller, out))?;
        writeln!(out, "$end")?;
        self.controllers
            .iter()
            .try_for_each(|controller| self.declare_signals(*controller, out))?;
        writeln!(out, "$enddefinitions $end")?;
        self.body.rewind()?;
        io::copy(self.body.get_mut(), out).map(drop)
    }
}

fn width(channel: &Channel) -> usize {
    (u16::BITS - channel.top().leading_zeros()) as usize
}

/// A value's binary digits, the highest first. A negative number is in two's complement.
fn digits(channel: &Channel, level: Level) -> String {
    let width = width(channel);
    match level {
        Level::At(height) => {
            let number = height.wrapping_sub(channel.zero_height())
                & u16::MAX >> (u16::BITS as usize - width);
            format!("{number:0width$b}")
        }
        Level::Transition | Level::Blank => "z".repeat(width),
        Level::Unknown => "x".repeat(width),
    }
}

/// A signal's short name: letters for the channel, and the device's number. When a channel is
/// split into bits, the bit's number is written after this.
#[derive(Clone, Copy)]
struct SignalCode(DeviceId, usize);

impl fmt::Display for SignalCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |place: usize| char::from(b'A' + (place % 26) as u8);
        let Self(device, channel) = *self;
        if channel >= 26 {
            write!(f, "{}", letter(channel / 26))?;
        }
        write!(f, "{}{}", letter(channel), device.index())
    }
}
