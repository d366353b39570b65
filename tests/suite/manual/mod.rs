//! The manual says what the program does. `examples` and `c_function` run what it shows, `protocols`
//! compares its tables with the models, and `links` follows its links.

#[cfg(unix)]
mod c_function;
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
