//! Times the real browser through a pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

/// The browser hides the cursor at the end of every frame.
const END_OF_FRAME: &[u8] = b"\x1b[?25l";
/// This many zoom steps go from the whole capture down to a millisecond.
const ZOOM_LEVELS: usize = 24;
/// Keys that come faster than people type are taken for pasted text.
const TYPING_PAUSE: Duration = Duration::from_millis(60);

pub struct Measure {
    pub opening: f64,
    pub peak_mib: Option<f64>,
    /// The seconds from each key press to the end of its frame, in ascending order.
    pub frames: Vec<f64>,
}

/// The `search`, if any, is entered before the frames are timed.
pub fn measure(program: &str, file: &Path, search: Option<&str>) -> Measure {
    let terminal = native_pty_system()
        .openpty(PtySize {
            rows: 40,
            cols: 140,
            ..PtySize::default()
        })
        .unwrap();
    let (mut screen, mut keyboard) = (
        terminal.master.try_clone_reader().unwrap(),
        terminal.master.take_writer().unwrap(),
    );
    let mut command = CommandBuilder::new(program);
    command.args([Path::new("view"), file]);

    let started = Instant::now();
    let mut browser = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    while !String::from_utf8_lossy(&next_frame(&mut screen)).contains("INPUTS") {}
    let opening = started.elapsed().as_secs_f64();

    if let Some(search) = search {
        for key in format!("/{search}\r").bytes() {
            std::thread::sleep(TYPING_PAUSE);
            keyboard.write_all(&[key]).unwrap();
        }
        while !String::from_utf8_lossy(&next_frame(&mut screen)).contains("match") {}
    }

    let mut frames = Vec::new();
    for key in "Llh.w+".repeat(ZOOM_LEVELS).bytes() {
        let pressed = Instant::now();
        keyboard.write_all(&[key]).unwrap();
        next_frame(&mut screen);
        frames.push(pressed.elapsed().as_secs_f64());
    }
    frames.sort_by(f64::total_cmp);
    let peak_mib = browser.process_id().and_then(peak_mib);
    keyboard.write_all(b"q").unwrap();
    assert!(browser.wait().unwrap().success());
    Measure {
        opening,
        peak_mib,
        frames,
    }
}

fn next_frame(screen: &mut impl Read) -> Vec<u8> {
    let (mut frame, mut space) = (Vec::new(), [0; 16 << 10]);
    while !frame.ends_with(END_OF_FRAME) {
        let count = screen.read(&mut space).unwrap();
        assert!(count > 0, "the browser ended");
        frame.extend(&space[..count]);
    }
    frame
}

fn peak_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}
