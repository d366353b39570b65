//! A signal ends a command with status 130 and loses nothing, unless the signal is ignored.

use std::process::Command;

use crate::support::pipe::Live;
use crate::support::process::signal;
use crate::support::{PROGRAM, drive, sample, values};

#[test]
fn ctrl_c_gives_status_130() {
    // A shell's background job ignores SIGINT, and its children would too. A handler is not inherited.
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
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap '' HUP; exec "$0" timeline -"#, PROGRAM]);
    let live = Live::start(&mut shell, &drive().pcapng());
    assert!(live.prints("brake"));
    signal("HUP", live.child.id());
    assert_eq!(live.status(), Some(0));
}
