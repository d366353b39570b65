//! The manual says what the program does.
//!
//! - `examples`: its commands print what it shows.
//! - `c_function`: its C function writes a transfer log.
//! - `emulator_loop`: its steps lead from a capture's inputs to a `diff` with the example game.
//! - `protocols`: its tables agree with the models.
//! - `links`: its links lead somewhere.

#[cfg(unix)]
mod c_function;
mod emulator_loop;
mod examples;
mod links;
mod protocols;

fn pages() -> Vec<String> {
    let docs = std::fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path().display().to_string());
    docs.filter(|page| page.ends_with(".md"))
        .chain(["README.md".to_owned(), "captures/README.md".to_owned()])
        .collect()
}
