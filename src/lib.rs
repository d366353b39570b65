//! Decodes USB captures of Densha de GO! train controllers.

mod capture;
mod model;
mod text;
mod time;
mod timeline;
mod usb;
