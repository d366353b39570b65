//! `replay` turns a sequence's rows into the outputs of a model.

use crate::support::{run, run_on, sent};

#[test]
fn the_model_comes_from_the_column_the_flag_or_the_channels() {
    let lamp = "time,channel,value\n0,door_lamp,on\n";
    run_on("replay --dry-run", lamp.as_bytes()).ends(2, "say which with --model");
    assert_eq!(sent("--model type2", lamp)[0], "0.000000 0x0103");
    assert_eq!(
        sent(
            "--type2-order function-first",
            "time,model,channel,value\n0,TCPP-20009,door_lamp,on"
        )[0],
        "0.000000 0x0301"
    );
    run("replay --dry-run replug-and-bystander.csv")
        .ends(2, "for the type2 and the shinkansen; choose with --model");
}

#[test]
fn the_example_exercises_the_whole_panel() {
    let listing = run("replay --dry-run panel-test.csv").ok().out;
    for value in [
        "speed=888",
        "atc_limit=888",
        "speed_gauge=22",
        "limit_approach=10",
        "door_lamp=on",
        "rumble_left=on",
        "rumble_right=on",
    ] {
        assert!(listing.contains(value), "{value}");
    }
}

#[test]
fn a_lead_in_keeps_the_first_outputs_time() {
    assert_eq!(
        sent("--lead-in", "time,speed\n2.5,1\n3,2")[..],
        ["2.500000 0x000000010100ffff", "3.000000 0x000000010200ffff"]
    );
}
