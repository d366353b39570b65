//! The Wireshark plug-in: one Lua file, made of the models' tables and the program in `lua/`.
//!
//! The program knows USB but no controller. It keeps to what Lua 5.2 and 5.4 both have.

mod fields;
mod literal;
mod preference;
mod tables;
mod usb;

use std::fmt::Write;

pub(crate) use preference::DevicesPreference;

use crate::model::Model;

/// How every version of the plug-in starts, and so how a file is known to be one.
pub(crate) const PLUGIN_SIGNATURE: &str = "-- The denshark plug-in for Wireshark";

macro_rules! modules {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("lua/", $name, ".lua")))),+] };
}

/// Each requires only the tables and the modules before it.
const MODULES: [(&str, &str); 9] =
    modules!["numbers", "values", "meaning", "preference", "devices", "hosts", "bus", "tree", "dissector"];

/// The plug-in for the built-in models and the `loaded` ones, which win where ids or names are equal.
pub(crate) fn plugin(loaded: &[&'static Model]) -> String {
    let mut lua = format!(
        "{PLUGIN_SIGNATURE}, written by denshark {}.\n\
         -- `denshark wireshark --install` replaces this file, so changes to it do not last.\n\n\
         local modules = {{}}\n\
         local function require(name) return modules[name] end\n",
        env!("CARGO_PKG_VERSION")
    );
    let tables = format!("-- The controllers, from their model files.\n\nreturn {}\n", tables::all(loaded));
    let usb = format!("-- The constants of USB and of the capture formats.\n\nreturn {}\n", usb::all());
    for (name, source) in [("tables", tables.as_str()), ("usb", &usb)].into_iter().chain(MODULES) {
        _ = write!(lua, "\nmodules.{name} = (function()\n{source}end)()\n");
    }
    lua
}
