//! `models` lists the built-in models, and writes each as a model file that reads back.

use denshark::Model;
use insta::assert_snapshot;

use crate::support::model_file::ModelFile;
use crate::support::{run, run_with, sample};

#[test]
fn models() {
    assert_snapshot!(
        ["models", "models TCPP-20011", "models type2"]
            .map(|words| run(words).ok().out)
            .join("\n")
    );
    assert_eq!(
        run("models --format json")
            .ok()
            .fields("models", "model vid pid release")[7],
        "mtc-p13b7 0ae4 0101 0a00"
    );
}

#[test]
fn every_built_in_model_round_trips() {
    for model in Model::all() {
        let copy = ModelFile::new(run(&format!("models {model} --format toml")).ok().out);
        for format in ["text", "json", "toml"] {
            let words = format!("models --format {format}");
            assert_eq!(
                run_with(&words, &[&copy.path]).ok().out,
                run(&format!("{words} {model}")).ok().out
            );
        }
    }
    for (model, name) in [
        ("shinkansen", "shinkansen-drive"),
        ("type2", "type2-function-first"),
        ("ryojohen", "ryojohen-sweep"),
    ] {
        let copy = ModelFile::new(run(&format!("models {model} --format toml")).out);
        assert_eq!(
            copy.run(&format!("timeline --format csv {name}.pcapng"))
                .ok()
                .out
                .as_bytes(),
            sample(&format!("{name}.csv"))
        );
    }
}
