//! A signal ends a command with status 130 and loses nothing, unless the signal is ignored.

use crate::support::pipe::Live;
use crate::support::process::signal;
use crate::support::terminal::Terminal;
use crate::support::{drive, sample, shell, values};

#[test]
fn a_sigint_from_another_program_gives_status_130() {
    // A shell's background job ignores SIGINT, and its children would too. A handler is not
    // inherited.
    signal_hook::flag::register_conditional_default(
        signal_hook::consts::SIGINT,
        std::sync::Arc::new(true.into()),
    )
    .unwrap();
    let mut live = Live::feed("timeline -", &drive().pcapng());
    assert!(live.prints("36 km/h"));
    let _still_open = live.child.stdin.take();
    signal("INT", live.child.id());
    assert_eq!(live.status(), Some(130));
}

/// bash goes on with its loop if the command only exits, whatever the status.
#[test]
#[ignore = "needs bash"]
fn a_typed_ctrl_c_stops_the_shells_loop_too() {
    let each_round =
        r#"echo "round $round"; "$0" timeline - < <(cat type2-sweep.pcapng; sleep 60)"#;
    let mut terminal = Terminal::run(&format!(
        r#"trap : INT; bash -c 'for round in 1 2; do {each_round}; done' "$0"; echo "status $?""#
    ));
    terminal.shows("round 1").shows("brake").press("\x03");
    assert!(!terminal.text_before("status 130").contains("round 2"));
}

#[test]
fn ctrl_c_on_a_live_extract_writes_what_has_arrived() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("live.pcapng");
    // More than a pipe holds, so that it has begun to read once this has been written.
    let capture = sample("shinkansen-drive.pcapng");
    let mut live = Live::feed(&format!("extract - -o {}", path.display()), &capture);
    let _open_pipe = live.child.stdin.take();
    signal("TERM", live.child.id());
    assert_eq!(live.status(), Some(130));
    assert_eq!(values(&std::fs::read(path).unwrap()), values(&capture));
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
    let mut shell = shell(r#"trap '' HUP; exec "$0" timeline -"#);
    let live = Live::start(&mut shell, &drive().pcapng());
    assert!(live.prints("brake"));
    signal("HUP", live.child.id());
    assert_eq!(live.status(), Some(0));
}
