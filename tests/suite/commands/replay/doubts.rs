//! A show that hardly does what its author meant is played as written, after a warning.

use crate::support::{run, run_on};

fn warnings(flags: &str, rows: &str) -> String {
    let show = format!("time,speed,rumble_left\n{rows}");
    run_on(
        &format!("replay --dry-run --model shinkansen {flags}"),
        show.as_bytes(),
    )
    .ok()
    .err
}

#[test]
fn a_time_that_goes_back_is_named_with_both_lines() {
    let typo = warnings("", "0,0,\n1,10,on\n12,,off\n1.4,20,\n2,30,\n13,,\n");
    assert!(
        typo.contains("goes back from 12 s in line 4 to 1.4 s in line 5"),
        "{typo}"
    );
    assert_eq!(typo.lines().count(), 1);
    assert!(warnings("", "1,,on\n12,,off\n3,,\n").contains("line 3"));
}

#[test]
fn a_motor_that_is_never_switched_off_is_named_with_the_line_that_starts_it() {
    let rows = "0,0,\n1,10,1\n2,20,\n3,30,1\n120,,\n";
    let left_on = warnings("", rows);
    assert!(
        left_on.contains("line 3: rumble_left is never switched off")
            && left_on.contains("ends at 2:00")
    );
    assert!(warnings("", "0,,on\n1,,off\n2,,on\n9,,\n").contains("line 4: rumble_left"));
    assert_eq!(warnings("--no-rumble", rows), "");
}

#[test]
fn a_last_row_that_is_cleared_at_once_is_named_unless_it_is_held() {
    let rows = "0,0,\n1,150,\n2,300,\n";
    assert!(warnings("", rows).contains("line 4: the show ends with this row"));
    assert_eq!(warnings("--hold", rows), "");
}

#[test]
fn check_has_the_same_doubts_and_still_succeeds() {
    let show = "time,speed,rumble_left\n0,0,\n1,10,on\n0.5,5,\n60,20,\n";
    let checked = run_on("check --model shinkansen", show.as_bytes()).ok();
    for doubt in [
        "goes back",
        "is never switched off",
        "ends with this row",
        "would run for 59 s",
    ] {
        assert!(checked.err.contains(doubt), "{doubt}: {checked:?}");
    }
}

#[test]
fn a_sound_show_gets_no_warning() {
    for rows in [
        "0,10,on\n1,20,off\n5,,\n",
        "0,10,on\n1,,off\n",
        "0,10,\n1,blank,\n",
        "0,10,\n0,,off\n1,10,\n",
    ] {
        assert_eq!(warnings("", rows), "", "{rows}");
    }
    for sample in ["panel-test.csv", "shinkansen-drive.csv"] {
        assert_eq!(
            run(&format!("replay --dry-run {sample}")).ok().err,
            "",
            "{sample}"
        );
    }
}
