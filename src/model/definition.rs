//! What a table says about a controller.

use std::fmt;
use std::path::Path;

use super::{Carrier, Channel, ChannelSet, Role, Stream};
use crate::text::same_name;
use crate::usb::{Direction, Setup, StatedIds, UsbId};

/// The ids, and perhaps more, by which a device is recognised as a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ModelId {
    pub id: UsbId,
    /// The `bcdDevice` that is required too, where several models share their ids.
    pub release: Option<u16>,
    /// Text that the product string must hold too, where other kinds of device share the ids.
    pub product: Option<&'static str>,
}

impl ModelId {
    fn matches(&self, stated_ids: StatedIds, product: Option<&str>) -> bool {
        let is_stated_release = |release| stated_ids.release == Some(release);
        let is_in_product = |part: &str| {
            product.is_some_and(|whole| whole.to_lowercase().contains(&part.to_lowercase()))
        };
        self.id == stated_ids.id
            && self.release.is_none_or(is_stated_release)
            && self.product.is_none_or(is_in_product)
    }
}

/// The numbers in a device descriptor that say which [`Model`] a device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct UsbIds {
    /// `idVendor`
    pub vendor: u16,
    /// `idProduct`
    pub product: u16,
    /// `bcdDevice`, if the model shares its other ids with models that have another.
    pub release: Option<u16>,
}

/// A request that is not the model's own, but that a known program sends to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownRequest {
    pub setup: Setup,
    pub sender: &'static str,
}

/// Whether a model can be recognised by its traffic, when the capture has no descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traffic {
    /// No other device's traffic looks like this model's.
    Distinctive,
    /// Other models or other devices can look the same.
    Ambiguous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    BuiltIn,
    /// A user's model file.
    File(&'static Path),
    /// The model is `raw` or `hid`. It has no table, and its channels are made as the capture is
    /// read.
    Capture,
}

/// A kind of controller: its channels, and how its payloads encode them.
pub struct Model {
    pub(super) name: &'static str,
    pub(crate) title: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) ids: &'static [ModelId],
    pub(crate) traffic: Traffic,
    /// Whether an operating system drives it, and so sends it HID class requests.
    pub(crate) is_hid: bool,
    pub(crate) streams: &'static [Stream],
    /// The channels of all of its streams.
    pub(super) channels: &'static [Channel],
    pub(crate) known_requests: &'static [KnownRequest],
    pub(crate) origin: Origin,
    /// The text of its model file.
    pub(crate) source: &'static str,
    /// For `raw` and `hid`, a number for each step of their growth.
    pub(super) version: usize,
}

impl Model {
    /// The name in timelines and for `--model`, such as `shinkansen`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The model's inputs, then its outputs.
    pub const fn channels(&self) -> &'static [Channel] {
        self.channels
    }

    /// The ids by which [`Model::by_usb_ids`] finds it. Ids that other kinds of device have too
    /// are left out.
    pub fn usb_ids(&self) -> Vec<UsbIds> {
        let own_ids = self.ids.iter().filter(|own| own.product.is_none());
        let public = |own: &ModelId| UsbIds {
            vendor: own.id.vendor,
            product: own.id.product,
            release: own.release,
        };
        own_ids.map(public).collect()
    }

    /// Whether the model is `raw` or `hid`, which have no table and are built from the capture.
    pub(crate) const fn is_tableless(&self) -> bool {
        matches!(self.origin, Origin::Capture)
    }

    /// Whether the model is the `hid` model, which takes its channels from report descriptors.
    pub(crate) const fn reads_descriptors(&self) -> bool {
        self.is_tableless() && self.is_hid
    }

    /// Whether two models go by one name. They can still differ: a model file may take a built-in
    /// model's name, and `raw` and `hid` keep their names as they gain channels.
    pub(crate) fn has_name_of(&self, other: &Self) -> bool {
        self.name == other.name
    }

    /// Whether any of these models has this one's name.
    pub(crate) fn is_named_among<'a>(&self, others: impl IntoIterator<Item = &'a Self>) -> bool {
        others.into_iter().any(|other| self.has_name_of(other))
    }

    /// The model file that it was loaded from.
    pub(crate) fn file(&self) -> Option<&'static Path> {
        if let Origin::File(path) = self.origin {
            Some(path)
        } else {
            None
        }
    }

    pub(crate) fn is_named(&self, name: &str) -> bool {
        same_name(self.name, name) || self.aliases.iter().any(|alias| same_name(alias, name))
    }

    pub(crate) fn has_id(&self, id: UsbId) -> bool {
        self.ids.iter().any(|own| own.id == id)
    }

    /// Whether a device says that it is this model. The serial number is no help: the Type 2 and
    /// the DGOC-44U have the wrong product codes there.
    pub(crate) fn matches(&self, stated_ids: StatedIds, product: Option<&str>) -> bool {
        self.ids.iter().any(|own| own.matches(stated_ids, product))
    }

    pub(crate) fn channel(&self, name: &str) -> Option<&'static Channel> {
        self.channels
            .iter()
            .find(|channel| same_name(channel.name(), name))
    }

    /// The channels that pass a test.
    pub(crate) fn select(&self, test: impl Fn(&Channel) -> bool) -> ChannelSet {
        self.channels
            .iter()
            .filter(|channel| test(channel))
            .map(Channel::index)
            .collect()
    }

    pub(crate) fn channels_in(&self, direction: Direction) -> ChannelSet {
        self.select(|channel| channel.direction() == direction)
    }

    pub(crate) fn with_role(&self, role: Role) -> ChannelSet {
        self.select(|channel| channel.role() == role)
    }

    pub(crate) fn readouts(&self) -> ChannelSet {
        self.select(Channel::is_readout)
    }

    /// The channels in a set, in the order of the table.
    pub(crate) fn each(&self, set: ChannelSet) -> impl Iterator<Item = &'static Channel> + use<> {
        let channels = self.channels;
        set.iter().map(move |index| &channels[index])
    }

    /// The model's main stream of reports: the one that starts up, or else the first on an input
    /// endpoint.
    pub(crate) fn reports(&self) -> Option<&'static Stream> {
        let mut inputs = self
            .streams
            .iter()
            .filter(|stream| stream.carrier.is_input_endpoint());
        let with_start_up = inputs.clone().find(|stream| stream.start_up.is_some());
        let first = inputs.next();
        with_start_up.or(first)
    }

    /// The stream that a payload belongs to.
    pub(super) fn stream(&self, carrier: Carrier, data: &[u8]) -> Option<&'static Stream> {
        self.streams
            .iter()
            .find(|stream| stream.carrier.is_like(carrier) && stream.takes_id_of(data))
    }

    pub(super) fn stream_with_id(
        &self,
        carrier: Carrier,
        report_id: Option<u8>,
    ) -> Option<&'static Stream> {
        self.streams
            .iter()
            .find(|stream| stream.carrier.is_like(carrier) && stream.report_id == report_id)
    }

    /// The report ids of its streams on an endpoint or a request.
    pub(crate) fn report_ids(&self, carrier: Carrier) -> impl Iterator<Item = u8> + use<> {
        self.streams
            .iter()
            .filter(move |stream| stream.carrier.is_like(carrier))
            .filter_map(|stream| stream.report_id)
    }

    /// Whether any of its streams on an endpoint or a request has a report id.
    pub(super) fn has_report_ids(&self, carrier: Carrier) -> bool {
        self.report_ids(carrier).next().is_some()
    }

    /// The program that is known to send this request to this model.
    pub(crate) fn sender_of(&self, setup: Setup) -> Option<&'static str> {
        self.known_requests
            .iter()
            .find(|known| known.setup == setup)
            .map(|known| known.sender)
    }
}

/// `0ae4:0101 release 0300`
impl fmt::Display for ModelId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.id)?;
        if let Some(release) = self.release {
            write!(f, " release {release:04x}")?;
        }
        if let Some(product) = self.product {
            write!(f, " named {product}")?;
        }
        Ok(())
    }
}

/// A model is equal only to itself.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Model {}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name).finish()
    }
}
