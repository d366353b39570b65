//! A table means the same however it is quoted, wrapped or ordered, and a cell is read whole or
//! refused.
//!
//! - `any_form`: properties of tables that the `csv` crate has written.
//! - `cases`: tables as they were met in the field.

mod any_form;
mod cases;
