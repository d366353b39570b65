//! The tables of `docs/protocols.md` say what the models do.

use denshark::Model;

use crate::support::run;

/// The cells of each row, in the first table after `start` whose header begins with `header`.
fn table(start: &str, header: &str) -> Vec<Vec<String>> {
    let page = std::fs::read_to_string("docs/protocols.md").unwrap();
    let lines = page
        .lines()
        .skip_while(|line| *line != start)
        .skip_while(|line| !line.starts_with(header));
    let cells = |row: &str| {
        row.trim_matches('|')
            .split('|')
            .map(|cell| cell.trim().replace('`', ""))
            .collect()
    };
    let rows: Vec<_> = lines
        .skip(2)
        .take_while(|line| line.starts_with('|'))
        .map(cells)
        .collect();
    assert!(!rows.is_empty(), "no table under {start}");
    rows
}

/// A channel's value in a report that has this one byte, and 01 everywhere else.
fn decode(model: &str, channel: &str, offset: usize, byte: u8) -> String {
    let model = Model::by_name(model).unwrap();
    let mut report = vec![0x01; model.encode_report(&[]).unwrap().len()];
    report[offset] = byte;
    let readings = model.decode_report(&report).unwrap();
    readings
        .iter()
        .find(|reading| reading.channel.name() == channel)
        .unwrap()
        .value
        .to_string()
}

/// The names in a range such as `B1–B8` or `B8–B1`.
fn notches(range: &str) -> Vec<String> {
    let Some((first, last)) = range.split_once('–') else {
        return vec![range.to_owned()];
    };
    let [from, to] = [first, last].map(|name| name[1..].parse::<u8>().unwrap());
    let numbers: Vec<_> = if from < to {
        (from..=to).collect()
    } else {
        (to..=from).rev().collect()
    };
    numbers
        .iter()
        .map(|number| format!("{}{number}", &first[..1]))
        .collect()
}

/// Each byte with its name, from a cell such as `23–64 reduce; 8a 94 B1–B2`. Prose gives `None`.
fn values_in(cell: &str) -> Option<Vec<(u8, String)>> {
    let mut values = Vec::new();
    for entry in cell.split("; ") {
        let (ranges, names) = entry.rsplit_once(' ')?;
        let ranges = ranges.split(' ').map(|range| {
            let (first, last) = range.split_once('–').unwrap_or((range, range));
            Some(u8::from_str_radix(first, 16).ok()?..=u8::from_str_radix(last, 16).ok()?)
        });
        let (ranges, names) = (ranges.collect::<Option<Vec<_>>>()?, notches(names));
        assert_eq!(ranges.len(), names.len(), "{entry}");
        for (range, name) in ranges.into_iter().zip(names) {
            values.extend(range.map(|byte| (byte, name.clone())));
        }
    }
    Some(values)
}

#[test]
fn each_listed_byte_and_button_decodes_as_the_page_says() {
    for (heading, model, rows_with_values) in [
        ("## Type 2", "type2", 3),
        ("## Shinkansen", "shinkansen", 3),
        ("## Ryojōhen", "ryojohen", 4),
        ("## MTC and Train Mascon", "mtc-p4b7", 2),
        ("## Zuiki", "zuiki", 4),
        ("### Mascon Pro", "zuiki-pro", 3),
    ] {
        let mut checked = 0;
        for row in table(heading, "| Offset | Channel |") {
            let (channel, cell) = (&row[1], row[2].split(" (").next().unwrap());
            let offset = row[0].split(',').next().unwrap().parse().unwrap();
            if channel == "buttons" {
                for (bit, name) in cell.split(' ').enumerate().filter(|(_, name)| *name != "-") {
                    assert_eq!(
                        decode(model, &format!("button_{name}"), offset, 1 << bit),
                        "pressed",
                        "{name}"
                    );
                }
                checked += 1;
            } else if let Some(values) = values_in(cell) {
                for (byte, name) in values {
                    assert_eq!(
                        decode(model, channel, offset, byte),
                        name,
                        "{model} {channel} {byte:02x}"
                    );
                }
                checked += 1;
            }
        }
        assert_eq!(checked, rows_with_values, "{heading}");
    }
}

#[test]
fn each_cartridge_has_the_notches_and_the_release_that_the_page_gives() {
    for row in table("## MTC and Train Mascon", "| Model") {
        let (model, release) = row[0].split_once(" (").unzip();
        let model = model.unwrap_or(&row[0]);
        let names = [
            vec!["emergency".to_owned()],
            notches(&row[1]),
            vec!["N".to_owned()],
            notches(&row[3]),
        ]
        .concat();
        let decoded: Vec<_> = (1..)
            .map(|byte| decode(model, "handle", 1, byte))
            .take_while(|name| name != "unknown")
            .collect();
        assert_eq!(decoded, names);
        assert_eq!(decode(model, "handle", 1, row[2].parse().unwrap()), "N");
        for (nibble, name) in row[4]
            .split(", ")
            .filter_map(|nibble| nibble.parse::<u8>().ok())
            .zip(["forward", "backward"])
        {
            assert_eq!(decode(model, "reverser", 1, nibble << 4), name);
        }
        let listed = run(&format!("models {model} --format json")).ok().json();
        assert_eq!(
            listed["models"][0]["release"].as_str(),
            release.map(|release| release.trim_end_matches(')'))
        );
    }
}

#[test]
fn every_model_is_listed_with_its_ids_and_its_reports_length() {
    let rows = table("# The protocols", "| Model");
    for model in run("models --format json")
        .ok()
        .fields("models", "model vid pid report_length")
    {
        let [name, vendor, product, length] = model.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{model}")
        };
        let is_its_row =
            |row: &&Vec<String>| row[0] == name || (row[0] == "mtc-*" && name.starts_with("mtc-"));
        let row = rows.iter().find(is_its_row).unwrap();
        assert!(
            row[1].starts_with(&format!("{vendor}:{product}")) && row[2] == length,
            "{row:?}"
        );
    }
}
