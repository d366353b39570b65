//! The files in `captures/`: `every_command` runs on them, and `other_programs` checks those that
//! other people's programs made.

mod every_command;
mod other_programs;
