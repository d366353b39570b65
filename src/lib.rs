//! Decodes USB captures of Densha de GO! train controllers.

mod analysis;
mod capture;
mod export;
mod model;
mod text;
mod time;
mod timeline;
mod usb;
