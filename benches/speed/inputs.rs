//! Generates the benchmark's captures, in a folder that is removed afterwards.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::traffic::container::Container;
use crate::traffic::hid::{JOYSTICK, PAD};
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{Action, Encoder, End, Format, SHINKANSEN_OUTPUT, Step, Traffic, hex};

pub const ADDRESS: u8 = 3;
/// A report and an output every 20 ms, each a submit and a completion.
pub const PACKETS_PER_HOUR: usize = 3600 * 50 * 4;
const NOISY_TRANSFERS: usize = 100_000;

const BRAKE: [u8; 9] = [0x1c, 0x38, 0x54, 0x70, 0x8b, 0xa7, 0xc3, 0xdf, 0xfb];
const POWER: [u8; 14] = [
    0x12, 0x24, 0x36, 0x48, 0x5a, 0x6c, 0x7e, 0x90, 0xa2, 0xb4, 0xc6, 0xd7, 0xe9, 0xfb,
];

pub struct Inputs(TempDir);

impl Inputs {
    pub fn new() -> Self {
        let inputs = match std::env::var_os("KEEP_INPUTS") {
            Some(_) => tempfile::Builder::new()
                .prefix("inputs")
                .rand_bytes(4)
                .disable_cleanup(true)
                .tempdir_in(env!("CARGO_TARGET_TMPDIR")),
            None => tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")),
        };
        Self(inputs.unwrap())
    }

    pub fn dense(&self, format: Format, packets: usize, seed: u64) -> PathBuf {
        self.write(
            &format!("dense-{format:?}-{packets}-{seed}"),
            format,
            packets,
            drive(seed),
        )
    }

    /// A wide table with 20 rows a second, as a spreadsheet's formulas fill one.
    pub fn show(&self, rows: usize) -> PathBuf {
        let path = self.0.path().join("show.csv");
        let mut out = BufWriter::new(File::create(&path).unwrap());
        writeln!(out, "time,speed,atc_limit,door_lamp,rumble_left").unwrap();
        for row in 0..rows {
            let seconds = row as f64 / 20.0;
            let speed = row / 4 % 300;
            let limit = 70 + row / 1000 % 5 * 50;
            let lamp = ["on", "off"][row / 600 % 2];
            let rumble = if row % 40 < 4 { "on" } else { "off" };
            writeln!(out, "{seconds:.2},{speed},{limit},{lamp},{rumble}").unwrap();
        }
        out.flush().unwrap();
        path
    }

    /// The dense drive of this seed, at five sixths of its speed.
    pub fn slower(&self, packets: usize, seed: u64) -> PathBuf {
        let steps = drive(seed).map(|step| Step {
            micros: step.micros * 6 / 5,
            ..step
        });
        let name = format!("slower-{packets}-{seed}");
        self.write(&name, Format::Usbmon, packets, steps)
    }

    /// A Zuiki controller with its report descriptor, which a built-in model reads too.
    pub fn joystick(&self, packets: usize) -> PathBuf {
        const NOTCHES: [u8; 8] = [0x00, 0x13, 0x2e, 0x49, 0x65, 0x80, 0xb7, 0xff];
        let (mut random, mut report) = (random_numbers(1), [0, 0, 0x0f, 0x80, 0x80, 0x80, 0x80, 0]);
        let reports = std::iter::repeat_with(move || {
            match random(10) {
                0..=5 => report[4] = NOTCHES[random(NOTCHES.len())],
                6 => report[2] = [0, 2, 4, 6, 0x0f][random(5)],
                7 | 8 => report[0] ^= 1 << random(8),
                _ => {}
            }
            report.to_vec()
        });
        self.write(
            "joystick",
            Format::Usbmon,
            packets,
            hid_device("33dd:0001", JOYSTICK, reports),
        )
    }

    /// A pad's 64-byte reports, each with two moving sticks, a timestamp and a checksum.
    pub fn pad(&self, packets: usize) -> PathBuf {
        let (mut random, mut buttons) = (random_numbers(1), 0);
        let reports = (0_u32..).map(move |tick| {
            buttons ^= u8::from(random(50) == 0) << random(8);
            let sticks = [50.0, 70.0]
                .map(|period| (((f64::from(tick) / period).sin() * 3e4) as i16).to_le_bytes());
            let checksum = [(); 4].map(|()| random(256) as u8);
            [
                &[1][..],
                sticks.as_flattened(),
                &[buttons],
                &(tick * 4001).to_le_bytes(),
                &[0; 50],
                &checksum,
            ]
            .concat()
        });
        self.write(
            "pad",
            Format::Usbmon,
            packets,
            hid_device("1209:0001", PAD, reports),
        )
    }

    pub fn noisy(&self) -> PathBuf {
        let with_noise = drive(1).flat_map(|step| {
            let noise = Step {
                address: ADDRESS + 1,
                action: Action::Bulk(vec![0xa5; 4096]),
                ..step.clone()
            };
            std::iter::repeat_n(noise, 20).chain([step])
        });
        self.write(
            "noisy",
            Format::Usbmon,
            NOISY_TRANSFERS * 2 * 21 / 20,
            with_noise,
        )
    }

    pub fn gzipped(&self, file: &Path) -> PathBuf {
        let path = file.with_extension("gz");
        let mut encoder = flate2::write::GzEncoder::new(
            File::create(&path).unwrap(),
            flate2::Compression::default(),
        );
        io::copy(&mut File::open(file).unwrap(), &mut encoder).unwrap();
        encoder.finish().unwrap();
        path
    }

    fn write(
        &self,
        name: &str,
        format: Format,
        packets: usize,
        steps: impl Iterator<Item = Step>,
    ) -> PathBuf {
        let path = self.0.path().join(name).with_extension("pcapng");
        if let Ok(file) = File::create_new(&path) {
            let (mut out, mut encoder) = (
                BufWriter::with_capacity(1 << 20, file),
                Encoder::new(format, false),
            );
            out.write_all(&Container::PCAPNG.header(format.link()))
                .unwrap();
            for packet in steps.flat_map(|step| encoder.packets(&step)).take(packets) {
                out.write_all(&Container::PCAPNG.packet(&packet)).unwrap();
            }
            out.into_inner().unwrap().sync_all().unwrap();
        }
        path
    }
}

fn hid_device(
    ids: &str,
    descriptor: &str,
    reports: impl Iterator<Item = Vec<u8>>,
) -> impl Iterator<Item = Step> {
    let step = |(tick, data): (u64, _)| {
        let action = Action::Interrupt {
            endpoint: 0x81,
            data,
        };
        Step {
            micros: tick * 10_000,
            bus: 1,
            address: ADDRESS,
            action,
            end: End::Ok,
        }
    };
    Traffic::new()
        .configure_hid(ADDRESS, ids, &[(0x81, descriptor)])
        .steps
        .into_iter()
        .chain((10..).zip(reports).map(step))
}

/// A function that gives a number below its argument.
fn random_numbers(seed: u64) -> impl FnMut(usize) -> usize {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    move |below| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % below
    }
}

/// An endless drive with constant changes. They are random, so that no branch is predictable.
fn drive(seed: u64) -> impl Iterator<Item = Step> {
    let mut random = random_numbers(seed);
    let (mut report, mut speed, mut limit, mut motor) =
        ([0x1c, 0x12, 0xff, 8, 0, 0], 0_usize, 70_usize, 0);
    let setup = hex(SHINKANSEN_OUTPUT);
    let ticks = (10_u64..).map(move |tick| {
        let action = if tick.is_multiple_of(2) {
            match random(10) {
                0..=2 => report[0] = BRAKE[random(BRAKE.len())],
                3..=5 => report[1] = POWER[random(POWER.len())],
                6 => report[3] = random(9) as u8,
                7 | 8 => report[4] ^= 1 << random(6),
                _ => {}
            }
            Action::Interrupt {
                endpoint: 0x81,
                data: report.to_vec(),
            }
        } else {
            speed = (speed + [0, 1, 1, 2][random(4)]).saturating_sub(1).min(320);
            match random(100) {
                0 => limit = [30, 70, 120, 170, 230, 275][random(6)],
                1 | 2 => motor ^= 1,
                _ => {}
            }
            let bcd = |number: usize| {
                [
                    (number / 10 % 10 * 16 + number % 10) as u8,
                    (number / 100) as u8,
                ]
            };
            let leds = [
                0x80 | (speed + 10).saturating_sub(limit).min(10) as u8,
                speed.div_ceil(15) as u8,
            ];
            Action::Control {
                setup: setup.clone(),
                data: [[motor, 0], leds, bcd(speed), bcd(limit)].concat(),
            }
        };
        Step {
            micros: tick * 10_000,
            bus: 1,
            address: ADDRESS,
            action,
            end: End::Ok,
        }
    });
    Traffic::new()
        .configure(ADDRESS, SHINKANSEN)
        .steps
        .into_iter()
        .chain(ticks)
}
