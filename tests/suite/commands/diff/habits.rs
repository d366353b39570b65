//! `diff` shows how two hosts differ in the way that they drive a controller.

use crate::support::hosts::{AT_REST, shinkansen, speeding_up};
use crate::support::{Run, file, run, run_with};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

fn diff(flags: &str, a: &Traffic, b: &Traffic) -> Run {
    run_with(
        &format!("diff {flags}"),
        &[file(&a.pcapng()).path(), file(&b.pcapng()).path()],
    )
}

fn differing_keys(a: &Traffic, b: &Traffic) -> Vec<String> {
    diff("--format json", a, b)
        .ok()
        .fields("usage_differences", "key")
}

#[test]
fn a_host_that_writes_every_frame_differs_from_one_that_writes_on_change() {
    let [on_change, every_frame] = [120, 20].map(|interval| speeding_up(shinkansen(), interval));
    assert_eq!(
        differing_keys(&on_change, &every_frame),
        ["output_interval", "repeated_outputs"]
    );
    let text = diff("--strict", &on_change, &every_frame).ok().out;
    assert!(!text.contains("No differences"), "{text}");
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        squeezed.ends_with(
            "output interval 120 ms 20 ms repeated outputs 0 of 10 changed nothing 50 of 60 changed nothing"
        ),
        "{text}"
    );
}

#[test]
fn a_missing_start_up_report_and_another_request_are_shown() {
    let plain = shinkansen().report(3, AT_REST);
    assert_eq!(
        differing_keys(
            &shinkansen().reports(3, &["00 00 ff 08 00 00", AT_REST]),
            &plain
        ),
        ["start_up_reports"]
    );
    assert_eq!(
        differing_keys(
            &plain,
            &plain.clone().control(3, "01 0b 0000 0000 0000", "")
        ),
        ["requests"]
    );
}

#[test]
fn like_hosts_and_sequences_show_no_habits() {
    assert_eq!(
        differing_keys(
            &speeding_up(shinkansen(), 20),
            &speeding_up(Traffic::new().plug(3, SHINKANSEN), 24)
        ),
        [""; 0]
    );
    for sides in [
        "shinkansen-drive.csv shinkansen-drive.pcapng",
        "type2-function-first.pcapng type2-function-first.csv",
    ] {
        assert!(
            run(&format!("diff --strict {sides}"))
                .ok()
                .out
                .ends_with("No differences.\n"),
            "{sides}"
        );
    }
}

#[test]
fn swapped_type_2_bytes_are_named_and_count_under_strict() {
    let sides = "type2-sweep.pcapng type2-function-first.pcapng";
    let lenient = run(&format!("diff --format json {sides}")).ok();
    assert_eq!(
        lenient.fields("usage_differences", "key a b"),
        ["type2_order status-first function-first"]
    );
    assert_eq!(lenient.json()["uncounted"], 1);
    let strict = run(&format!("diff --format json --strict {sides}")).ends(1, "");
    assert_eq!(strict.fields("channels", "channel"), ["output byte orders"]);
}
