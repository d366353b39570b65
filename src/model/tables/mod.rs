//! The built-in models, and how a model is found.
//!
//! The tables' facts come from Marc Riera's Train Controller Database, and from logs and drivers
//! for real hardware. `docs/protocols.md` says which is which.
//!
//! - `type2.toml`, `shinkansen.toml`, `ryojohen.toml` and `dgoc44u.toml`: one controller each.
//! - `mtc/`: the Multi Train Controller's cartridges and the Train Mascon, in parts that they
//!   share.
//! - `zuiki/`: the Zuiki controllers, in parts that they share.

use std::sync::LazyLock;

use super::{Model, Origin};
use crate::text::{did_you_mean, listed};
use crate::usb::{Direction, StatedIds, UsbId};

const TAITO: u16 = 0x0ae4;

/// Joins files into one model file, so that models can share parts of their layout.
macro_rules! table {
    ($($file:literal),+) => { concat!($(include_str!($file)),+) };
}

const TABLES: [&str; 11] = [
    table!("type2.toml"),
    table!("shinkansen.toml"),
    table!("ryojohen.toml"),
    table!("dgoc44u.toml"),
    table!(
        "mtc/p4b7.toml",
        "mtc/reverser.toml",
        "mtc/dpad.toml",
        "mtc/d.toml",
        "mtc/rest.toml"
    ),
    table!(
        "mtc/p4b2b7.toml",
        "mtc/reverser.toml",
        "mtc/dpad.toml",
        "mtc/d.toml",
        "mtc/rest.toml"
    ),
    table!(
        "mtc/p5b7.toml",
        "mtc/two-bit-reverser.toml",
        "mtc/dpad.toml",
        "mtc/d.toml",
        "mtc/rest.toml"
    ),
    table!(
        "mtc/p13b7.toml",
        "mtc/two-bit-reverser.toml",
        "mtc/dpad.toml",
        "mtc/d.toml",
        "mtc/rest.toml"
    ),
    table!(
        "mtc/train-mascon.toml",
        "mtc/dpad.toml",
        "mtc/close.toml",
        "mtc/rest.toml"
    ),
    table!("zuiki/one-handle.toml", "zuiki/shared.toml"),
    table!(
        "zuiki/pro.toml",
        "zuiki/shared.toml",
        "zuiki/pro-extras.toml"
    ),
];

static BUILT_IN: LazyLock<[&Model; TABLES.len()]> = LazyLock::new(|| {
    TABLES.map(|text| Model::parse(text, Origin::BuiltIn).expect("the built-in tables are valid"))
});

impl Model {
    /// Every model.
    pub fn all() -> &'static [&'static Self] {
        &*BUILT_IN
    }

    /// The model with this name, in any letter case, or with this product code.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        Self::all()
            .iter()
            .copied()
            .find(|model| model.is_named(name))
    }

    /// The model of a device with this vendor id, product id and release number (`bcdDevice`).
    ///
    /// Only the Multi Train Controller needs the release, which tells its cartridges apart.
    ///
    /// ```
    /// use denshark::Model;
    ///
    /// let name = |product, release| Model::by_usb_ids(0x0ae4, product, release).map(Model::name);
    /// assert_eq!(name(0x0005, None), Some("shinkansen"));
    /// assert_eq!(name(0x0101, Some(0x0300)), Some("mtc-p4b7"));
    /// assert_eq!(name(0x0101, None), None);
    /// ```
    pub fn by_usb_ids(vendor: u16, product: u16, release: Option<u16>) -> Option<&'static Self> {
        let id = UsbId { vendor, product };
        Catalogue::default().by_stated_ids(StatedIds { id, release }, None)
    }

    /// For a built-in model whose ids another controller has too: what to tell a user who may have
    /// that one.
    pub(crate) fn twin(&self) -> Option<&'static str> {
        let is_dgoc44u = self.origin == Origin::BuiltIn && self.name == "dgoc44u";
        is_dgoc44u.then_some(
            "the one-handle DGC-255 has the same ids and adds a hat, \
             and `denshark fields` drafts a model file for it",
        )
    }
}

/// The models that a command knows: the built-in ones, and any that the user named by its file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Catalogue {
    loaded: Option<&'static Model>,
}

impl Catalogue {
    pub fn with(model: Option<&'static Model>) -> Self {
        Self {
            loaded: model.filter(|model| model.file().is_some()),
        }
    }

    /// All of its models. A loaded model comes first, so it wins over a built-in one with the same
    /// ids.
    pub fn models(self) -> impl Iterator<Item = &'static Model> + Clone {
        let built_in = Model::all().iter().copied();
        let not_replaced = built_in.filter(move |model| !model.is_named_among(self.loaded));
        self.loaded.into_iter().chain(not_replaced)
    }

    pub fn by_name(self, name: &str) -> Result<&'static Model, String> {
        self.models()
            .find(|model| model.is_named(name))
            .ok_or_else(|| format!("the models are {}", listed(self.models(), "and")))
    }

    pub fn by_stated_ids(
        self,
        stated_ids: StatedIds,
        product: Option<&str>,
    ) -> Option<&'static Model> {
        self.models()
            .find(|model| model.matches(stated_ids, product))
    }

    /// The names of all the models' channels, each once.
    pub fn channel_names(self, direction: Option<Direction>) -> Vec<&'static str> {
        let mut names = Vec::new();
        for channel in self.models().flat_map(Model::channels) {
            let is_wanted = direction.is_none_or(|wanted| wanted == channel.direction());
            if is_wanted && !names.contains(&channel.name()) {
                names.push(channel.name());
            }
        }
        names
    }

    /// What to say about a name that is no channel: the nearest ones, or else all of them.
    pub fn suggest_channel(self, direction: Direction, misspelt: &str) -> String {
        let names = self.channel_names(Some(direction));
        did_you_mean(misspelt, names.iter().copied()).unwrap_or_else(|| match direction {
            Direction::Input => "`denshark models MODEL` lists a model's inputs".to_owned(),
            Direction::Output => format!("the outputs are {}", listed(&names, "and")),
        })
    }
}

/// What is known of a device with Taito's vendor id that has no model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TaitoProduct {
    /// A controller whose layout is unpublished.
    Dyc288,
    NoTrainController,
    Unknown,
}

impl TaitoProduct {
    pub const DYC_288: UsbId = UsbId {
        vendor: TAITO,
        product: 0x0008,
    };

    pub fn of(id: UsbId) -> Option<Self> {
        if id.vendor != TAITO {
            None
        } else if id == Self::DYC_288 {
            Some(Self::Dyc288)
        } else if matches!(id.product, 0x0701 | 0x0901) {
            Some(Self::NoTrainController)
        } else {
            Some(Self::Unknown)
        }
    }

    pub fn may_be_controller(id: UsbId) -> bool {
        Self::of(id).is_some_and(|product| product != Self::NoTrainController)
    }

    pub const fn description(self) -> &'static str {
        match self {
            Self::Dyc288 => "a DYC-288 or DRC-184 (a Ryojōhen for PC, whose layout is unpublished)",
            Self::NoTrainController => "a Taito product that is no train controller",
            Self::Unknown => "an unknown Taito product",
        }
    }
}
