//! Pipes: rows as they happen, and quiet endings.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use crate::support::{PATIENCE, command, drive, finish, run, sample};
use crate::traffic::container::Container;
use crate::traffic::samples::departure;
use crate::traffic::{End, Format, Traffic, text};

/// The command, with its input still open.
struct Live {
    child: Child,
    lines: Receiver<String>,
}

impl Live {
    fn feed(words: &str, bytes: &[u8]) -> Self {
        Self::start(&mut command(words), bytes)
    }

    fn start(command: &mut Command, bytes: &[u8]) -> Self {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
        let (output, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    fn prints(&self, text: &str) -> bool {
        std::iter::from_fn(|| self.lines.recv_timeout(PATIENCE).ok()).any(|line| line.contains(text))
    }

    fn status(mut self) -> Option<i32> {
        drop(self.child.stdin.take());
        let (sender, ended) = mpsc::channel();
        std::thread::spawn(move || sender.send(self.child.wait().unwrap().code()));
        ended.recv_timeout(PATIENCE).expect("the command ends")
    }
}

#[test]
fn the_last_row_appears_while_the_pipe_is_still_open() {
    let unanswered = drive().panel(3, "00 00 80 03 3700 7000").ending(End::Unseen);
    for format in [Format::Usbmon, Format::UsbpcapNew, Format::Bus, Format::UsbmonText] {
        let live = Live::feed("timeline --format csv -", &unanswered.write(format, Container::PCAPNG));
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
fn to_ends_a_live_capture() {
    let live = Live::feed("info - --to 1", &drive().pcapng());
    assert!(live.prints("top speed"));
    assert_eq!(live.status(), Some(0));
}

#[cfg(unix)]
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
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", live.child.id())])
        .status()
        .unwrap();
    assert_eq!(live.status(), Some(130));
}

#[test]
fn standard_input_serves_the_commands_that_read_twice() {
    for (words, file) in [
        ("replay --dry-run", "panel-test.csv"),
        ("replay --dry-run", "type2-sweep.pcapng"),
        ("extract -o -", "type2-sweep.pcapng"),
    ] {
        assert_eq!(
            finish(&mut command(&format!("{words} -")), &sample(file)).ok().out,
            run(&format!("{words} {file}")).out
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for words in ["timeline", "transfers", "replay --dry-run --loop 1000000000", "extract -o -", "info"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&format!("{words} shinkansen-drive.pcapng")).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]), "{words}");
    }
}

#[test]
fn a_transfer_logs_row_appears_as_soon_as_its_line_ends() {
    let log = b"time,setup,data\r0.25,,fb 12 ff 08 00 00\r";
    let live = Live::feed("timeline --format csv --device 0.1 --model shinkansen -", log);
    assert!(live.prints("0.250000,1,0.1,shinkansen,input,brake,emergency"));
    assert_eq!(live.status(), Some(0));
}

#[cfg(unix)]
mod signals {
    use super::*;
    use crate::support::{PROGRAM, values};

    fn signal(name: &str, child: &Child) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -s {name} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    #[test]
    fn ctrl_c_on_a_live_extract_writes_what_has_arrived() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("live.pcapng");
        // More than a pipe holds, so that it has begun to read once this has been written.
        let capture = sample("shinkansen-drive.pcapng");
        let mut live = Live::feed(&format!("extract - -o {}", path.display()), &capture);
        let _open_pipe = live.child.stdin.take();
        signal("TERM", &live.child);
        assert_eq!(live.status(), Some(130));
        assert_eq!(values(&std::fs::read(path).unwrap()), values(&capture));
    }

    #[test]
    fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"trap '' HUP; exec "$0" timeline -"#, PROGRAM]);
        let live = Live::start(&mut shell, &drive().pcapng());
        assert!(live.prints("brake"));
        signal("HUP", &live.child);
        assert_eq!(live.status(), Some(0));
    }
}
