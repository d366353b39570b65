//! A small game for the Shinkansen controller, which stands in for your emulator.
//!
//! It reads the reports in a capture or a transfer log, drives a train by them, and prints a
//! transfer log of its own. `docs/emulators.md` compares that log with the original.
//!
//! `cargo run --example small_game inputs.csv > mine.csv`

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

use denshark::{Capture, Model, Setup};

/// The game writes its panel this often, in seconds.
const TICK: f64 = 0.1;
/// It goes on for this many seconds after the last input.
const LAST_WAIT: f64 = 2.0;
/// How the speed changes, in km/h each second. The handles do so much for each notch.
const POWER: f64 = 0.97;
const BRAKE: f64 = 2.38;
const DRAG: f64 = 0.2;

type Outcome = Result<(), Box<dyn Error>>;

struct Game {
    controller: &'static Model,
    next_tick: f64,
    brake: usize,
    power: usize,
    speed: f64,
}

fn main() -> Outcome {
    let inputs = std::env::args_os().nth(1).ok_or("name a file of inputs")?;
    play(inputs.as_ref(), &mut io::stdout().lock())
}

/// Plays the inputs in a file, and logs them together with the game's outputs.
pub fn play(inputs: &Path, log: &mut impl Write) -> Outcome {
    let mut game = Game {
        controller: Model::by_usb_ids(0x0ae4, 0x0005, None).ok_or("no such model")?,
        next_tick: 2.0 * TICK,
        brake: 0,
        power: 0,
        speed: 0.0,
    };
    writeln!(log, "time,setup,data")?;
    for transfer in Capture::open(inputs)?.transfers() {
        let transfer = transfer?;
        let time = transfer.time.as_secs_f64();
        game.run_until(time, log)?;
        write_row(log, time, transfer.setup, &transfer.data)?;
        if transfer.setup.is_none() {
            game.take_report(&transfer.data);
        }
    }
    game.run_until(game.next_tick + LAST_WAIT, log)
}

impl Game {
    fn take_report(&mut self, report: &[u8]) {
        for reading in self.controller.decode_report(report).unwrap_or_default() {
            // A handle that is between two notches has no index, and stays where it was.
            let notch = reading.channel.notch_index(reading.value);
            match (reading.channel.name(), notch) {
                ("brake", Some(notch)) => self.brake = notch,
                ("power", Some(notch)) => self.power = notch,
                _ => {}
            }
        }
    }

    fn run_until(&mut self, time: f64, log: &mut impl Write) -> Outcome {
        while self.next_tick < time {
            self.speed = (self.speed + self.acceleration() * TICK).clamp(0.0, 320.0);
            let speed = self.speed.round().to_string();
            for request in self.controller.encode_outputs(&[("speed", &speed)])? {
                write_row(log, self.next_tick, Some(request.setup()), request.data())?;
            }
            self.next_tick += TICK;
        }
        Ok(())
    }

    fn acceleration(&self) -> f64 {
        match (self.brake, self.power) {
            (0, 0) => -DRAG,
            (0, power) => POWER * power as f64,
            (brake, _) => -BRAKE * brake as f64,
        }
    }
}

/// A report has no setup packet.
fn write_row(log: &mut impl Write, time: f64, setup: Option<Setup>, data: &[u8]) -> Outcome {
    let setup = setup.map(|setup| setup.to_string()).unwrap_or_default();
    let data: Vec<_> = data.iter().map(|byte| format!("{byte:02x}")).collect();
    writeln!(log, "{time:.6},{setup},{}", data.concat())?;
    Ok(())
}
