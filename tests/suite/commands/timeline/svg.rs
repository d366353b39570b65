//! `timeline` draws a chart that an XML parser reads, at a bounded size.

use crate::support::{command, finish, run_on};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

#[test]
fn a_chart_is_bounded_however_long_the_capture() {
    let step = |traffic: Traffic, index: u32| {
        traffic.report(
            3,
            &format!(
                "{} 12 ff 08 {:02x} 00",
                ["1c", "fb"][index as usize % 2],
                index % 64
            ),
        )
    };
    let chart = run_on(
        "timeline --format svg",
        &(0..50_000)
            .fold(Traffic::new().configure(3, SHINKANSEN), step)
            .pcapng(),
    )
    .ok()
    .out;
    assert!(chart.len() < 100_000, "{} bytes", chart.len());
    roxmltree::Document::parse(&chart).unwrap();
}

#[cfg(unix)]
#[test]
fn a_files_name_stays_text_in_a_chart() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("<script>&'\x01.pcapng");
    std::fs::write(&path, crate::support::sample("type2-sweep.pcapng")).unwrap();
    let chart = crate::support::run_with("timeline --format svg", &[&path])
        .ok()
        .out;
    let chart = roxmltree::Document::parse(&chart).unwrap();
    assert_eq!(
        chart
            .descendants()
            .find(|node| node.has_tag_name("title"))
            .unwrap()
            .text(),
        Some(r"<script>&'\u{1}.pcapng")
    );
}

/// The chart's rectangles of one colour, as their left and right edges in the plot's hundredths.
fn shaded(chart: &str, colour: &str) -> Vec<(i32, i32)> {
    let hundredths = |x: f64| ((x - 230.0) / 10.2).round() as i32;
    let chart = roxmltree::Document::parse(chart).unwrap();
    let mut paths: Vec<_> = chart
        .descendants()
        .filter(|node| node.attribute("fill") == Some(colour))
        .collect();
    // The last is the legend's.
    paths.pop();
    let mut edges = Vec::new();
    for path in paths {
        for rectangle in path.attribute("d").unwrap().split_terminator('z') {
            let parts: Vec<_> = rectangle.split(['M', ' ', 'h', 'v']).collect();
            let left: f64 = parts[1].parse().unwrap();
            let width: f64 = parts[3].parse().unwrap();
            edges.push((hundredths(left), hundredths(left + width)));
        }
    }
    edges
}

fn chart_of(sequence: &str) -> String {
    let mut on_pipe = command("timeline - --format svg");
    finish(&mut on_pipe, sequence.as_bytes()).ok().out
}

#[test]
fn a_shows_chart_marks_overspeed_and_has_no_input_lanes() {
    let chart = chart_of("time,speed,atc_limit\n0,70,70\n2,71,\n5,,80\n7,,30\n8,,blank\n10,,\n");
    assert_eq!(shaded(&chart, "#fbcfe8"), [(20, 50), (70, 80)]);
    assert!(chart.contains("OUTPUTS") && !chart.contains("INPUTS"));
    insta::assert_snapshot!("overspeed_chart", chart);
}

#[test]
fn a_drives_chart_marks_the_emergency_brake_and_has_no_output_lanes() {
    let chart = chart_of("time,model,brake\n0,shinkansen,B7\n3,,emergency\n4,,B1\n10,,\n");
    assert_eq!(shaded(&chart, "#fca5a5"), [(30, 40)]);
    assert!(chart.contains("INPUTS") && !chart.contains("OUTPUTS"));
}

#[test]
fn a_gap_that_is_too_brief_to_draw_takes_a_notch_out_of_the_bar() {
    let notch = "<path fill='#f4f5f7'";
    let steady = "time,speed,door_lamp\n0,0,on\n";
    assert!(!chart_of(&format!("{steady}3600,,\n")).contains(notch));
    assert!(chart_of(&format!("{steady}900,,off\n900.01,,on\n3600,,\n")).contains(notch));
}
