//! `timeline` draws a chart that an XML parser reads, at a bounded size.

use crate::support::run_on;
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
