//! A table that sets only inputs is read as the reports that the controller would send.

use crate::support::{run, run_on, values};

const SHEET: &str =
    "time,brake,power,pedal\n0,B7,N,\n1,released,,pressed\n1.5,,,released\n2,,P5,\n";

fn reports(flags: &str, drive: &str) -> Vec<String> {
    let words = format!("transfers --format csv {flags}");
    run_on(&words, drive.as_bytes()).ok().columns("time data")
}

#[test]
fn each_time_is_a_report_with_the_unnamed_channels_at_rest() {
    let expected = [
        "0.000000 0xdf12ff080000",
        "1.000000 0x1c1200080000",
        "1.500000 0x1c12ff080000",
        "2.000000 0x1c6cff080000",
    ];
    assert_eq!(reports("", SHEET), expected);
    let long = "time,model,channel,value\n0,shinkansen,brake,B7\n1,,brake,released\n\
                1,,pedal,pressed\n2,,power,P5\n1.5,,pedal,released\n";
    assert_eq!(reports("", long), expected);
}

#[test]
fn a_row_with_only_a_time_repeats_the_report() {
    assert_eq!(
        reports("--model type2", "time,power\n0,P1\n3,\n"),
        ["0.000000 0x01796dff0800", "3.000000 0x01796dff0800"]
    );
}

#[test]
fn the_notches_decide_the_model() {
    let models = |drive: &str| {
        let run = run_on("timeline --format csv --channel power", drive.as_bytes());
        run.ok().columns("model")
    };
    assert_eq!(models("time,brake,power\n0,B1,P13\n"), ["shinkansen"]);
    assert_eq!(models("time,brake,power\n0,keep,P1\n"), ["ryojohen"]);
    run_on("timeline", SHEET.as_bytes()).ends(0, "fits several models");
}

#[test]
fn the_most_exact_of_the_channels_that_share_a_byte_decides() {
    let drive = "time,brake_position,brake_notch,brake\n\
                 0,112,B1,emergency\n1,,,keep\n2,,B2,reduce\n3,,,increase\n";
    let brakes: Vec<_> = reports("", drive)
        .iter()
        .map(|report| report[11..13].to_owned())
        .collect();
    assert_eq!(brakes, ["70", "70", "3d", "8a"]);
}

#[test]
fn an_export_of_the_inputs_reads_back() {
    for sample in [
        "shinkansen-sweep.pcapng",
        "type2-sweep.pcapng",
        "ryojohen-sweep.pcapng",
        "mtc-macos.pcapng",
    ] {
        let export = |flags: &str| {
            let words = format!("timeline {sample} --direction input --format csv {flags}");
            run(&words).ok()
        };
        let expected = export("").columns("model direction channel value raw");
        for flags in ["", "--wide"] {
            let read_back = values(export(flags).out.as_bytes());
            assert_eq!(read_back, expected, "{sample} {flags}");
        }
    }
}

#[test]
fn a_drives_mistakes_are_named_by_line() {
    for (row, message) in [
        ("1,brake,B9", "line 3: brake cannot be 'B9'"),
        (
            "1,brak,B1",
            "line 3: 'brak' is not an input; did you mean brake",
        ),
        ("soon,brake,B1", "line 3: 'soon' is not a time"),
        ("1,5,brake,B1", "line 3: the row has more cells"),
    ] {
        let drive = format!("time,channel,value\n0,power,P13\n{row}\n");
        run_on("transfers", drive.as_bytes()).ends(2, message);
    }
}

#[test]
fn a_table_with_an_output_is_a_show_whatever_its_inputs() {
    let show = "time,channel,value\nsoon,brake,B9\n0,speed,5\n";
    assert_eq!(reports("", show), ["0.000000 0x000000010500ffff"]);
}

#[test]
fn diff_compares_a_drive_by_its_inputs() {
    let export = run("timeline type2-sweep.pcapng --direction input --format csv")
        .ok()
        .out;
    let compare = |words: &str, drive: &str| run_on(&format!("diff {words}"), drive.as_bytes());
    compare("type2-sweep.pcapng", &export).ends(0, "the outputs were not compared");
    compare("type2-sweep.pcapng", &export.replace(",B3,", ",B5,")).ends(1, "");
    compare("type2-sweep.pcapng --direction output", &export)
        .ends(2, "leave out --direction output");
    compare("light-show.csv", &export).ends(2, "nothing can be compared");
}

#[test]
fn replay_says_why_it_cannot_play_a_drive() {
    run_on("replay --dry-run", SHEET.as_bytes()).ends(2, "FILE sets only inputs");
}
