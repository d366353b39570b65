//! Decodes USB captures of Densha de GO! train controllers.

mod analysis;
mod capture;
mod export;
mod hardware;
mod model;
mod replay;
mod text;
mod time;
mod timeline;
mod usb;
