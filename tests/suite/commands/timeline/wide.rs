//! `timeline --wide` gives every channel's value in each row.

use crate::support::{command, finish, run, sample};

#[test]
fn each_row_has_every_channels_current_value() {
    let wide = run("timeline replug-and-bystander.pcapng --wide --format csv").ok();
    let mut lines = wide
        .out
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let long = String::from_utf8(sample("replug-and-bystander.csv")).unwrap();
    let long: Vec<Vec<_>> = long
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let mut current = std::collections::BTreeMap::new();
    for rows in long.chunk_by(|a, b| a[1] == b[1]) {
        current.extend(rows.iter().map(|row| ((row[2], row[5]), row[6])));
        let values = header[4..]
            .iter()
            .map(|channel| current.get(&(rows[0][2], channel)).copied().unwrap_or(""));
        assert_eq!(
            lines.next().unwrap(),
            rows[0][..4]
                .iter()
                .copied()
                .chain(values)
                .collect::<Vec<_>>()
        );
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn json_lines_have_numbers_and_nulls() {
    let out = run("timeline shinkansen-usbpcap.pcapng --wide --format jsonl --channel brake,speed")
        .ok()
        .out;
    let values = |line| {
        serde_json::from_str::<serde_json::Value>(line)
            .map(|row| format!("{} {}", row["brake"], row["speed"]))
            .unwrap()
    };
    assert_eq!(
        out.lines().take(2).map(values).collect::<Vec<_>>(),
        ["\"B7\" null", "\"B7\" 0"]
    );
}

#[test]
fn on_a_pipe_a_later_models_channels_are_said_to_be_left_out() {
    finish(
        &mut command("timeline - --wide --format csv"),
        &sample("replug-and-bystander.pcapng"),
    )
    .ends(0, "turned up after the header");
}

#[test]
fn it_is_csv_unless_another_format_is_named() {
    assert!(
        run("timeline shinkansen-drive.pcapng --wide")
            .ok()
            .out
            .starts_with("time,frame,device,model,brake,")
    );
    run("timeline shinkansen-drive.pcapng --wide --format svg").ends(2, "csv or jsonl");
}
