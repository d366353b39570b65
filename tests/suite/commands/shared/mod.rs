//! What every command does alike: how it takes its `arguments`, what it is careful of in
//! `overwriting`, and how it behaves with `pipes` and `signals`.

mod arguments;
mod overwriting;
mod pipes;
#[cfg(unix)]
mod signals;
