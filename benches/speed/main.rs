//! Times whole processes side by side: `cargo bench`. `docs/performance.md` has the method.
//!
//! Words after `--` pick sections: `cargo bench -- dense view`. `BASELINE` names another build of
//! denshark to time beside this one.

mod browser;
mod inputs;
mod plugin;
mod timing;
#[path = "../../tests/traffic/mod.rs"]
mod traffic;

use std::path::Path;

use inputs::Inputs;
use timing::{Measure, Process};
use traffic::Format;

const PACKETS: usize = 1_000_000;
const DENSHARK: &str = env!("CARGO_BIN_EXE_denshark");
/// A search with few matches in dense traffic, and one with thousands of short ones.
const OVERSPEED: &str = "speed>atc_limit";
const FREQUENT: &str = "brake>=B4";

type Section = fn(&Inputs);

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, but without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let picked: Vec<_> = arguments
        .iter()
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let sections: [(&str, Section); 10] = [
        ("dense", dense),
        ("noisy", noisy),
        ("tenfold", tenfold),
        ("others", others),
        ("show", show),
        ("hid", hid),
        ("diff", diff),
        ("view", view),
        ("search", search),
        ("plugin", plugin),
    ];
    let inputs = Inputs::new();
    for (_, section) in sections
        .iter()
        .filter(|(name, _)| picked.is_empty() || picked.iter().any(|pick| pick == name))
    {
        section(&inputs);
    }
}

fn denshark(words: &str, file: &Path) -> Process {
    Process::new(words, DENSHARK, words.split(' ').chain(file.to_str()))
}

fn csv(file: &Path) -> Process {
    denshark("timeline --format csv", file)
}

fn baseline(file: &Path) -> Option<Process> {
    let program = std::env::var("BASELINE").ok()?;
    Some(Process::new(
        "the baseline",
        &program,
        ["timeline", "--format", "csv", file.to_str().unwrap()],
    ))
}

fn bare_read(file: &Path) -> Process {
    Process::new(
        "dd bs=256k",
        "dd",
        [&format!("if={}", file.display()), "of=/dev/null", "bs=256k"],
    )
}

fn rivals(file: &Path) -> [Process; 2] {
    let path = file.to_str().unwrap();
    let filter = format!(
        "usb.device_address == {} && usb.data_len > 0",
        inputs::ADDRESS
    );
    let fields = [
        "frame.time_relative",
        "usb.capdata",
        "usbhid.data",
        "usb.data_fragment",
    ]
    .into_iter()
    .flat_map(|field| ["-e", field]);
    [
        Process::new("capinfos -c", "capinfos", ["-c", path]),
        Process::new(
            "tshark -Y -T fields",
            "tshark",
            ["-r", path, "-Y", &filter, "-T", "fields"]
                .into_iter()
                .chain(fields),
        ),
    ]
}

fn heading(title: &str, file: &Path) {
    let rows = std::process::Command::new(DENSHARK)
        .args(["timeline", "--format", "csv"])
        .arg(file)
        .output()
        .unwrap();
    let rows = rows.stdout.iter().filter(|byte| **byte == b'\n').count() - 1;
    println!(
        "\n## {title}: {} MB, {rows} rows\n",
        file.metadata().unwrap().len() / 1_000_000
    );
}

/// Prints each process's time, and its ratio to the first's.
fn compare(processes: impl IntoIterator<Item = Process>) {
    let measures = timing::side_by_side(processes.into_iter().collect());
    println!("| command | time | against the first | peak memory |\n|---|--:|--:|--:|");
    let first = measures[0].1.map_or(f64::NAN, |measure| measure.seconds);
    for (name, measure) in measures {
        match measure {
            Some(Measure { seconds, peak_mib }) => {
                let memory = peak_mib.map_or("?".to_owned(), |mib| format!("{mib:.0} MiB"));
                println!(
                    "| {name} | {:.0} ms | {:.2}× | {memory} |",
                    seconds * 1e3,
                    seconds / first
                );
            }
            None => println!("| {name} | not installed | | |"),
        }
    }
}

/// Times the timeline beside the baseline, a bare read and the rivals.
fn compare_readers(file: &Path) {
    compare(
        [csv(file)]
            .into_iter()
            .chain(baseline(file))
            .chain([bare_read(file)])
            .chain(rivals(file)),
    );
}

fn dense(inputs: &Inputs) {
    let file = inputs.dense(Format::Usbmon, PACKETS, 1);
    heading("Dense, 1,000,000 usbmon packets", &file);
    compare_readers(&file);
}

fn noisy(inputs: &Inputs) {
    let file = inputs.noisy();
    heading("Noisy, 4 KiB bulk transfers around a controller", &file);
    compare_readers(&file);
}

fn tenfold(inputs: &Inputs) {
    let [small, large] =
        [PACKETS, 10 * PACKETS].map(|packets| inputs.dense(Format::Usbmon, packets, 1));
    heading("Dense at ten times the size", &large);
    compare([
        csv(&small).named("1,000,000 packets"),
        csv(&large).named("10,000,000 packets"),
    ]);
}

fn others(inputs: &Inputs) {
    let file = inputs.dense(Format::Usbmon, PACKETS, 1);
    println!("\n## Other inputs and commands, 1,000,000 packets each\n");
    let formats = [
        ("USBPcap", Format::UsbpcapNew),
        ("macOS", Format::Darwin40),
        ("bus-level", Format::Bus),
    ];
    let formats = formats.map(|(name, format)| {
        csv(&inputs.dense(format, PACKETS, 1)).named(&format!("the same from {name}"))
    });
    let commands = [
        "timeline --format text",
        "timeline --format jsonl",
        "timeline --format vcd",
        "timeline --format svg",
        "timeline --format csv --wide",
        "timeline --format csv --model raw",
        "fields",
        "transfers --format csv",
        "transfers --format text",
        "info",
        "check",
        "extract -o -",
        "replay --dry-run --format csv",
    ];
    let gzip = csv(&inputs.gzipped(&file)).named("the same from gzip");
    let log = file.with_extension("csv");
    let mut export = std::process::Command::new(DENSHARK);
    assert!(
        export
            .arg("transfers")
            .arg(&file)
            .arg("-o")
            .arg(&log)
            .status()
            .unwrap()
            .success()
    );
    compare(
        [csv(&file)]
            .into_iter()
            .chain(formats)
            .chain([gzip, csv(&log).named("the same from a transfer log")])
            .chain(commands.map(|words| denshark(words, &file))),
    );
}

fn show(inputs: &Inputs) {
    let file = inputs.show(1_000_000);
    heading("A show of 1,000,000 rows", &file);
    compare([csv(&file)].into_iter().chain(baseline(&file)));
}

fn hid(inputs: &Inputs) {
    let file = inputs.joystick(PACKETS);
    println!("\n## A HID joystick that has a built-in model, 1,000,000 packets\n");
    compare([
        csv(&file),
        denshark("timeline --format csv --model hid", &file),
        denshark("fields", &file),
    ]);
    let file = inputs.pad(PACKETS);
    println!("\n## A pad with reports of 64 bytes, 1,000,000 packets\n");
    let commands = [
        "timeline --format csv --model raw",
        "timeline --format csv --model hid",
        "fields",
    ];
    compare(
        commands.map(|words| denshark(&format!("{words} --device 1.{}", inputs::ADDRESS), &file)),
    );
}

fn diff(inputs: &Inputs) {
    let [a, b] = [1, 2].map(|seed| inputs.dense(Format::Usbmon, inputs::PACKETS_PER_HOUR, seed));
    heading("diff, an hour on each side", &a);
    let slower = inputs.slower(inputs::PACKETS_PER_HOUR, 1);
    let baseline = std::env::var("BASELINE").ok();
    let others = [
        ("itself", &a),
        ("a slower copy", &slower),
        ("an unrelated drive", &b),
    ];
    for (title, other) in others {
        println!("With {title}:\n");
        let words = ["diff", a.to_str().unwrap(), other.to_str().unwrap()];
        let mut processes = vec![Process::new("diff", DENSHARK, words), csv(&a)];
        if let Some(program) = &baseline {
            processes.insert(0, Process::new("the baseline's diff", program, words));
        }
        compare(processes);
        println!();
    }
}

fn view(inputs: &Inputs) {
    println!("\n## view, in a 140×40 terminal\n");
    println!(
        "| capture | opens in | against timeline | peak memory | median frame | slowest frame |\n\
         |---|--:|--:|--:|--:|--:|"
    );
    for (name, packets) in [
        ("an hour", inputs::PACKETS_PER_HOUR),
        ("1,000,000 packets", PACKETS),
    ] {
        let file = inputs.dense(Format::Usbmon, packets, 1);
        let round = |_| {
            (
                csv(&file).seconds().unwrap(),
                browser::measure(DENSHARK, &file, None),
            )
        };
        let mut rounds: Vec<_> = (0..timing::ROUNDS).map(round).collect();
        rounds.sort_by(|a, b| (a.1.opening / a.0).total_cmp(&(b.1.opening / b.0)));
        let (
            timeline,
            browser::Measure {
                opening,
                peak_mib,
                frames,
            },
        ) = rounds.swap_remove(timing::ROUNDS / 2);
        let memory = peak_mib.map_or("?".to_owned(), |mib| format!("{mib:.0} MiB"));
        let [opens, median, slowest] =
            [opening, frames[frames.len() / 2], frames[frames.len() - 1]]
                .map(|seconds| seconds * 1e3);
        println!(
            "| {name} | {opens:.0} ms | {:.1}× | {memory} | {median:.1} ms | {slowest:.1} ms |",
            opening / timeline
        );
    }
}

fn search(inputs: &Inputs) {
    let file = inputs.dense(Format::Usbmon, PACKETS, 1);
    for condition in [OVERSPEED, FREQUENT] {
        println!("\n## Searching 1,000,000 packets for {condition}\n");
        let with_flag =
            |flag| denshark(&format!("timeline --format csv {flag} {condition}"), &file);
        compare(["--wide --when", "--while"].map(with_flag));
    }
    compare_frames(&file);
}

/// Prints the browser's frames with a search shaded, against those without one and the baseline's.
fn compare_frames(file: &Path) {
    let baseline = std::env::var("BASELINE").ok();
    let mut browsers = Vec::new();
    if let Some(program) = &baseline {
        browsers.push(("the baseline", program.as_str(), None));
    }
    browsers.push(("no search", DENSHARK, None));
    browsers.push((OVERSPEED, DENSHARK, Some(OVERSPEED)));
    browsers.push((FREQUENT, DENSHARK, Some(FREQUENT)));

    let mut frames = vec![Vec::new(); browsers.len()];
    for _ in 0..timing::ROUNDS {
        for (&(_, program, search), frames) in browsers.iter().zip(&mut frames) {
            frames.extend(browser::measure(program, file, search).frames);
        }
    }
    for frames in &mut frames {
        frames.sort_by(f64::total_cmp);
    }
    println!("\n## A frame of view, with a search shaded\n");
    println!("| view | median frame | against the first | 99% within | against the first |");
    println!("|---|--:|--:|--:|--:|");
    for ((name, ..), own) in browsers.iter().zip(&frames) {
        let [median, slow] = [50, 99].map(|percent| {
            let place = own.len() * percent / 100;
            let ratio = own[place] / frames[0][place];
            format!("{:.2} ms | {ratio:.2}×", own[place] * 1e3)
        });
        println!("| {name} | {median} | {slow} |");
    }
}

fn plugin(inputs: &Inputs) {
    for (title, processes) in plugin::comparisons(DENSHARK, inputs) {
        println!("\n## The Wireshark plug-in: {title}\n");
        compare(processes);
    }
}
