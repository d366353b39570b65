//! A command prints rows while its input is still open, and ends quietly when its output is closed.

use crate::support::pipe::Live;
use crate::support::{command, drive, finish, run, sample};
use crate::traffic::container::Container;
use crate::traffic::samples::departure;
use crate::traffic::{End, Format, Traffic, text};

#[test]
fn the_last_row_appears_while_the_pipe_is_still_open() {
    let unanswered = drive()
        .panel(3, "00 00 80 03 3700 7000")
        .ending(End::Unseen);
    for format in [
        Format::Usbmon,
        Format::UsbpcapNew,
        Format::Bus,
        Format::UsbmonText,
    ] {
        let live = Live::feed(
            "timeline --format csv -",
            &unanswered.write(format, Container::PCAPNG),
        );
        assert!(live.prints("speed,37"), "{format:?}");
        assert_eq!(live.status(), Some(0));
    }
    let live = Live::feed("transfers --format csv -", &unanswered.pcapng());
    assert!(live.prints("0x0000800337007000,unknown"));
    assert_eq!(live.status(), Some(0));
}

#[test]
fn a_controller_is_inferred_while_the_pipe_is_still_open() {
    let log = text::usbhid_dump(&departure(Traffic::new(), 3).steps);
    let live = Live::feed("timeline -", log.strip_suffix('\n').unwrap().as_bytes());
    assert!(live.prints("button_a released"));
    assert_eq!(live.status(), Some(0));
}

#[test]
fn a_transfer_logs_row_appears_as_soon_as_its_line_ends() {
    let log = b"time,setup,data\r0.25,,fb 12 ff 08 00 00\r";
    let live = Live::feed(
        "timeline --format csv --device 0.1 --model shinkansen -",
        log,
    );
    assert!(live.prints("0.250000,1,0.1,shinkansen,input,brake,emergency"));
    assert_eq!(live.status(), Some(0));
}

#[test]
fn to_ends_a_live_capture() {
    let live = Live::feed("info - --to 1", &drive().pcapng());
    assert!(live.prints("top speed"));
    assert_eq!(live.status(), Some(0));
}

#[test]
fn standard_input_serves_the_commands_that_read_twice() {
    for (words, file) in [
        ("replay --dry-run", "panel-test.csv"),
        ("replay --dry-run", "type2-sweep.pcapng"),
        ("extract -o -", "type2-sweep.pcapng"),
    ] {
        assert_eq!(
            finish(&mut command(&format!("{words} -")), &sample(file))
                .ok()
                .out,
            run(&format!("{words} {file}")).out
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for words in [
        "timeline",
        "transfers",
        "replay --dry-run --loop 1000000000",
        "extract -o -",
        "info",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&format!("{words} shinkansen-drive.pcapng"))
            .stdout(writer)
            .output()
            .unwrap();
        assert_eq!(
            (output.status.code(), output.stderr.as_slice()),
            (Some(0), &b""[..]),
            "{words}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_sequence_may_arrive_slowly_through_a_named_pipe() {
    use std::io::Write;

    use crate::support::process::wait_until;

    let (reader, mut writer) = std::io::pipe().unwrap();
    let live = Live::reading(
        command("timeline /dev/stdin --format csv").stdin(reader.try_clone().unwrap()),
    );
    // Each piece is written only when the command has taken the one before it out of the pipe.
    for piece in ["Title\n", "time,sp", "eed\n", "0,10\n"] {
        writer.write_all(piece.as_bytes()).unwrap();
        wait_until(|| rustix::io::ioctl_fionread(&reader).unwrap() == 0);
    }
    drop(writer);
    assert!(live.prints("speed,10,"));
    assert_eq!(live.status(), Some(0));
}
