//! The same bytes give the same rows, in whatever pieces they arrive.

use std::io::Write;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{Run, command, config, finish, run_on, sample};
use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Format, Traffic};

/// The controller at 1.3 is away from 1 s to 3 s.
const GONE_AND_BACK: &str = "\
time,device,setup,data,status
0.1,1.3,8006000100001200,12011001ff000008e40a0500020101020301,ok
0.1,1.4,8006000100001200,12011001ff000008e40a0500020101020301,ok
0.5,1.3,,7012ff080000,ok
0.6,1.4,,1c12ff080000,ok
1.0,1.3,,,gone
2.5,1.4,,3812ff080000,ok
3.0,1.3,,7012ff080000,ok
";

/// Runs on a pipe. Each piece is written only once the command has taken the one before it.
fn run_on_pieces<'a>(words: &str, pieces: impl IntoIterator<Item = &'a [u8]>) -> Run {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut child = command(&format!("{words} -"))
        .stdin(reader.try_clone().unwrap())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    for piece in pieces {
        writer.write_all(piece).unwrap();
        loop {
            thread::sleep(Duration::from_millis(2));
            let is_taken = rustix::io::ioctl_fionread(&reader).unwrap() == 0;
            if is_taken || child.try_wait().unwrap().is_some() {
                break;
            }
        }
    }
    drop(writer);
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn a_controller_that_is_away_at_from_has_no_rows_until_it_is_back() {
    let words = "timeline --format csv --from 2 --channel brake";
    let lines = GONE_AND_BACK.split_inclusive('\n').map(str::as_bytes);
    let from_file = run_on(words, GONE_AND_BACK.as_bytes());
    for run in [from_file, run_on_pieces(words, lines)] {
        assert_eq!(
            run.ok().columns("time device value"),
            [
                "2.000000 1.4 released",
                "2.500000 1.4 B1",
                "3.000000 1.3 B3"
            ]
        );
    }
}

#[test]
fn a_pipe_says_that_it_cannot_be_read_ahead_to_choose_a_device() {
    const NOTE: &str = "cannot be read ahead to choose a device";
    let on_pipe =
        |flags: &str, bytes: &[u8]| finish(&mut command(&format!("timeline - {flags}")), bytes);
    let two_controllers = GONE_AND_BACK.as_bytes();
    run_on("timeline --model raw", two_controllers).ends(2, "add --device");
    on_pipe("--model raw", two_controllers).ends(0, NOTE);
    let chosen = on_pipe("--model raw --device 1.3", two_controllers).ok();
    assert!(!chosen.err.contains(NOTE), "{chosen:?}");
    let decoded = on_pipe("", &sample("type2-sweep.pcapng")).ok();
    assert!(!decoded.err.contains(NOTE), "{decoded:?}");

    let stranger = Traffic::new()
        .reports(3, &["01 02 03", "01 02 04"])
        .pcapng();
    run_on("timeline --model raw", &stranger).ok();
    on_pipe("--model raw", &stranger).ends(2, NOTE);
}

#[derive(Clone, Copy, Debug)]
enum Happening {
    Brake(&'static str),
    Speed(u8),
    FailedRead,
    FailedOutput,
    Replug,
}

/// Two controllers that come and go, with 10 ms between any two transfers.
fn comings_and_goings() -> impl Strategy<Value = Traffic> {
    let happening = prop_oneof![
        4 => select(vec!["1c", "38", "70", "ff"]).prop_map(Happening::Brake),
        2 => (0..4_u8).prop_map(Happening::Speed),
        3 => Just(Happening::FailedRead),
        1 => Just(Happening::FailedOutput),
        1 => Just(Happening::Replug),
    ];
    prop::collection::vec((3..=4_u8, happening), 10..30).prop_map(|happenings| {
        let panel = |speed: u8| format!("00 00 00 00 {speed:02} 00 ff ff");
        let mut traffic = Traffic::new()
            .descriptor(3, SHINKANSEN)
            .descriptor(4, SHINKANSEN);
        for (address, happening) in happenings {
            traffic = match happening {
                Happening::Brake(byte) => traffic.report(address, &format!("{byte}12ff080000")),
                Happening::Speed(speed) => traffic.panel(address, &panel(speed)),
                Happening::FailedRead => traffic.report(address, "").ending(End::Gone),
                Happening::FailedOutput => traffic.panel(address, &panel(9)).ending(End::Gone),
                Happening::Replug => traffic.plug(address, SHINKANSEN),
            };
        }
        traffic
    })
}

const SEARCHES: [&str; 4] = [
    "",
    "--when brake=B1",
    "--while brake>=B1",
    "--while speed>0 --to 0.25",
];

fn cut_at<'a>(bytes: &'a [u8], cuts: &[Index]) -> Vec<&'a [u8]> {
    let mut edges: Vec<usize> = cuts.iter().map(|cut| cut.index(bytes.len())).collect();
    edges.extend([0, bytes.len()]);
    edges.sort_unstable();
    let pieces = edges.windows(2).map(|pair| &bytes[pair[0]..pair[1]]);
    pieces.collect()
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn a_pipe_gives_the_rows_of_the_file_at_any_read_sizes(
        traffic in comings_and_goings(),
        format in select(vec![Format::Usbmon, Format::UsbpcapNew, Format::UsbmonText]),
        search in select(&SEARCHES[..]),
        from_millis in 0..200_u32,
        cuts in prop::collection::vec(any::<Index>(), 1..30),
    ) {
        let capture = traffic.write(format, Container::PCAPNG);
        let words = format!("timeline --format csv --from 0.{from_millis:03} {search}");
        let from_file = run_on(&words, &capture);
        let from_pipe = run_on_pieces(&words, cut_at(&capture, &cuts));
        prop_assert_eq!(from_pipe.status, from_file.status);
        prop_assert_eq!(from_pipe.out, from_file.out);
    }
}
