//! Decodes a capture with the model that `fields` drafts from it.

use super::{Run, file, run_on, run_with};

pub fn with_model(words: &str, model: &str, capture: &[u8]) -> Run {
    let (model, capture) = (file(model.as_bytes()), file(capture));
    run_with(&format!("{words} --model"), &[model.path(), capture.path()])
}

/// A capture's timeline by its own draft, which has no unknown value, leaves no payload out and
/// passes `check`.
#[track_caller]
pub fn decoded(flags: &str, capture: &[u8]) -> Run {
    let draft = run_on(&format!("fields --format toml {flags}"), capture)
        .ok()
        .out;
    let findings = with_model("check --format json", &draft, capture).fields("findings", "kind");
    assert!(
        findings.iter().all(|kind| kind == "function-first"),
        "{draft}\n{findings:?}"
    );
    let timeline = with_model("timeline --format csv", &draft, capture).ok();
    assert!(
        !timeline.out.contains("unknown") && !timeline.err.contains("not decoded"),
        "{draft}\n{timeline:?}"
    );
    timeline
}
