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
    /// The controllers that have rows, in the order of their ids.
    controllers: Vec<Controller>,
    body: BufWriter<SpooledTempFile>,
    /// The capture's time that is written as 0.
    origin: Option<Time>,
    /// The last time that was written.
    now: Option<Time>,
    /// The first error in writing the body, which `finish` reports.
    error: Option<io::Error>,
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
            error: None,
        }
    }

    /// Writes a new time. VCD times cannot be negative or run backwards, so if the first row is
    /// before 0, all times are shifted to put it at 0.
    fn advance(&mut self, time: Time) -> io::Result<()> {
        let origin = *self.origin.get_or_insert(time.min(Time::ZERO));
        let time = time - origin;
        if self.now.is_none_or(|now| time > now) {
            self.now = Some(time);
            writeln!(self.body, "#{}", time.as_micros())?;
        }
        Ok(())
    }

    fn record(&mut self, change: &Change) -> io::Result<()> {
        self.remember(change.controller);
        self.advance(change.stamp.time)?;
        for (channel, raw) in change.rows() {
            let digits = digits(channel, channel.level(raw));
            let code = SignalCode::new(change.controller.id, channel);
            if digits.len() == 1 {
                writeln!(self.body, "{digits}{code}")?;
            } else if self.splits_bits {
                for (bit, digit) in digits.chars().rev().enumerate() {
                    writeln!(self.body, "{digit}{code}.{bit}")?;
                }
            } else {
                writeln!(self.body, "b{digits} {code}")?;
            }
        }
        Ok(())
    }

    /// Keeps the latest version of a controller, whose model may have gained channels.
    fn remember(&mut self, controller: Controller) {
        let found = self
            .controllers
            .binary_search_by_key(&controller.id, |known| known.id);
        match found {
            Ok(index) => self.controllers[index] = controller,
            Err(index) => self.controllers.insert(index, controller),
        }
    }

    fn write_header(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "$version {} $end", env!("CARGO_PKG_NAME"))?;
        writeln!(out, "$timescale 1 us $end")?;
        writeln!(out, "$comment")?;
        writeln!(
            out,
            "  z: a transition, or a blank readout. x: unknown, or not yet reported."
        )?;
        for controller in &self.controllers {
            self.list_value_names(*controller, out)?;
        }
        writeln!(out, "$end")?;
        for controller in &self.controllers {
            self.declare_signals(*controller, out)?;
        }
        writeln!(out, "$enddefinitions $end")
    }

    fn declare_signals(&self, controller: Controller, out: &mut dyn Write) -> io::Result<()> {
        let model = controller.model;
        writeln!(out, "$scope module {} $end", self.scope_name(controller))?;
        for channel in model.each(self.filter.channels_of(model)) {
            let name = channel.name();
            let code = SignalCode::new(controller.id, channel);
            let width = width(channel);
            if self.splits_bits && width > 1 {
                for bit in (0..width).rev() {
                    writeln!(out, "$var wire 1 {code}.{bit} {name}_{bit} $end")?;
                }
            } else {
                writeln!(out, "$var wire {width} {code} {name} $end")?;
            }
        }
        writeln!(out, "$upscope $end")
    }

    /// A name such as `type2_1_5`. The second controller at that address is `type2_1_5_2`.
    fn scope_name(&self, controller: Controller) -> String {
        let Controller {
            id, address, model, ..
        } = controller;
        let mut name = format!("{model}_{}_{}", address.bus(), address.address());
        let is_earlier_here = |other: &&Controller| other.address == address && other.id < id;
        let earlier = self.controllers.iter().filter(is_earlier_here).count();
        if earlier > 0 {
            name += &format!("_{}", earlier + 1);
        }
        name.replace('-', "_")
    }

    fn list_value_names(&self, controller: Controller, out: &mut dyn Write) -> io::Result<()> {
        let model = controller.model;
        let wanted = self.filter.channels_of(model);
        let named = model.select(|channel| !channel.is_numeric() && !channel.is_switch());
        for channel in model.each(wanted & named) {
            let numbered = |height| format!("{height}={}", channel.value_at(Level::At(height)));
            let key = joined((0..=channel.top()).map(numbered), " ");
            writeln!(out, "  {model} {}: {key}", channel.name())?;
        }
        let signed = model.select(Channel::is_signed);
        for channel in model.each(wanted & signed) {
            let name = channel.name();
            writeln!(out, "  {model} {name}: signed, in two's complement")?;
        }
        Ok(())
    }
}

impl TimelineFormat for Vcd {
    fn write(&mut self, changes: &[Change], _out: &mut Vec<u8>) {
        for change in changes {
            if self.error.is_some() {
                return;
            }
            if let Err(error) = self.record(change) {
                self.error = Some(error);
            }
        }
    }

    fn finish(&mut self, end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        if let Some(error) = self.error.take() {
            return Err(error);
        }
        self.advance(end)?;
        self.write_header(out)?;
        self.body.rewind()?;
        io::copy(self.body.get_mut(), out)?;
        Ok(())
    }
}

/// How many bits a channel's signal has.
fn width(channel: &Channel) -> usize {
    (u16::BITS - channel.top().leading_zeros()) as usize
}

/// A value's binary digits, the highest first. A negative number is in two's complement.
fn digits(channel: &Channel, level: Level) -> String {
    let width = width(channel);
    match level {
        Level::At(height) => {
            let all_ones = u16::MAX >> (u16::BITS as usize - width);
            let number = height.wrapping_sub(channel.zero_height()) & all_ones;
            format!("{number:0width$b}")
        }
        Level::Transition | Level::Blank => "z".repeat(width),
        Level::Unknown => "x".repeat(width),
    }
}

/// A signal's short name: letters for the channel, and the device's number. When a channel is
/// split into bits, the bit's number is written after this.
#[derive(Clone, Copy)]
struct SignalCode {
    device: DeviceId,
    /// The channel's index in its model.
    channel: usize,
}

impl SignalCode {
    fn new(device: DeviceId, channel: &Channel) -> Self {
        Self {
            device,
            channel: channel.index(),
        }
    }
}

impl fmt::Display for SignalCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |place: usize| char::from(b'A' + (place % 26) as u8);
        let Self { device, channel } = *self;
        if channel >= 26 {
            write!(f, "{}", letter(channel / 26))?;
        }
        write!(f, "{}{}", letter(channel), device.index())
    }
}
