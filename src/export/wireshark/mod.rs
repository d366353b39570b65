//! The Wireshark plug-in: one Lua file, made of generated tables and the program in `lua/`.
//!
//! The program uses only what both Lua 5.2 and Lua 5.4 have, because Wireshark comes with either.
//!
//! - [`tables`]: all facts about controllers, as a Lua table.
//! - [`usb`]: the constants of USB and of the capture formats, as a Lua table.
//! - [`literal`]: writes data as Lua source.
//! - [`fields`]: names the fields that filters use.
//! - [`install`]: puts the file in Wireshark's folder.
//! - [`preference`]: tells `info` which controllers the plug-in would miss.

mod fields;
mod install;
mod literal;
mod preference;
mod tables;
mod usb;

use std::fmt::Write;

pub(crate) use install::{Installed, install_plugin};
pub(crate) use preference::DevicesPreference;

use crate::model::Model;

/// Every version of the plug-in starts with this, so it identifies a file as the plug-in.
const PLUGIN_SIGNATURE: &str = "-- The denshark plug-in for Wireshark";

/// Pairs each module's name with its source.
macro_rules! modules {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("lua/", $name, ".lua")))),+] };
}

/// The Lua modules in load order. A module can require only `tables`, `usb` and the modules before
/// it.
#[rustfmt::skip]
const MODULES: [(&str, &str); 13] = modules![
    "numbers", "setup", "values", "meaning", "preference", "configuration", "devices",
    "copies", "urbs", "hosts", "bus", "tree", "dissector"
];

/// The plug-in's source. A `loaded` model wins over a built-in one with the same ids or name.
pub(crate) fn plugin(loaded: &[&'static Model]) -> String {
    let mut lua = format!(
        "{PLUGIN_SIGNATURE}, written by denshark {}.\n\
         -- `denshark wireshark --install` replaces this file, so changes to it do not last.\n\n\
         local modules = {{}}\n\
         local function require(name) return modules[name] end\n",
        env!("CARGO_PKG_VERSION")
    );
    let tables = format!(
        "-- The controllers, from their model files.\n\nreturn {}\n",
        tables::all(loaded)
    );
    let usb = format!(
        "-- The constants of USB and of the capture formats.\n\nreturn {}\n",
        usb::all()
    );
    let generated = [("tables", tables.as_str()), ("usb", usb.as_str())];
    for (name, source) in generated.into_iter().chain(MODULES) {
        _ = write!(lua, "\nmodules.{name} = (function()\n{source}end)()\n");
    }
    lua
}
