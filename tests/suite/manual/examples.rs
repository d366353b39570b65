//! The manual's commands and files work as it shows them.

use super::pages;
use crate::support::{command, finish, sample};

const PAGE: &str = include_str!("../../../docs/unknown-controllers.md");

/// Each `$ denshark …` line of a page's console blocks, with the lines that it is said to print.
fn examples(page: &str) -> Vec<(String, Vec<String>)> {
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = text
        .split("```console\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap());
    let example = |example: &str| {
        let mut lines = example.lines().map(str::to_owned);
        Some((
            lines.next()?.strip_prefix("denshark ")?.to_owned(),
            lines.collect(),
        ))
    };
    blocks
        .flat_map(|block| block.split("$ "))
        .filter_map(example)
        .collect()
}

#[test]
fn the_examples_print_what_they_show() {
    let examples: Vec<_> = pages().iter().flat_map(|page| examples(page)).collect();
    assert!(examples.len() >= 5);
    for (words, shown) in examples {
        let run = finish(command(&words).current_dir("."), &[]);
        assert!(matches!(run.status, 0 | 1), "{words}: {run:?}");
        let mut printed = run.out.lines();
        for line in shown.iter().filter(|line| !matches!(line.trim(), "" | "…")) {
            assert!(
                printed.any(|printed| printed == line),
                "{words} does not print {line:?}"
            );
        }
    }
}

#[test]
fn the_readmes_first_command_works() {
    let readme = std::fs::read_to_string("README.md").unwrap();
    let words = readme
        .lines()
        .find_map(|line| line.strip_prefix("cargo run --release -- "))
        .unwrap();
    assert!(
        finish(command(words).current_dir("."), &[])
            .ok()
            .out
            .contains("speed 120 km/h")
    );
}

#[test]
fn the_readmes_commands_run_as_they_stand() {
    // The browser needs a terminal, and the plug-in would be installed for whoever runs the tests.
    const NOT_HERE: [&str; 2] = ["view ", "wireshark "];
    const NEEDING_A_CONTROLLER: usize = 4;
    let folder = tempfile::tempdir().unwrap();
    let readme = std::fs::read_to_string("README.md").unwrap();
    let rows = readme
        .lines()
        .filter_map(|row| row.split_once("| `denshark "));
    let commands: Vec<_> = rows.map(|(_, rest)| rest.trim_end_matches("` |")).collect();
    assert!(commands.len() > 10);
    for words in &commands[..commands.len() - NEEDING_A_CONTROLLER] {
        for file in words
            .split(' ')
            .filter(|word| word.starts_with("captures/"))
        {
            std::fs::create_dir_all(folder.path().join("captures")).unwrap();
            std::fs::copy(file, folder.path().join(file)).unwrap();
        }
        if !NOT_HERE.iter().any(|start| words.starts_with(start)) {
            let run = finish(command(&words.replace('\'', "")).current_dir(&folder), &[]);
            assert!(matches!(run.status, 0 | 1), "{words}: {run:?}");
        }
    }
}

#[test]
fn the_model_file_and_the_sequence_in_the_manual_work() {
    let folder = tempfile::tempdir().unwrap();
    for (page, language, name) in [
        ("model-files", "toml", "mine.toml"),
        ("replay", "csv", "show.csv"),
    ] {
        let text = std::fs::read_to_string(format!("docs/{page}.md")).unwrap();
        let block = text
            .split(&format!("```{language}\n"))
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap();
        std::fs::write(folder.path().join(name), block).unwrap();
    }
    let listed = |words: &str| finish(command(words).current_dir(&folder), &[]).ok().out;
    let sent = listed("send speed=120 --model mine.toml --dry-run --format csv");
    assert!(sent.contains("0x4009010300000200,0x2001\n"), "{sent}");
    let shown = listed("replay show.csv --dry-run --format csv");
    assert!(
        shown.contains("8.000000,0x4009010300000800,0x0000850565007000\n"),
        "{shown}"
    );
}

#[test]
fn the_manuals_walk_leads_to_a_working_model() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("captures")).unwrap();
    std::fs::write(
        folder.path().join("captures/unknown-product.pcapng"),
        sample("unknown-product.pcapng"),
    )
    .unwrap();
    let follow = |start: &str| {
        let line = PAGE.lines().find(|line| line.starts_with(start)).unwrap();
        finish(
            command(&line["denshark ".len()..]).current_dir(&folder),
            &[],
        )
        .ok()
        .out
    };
    let block = |language: &str| {
        PAGE.split(&format!("```{language}\n"))
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap()
    };
    follow("denshark fields captures");

    let side = |signs: [char; 2]| {
        let lines = block("diff")
            .lines()
            .filter_map(|line| line.strip_prefix(signs).or(line.is_empty().then_some("")));
        lines.collect::<Vec<_>>().join("\n")
    };
    let path = folder.path().join("mine.toml");
    let draft = std::fs::read_to_string(&path).unwrap();
    assert!(draft.contains(&side([' ', '-'])), "{draft}");
    std::fs::write(&path, draft.replace(&side([' ', '-']), &side([' ', '+']))).unwrap();

    assert!(
        follow("denshark timeline captures").starts_with(block("text").trim_end_matches("…\n"))
    );
    assert!(follow("denshark check captures").contains("0 errors, 0 warnings"));
}
