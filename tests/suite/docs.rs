//! The manual says what the program does.

use std::path::Path;

use crate::support::{command, finish};

/// Each `$ denshark …` line of a page's console blocks, with the lines that it is said to print.
fn examples(page: &str) -> Vec<(String, Vec<String>)> {
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = text.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let example = |example: &str| {
        let mut lines = example.lines().map(str::to_owned);
        Some((lines.next()?.strip_prefix("denshark ")?.to_owned(), lines.collect()))
    };
    blocks.flat_map(|block| block.split("$ ")).filter_map(example).collect()
}

fn pages() -> Vec<String> {
    let docs = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path().display().to_string());
    docs.filter(|page| page.ends_with(".md"))
        .chain(["README.md".to_owned(), "captures/README.md".to_owned()])
        .collect()
}

#[test]
fn the_examples_print_what_they_show() {
    let examples: Vec<_> = pages().iter().flat_map(|page| examples(page)).collect();
    assert!(examples.len() >= 5);
    for (words, shown) in examples {
        let run = finish(command(&words).current_dir("."), &[]);
        assert!(run.status <= 1, "{words}: {run:?}");
        let mut printed = run.out.lines();
        for line in shown.iter().filter(|line| !matches!(line.trim(), "" | "…")) {
            assert!(printed.any(|printed| printed == line), "{words} does not print {line:?}");
        }
    }
}

#[test]
fn the_readmes_first_command_works() {
    let readme = std::fs::read_to_string("README.md").unwrap();
    let words = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    assert!(finish(command(words).current_dir("."), &[]).ok().out.contains("speed 120 km/h"));
}

#[test]
fn the_model_file_and_the_sequence_in_the_manual_work() {
    let folder = tempfile::tempdir().unwrap();
    for (page, language, name) in [("model-files", "toml", "mine.toml"), ("replay", "csv", "show.csv")] {
        let text = std::fs::read_to_string(format!("docs/{page}.md")).unwrap();
        let block = text.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
        std::fs::write(folder.path().join(name), block).unwrap();
    }
    let listed = |words: &str| finish(command(words).current_dir(&folder), &[]).ok().out;
    let sent = listed("send speed=120 --model mine.toml --dry-run --format csv");
    assert!(sent.contains("0x4009010300000200,0x2001\n"), "{sent}");
    let shown = listed("replay show.csv --dry-run --format csv");
    assert!(shown.contains("2.000000,0x4009010300000800,0x0000050565007000\n"), "{shown}");
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let headings = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    let is_kept = |letter: &char| letter.is_alphanumeric() || *letter == '-';
    headings
        .map(|(_, title)| title.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect())
        .collect()
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.clone().into() } else { Path::new(&page).with_file_name(file) };
            assert!(target.exists(), "{page} links to {link}");
            assert!(
                anchor.is_empty() || anchors(&target).contains(&anchor.to_owned()),
                "{page} links to {link}"
            );
        }
    }
}
