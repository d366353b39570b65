//! The scheduler, against an injected clock and device.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::identify::Selection;
use crate::model::{Model, PairOrder, Request, TimedRequest};
use crate::replay::{Passes, PlanOptions, Script, VirtualClock};
use crate::sequence::Sequence;
use crate::text::spaced_hex;
use crate::time::Window;
use crate::usb::Stamp;

const DRIVE: &str = "1,speed,10\n2,rumble_left,on\n3,speed,20\n4,rumble_left,off";
const CLEAR: &str = "00 00 00 00 ff ff ff ff";

/// Takes `latency` over each transfer, and meets faults or raises the stop flag as scripted.
#[derive(Default)]
struct Bench {
    clock: VirtualClock,
    stop: AtomicBool,
    latency: Duration,
    faults: Vec<(usize, SendError)>,
    stop_after: Option<usize>,
    stop_at: Option<Duration>,
    unplug_at: Option<Duration>,
    /// Ctrl-Z comes at this time, and lasts a minute.
    suspend_at: Cell<Option<Duration>>,
}

/// Like the real clock, it waits a step at a time, so something can happen in the middle of a
/// pause.
struct Stepping<'a>(&'a VirtualClock);

impl Clock for Stepping<'_> {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn wait_towards(&self, deadline: Duration) {
        self.0
            .wait_towards(deadline.min(self.now() + Duration::from_millis(100)));
    }
}

impl Interruptions for Bench {
    fn should_stop(&self) -> bool {
        self.stop.should_stop() || self.stop_at.is_some_and(|at| self.clock.now() >= at)
    }

    fn is_unplugged(&self) -> bool {
        self.unplug_at.is_some_and(|at| self.clock.now() >= at)
    }

    fn should_suspend(&self) -> bool {
        self.suspend_at
            .get()
            .is_some_and(|at| self.clock.now() >= at)
    }

    fn suspend(&self) {
        self.suspend_at.set(None);
        self.clock
            .wait_towards(self.clock.now() + Duration::from_secs(60));
    }
}

struct FakeDevice<'a> {
    bench: &'a Bench,
    /// Each attempt's time and data.
    log: RefCell<Vec<(Duration, String)>>,
}

impl OutputTarget for FakeDevice<'_> {
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let (bench, attempt) = (self.bench, self.log.borrow().len());
        self.log
            .borrow_mut()
            .push((bench.clock.now(), spaced_hex(request.data())));
        bench.clock.wait_towards(bench.clock.now() + bench.latency);
        bench
            .stop
            .fetch_or(bench.stop_after == Some(attempt), Ordering::Relaxed);
        bench
            .faults
            .iter()
            .find(|(at, _)| *at == attempt)
            .map_or(Ok(()), |(_, fault)| Err(fault.clone()))
    }
}

fn plan(model: &str, rows: &str, options: PlanOptions) -> Plan {
    let sequence = Sequence::parse(
        format!("time,channel,value\n{rows}").as_bytes(),
        Selection::default(),
    )
    .unwrap();
    let model = Model::by_name(model).unwrap();
    let script = Script::written(&sequence, model, PairOrder::default()).unwrap();
    Plan::new(&script, options).unwrap()
}

/// A plan's outputs, as a capture would have them at these times.
fn recorded_at(plan: &Plan, seconds: &[i64]) -> Script {
    let output = |(step, seconds): (Step, &i64)| TimedRequest {
        stamp: Stamp {
            time: Time::from_millis(1000 * seconds),
            ..Stamp::default()
        },
        request: step.request,
    };
    Script::recorded(plan.model, plan.steps().zip(seconds).map(output))
}

impl Bench {
    fn play(&self, plan: &Plan) -> (Outcome, Vec<Duration>, Vec<String>) {
        let device = FakeDevice {
            bench: self,
            log: RefCell::default(),
        };
        let outcome = play(plan, &Stepping(&self.clock), &device, self, |_| {});
        let (times, data) = device.log.take().into_iter().unzip();
        (outcome, times, data)
    }

    fn drive(&self) -> (Outcome, Vec<Duration>, Vec<String>) {
        self.play(&plan("shinkansen", DRIVE, PlanOptions::default()))
    }
}

fn millis<const N: usize>(times: [u64; N]) -> [Duration; N] {
    times.map(Duration::from_millis)
}

#[test]
fn a_slow_device_causes_no_drift() {
    let latency = Duration::from_millis(3);
    let (outcome, times, data) = Bench {
        latency,
        ..Bench::default()
    }
    .drive();
    assert_eq!(times, millis([0, 1000, 2000, 3000, 3003]));
    assert_eq!(
        (outcome.ending, outcome.sent, data[4].as_str()),
        (Ending::Finished, 4, CLEAR)
    );
}

#[test]
fn a_device_that_cannot_keep_up_gets_everything_late() {
    let (outcome, times, _) = Bench {
        latency: Duration::from_millis(1500),
        ..Bench::default()
    }
    .drive();
    assert_eq!(times, millis([0, 1500, 3000, 4500, 6000]));
    assert!(outcome.warnings()[0].starts_with("3 outputs went out over 20 ms late"));
}

#[test]
fn passes_follow_one_another_at_the_chosen_speed() {
    let options = PlanOptions {
        speed: 2.0,
        passes: Passes::Count(2.try_into().unwrap()),
        ..PlanOptions::default()
    };
    let (_, times, _) = Bench::default().play(&plan("shinkansen", DRIVE, options));
    assert_eq!(
        times,
        millis([0, 500, 1000, 1500, 1520, 2020, 2520, 3020, 3020])
    );
}

#[test]
fn a_fault_is_retried_once() {
    for fault in [SendError::Stall, SendError::Timeout, SendError::Short] {
        let (outcome, _, data) = Bench {
            faults: vec![(1, fault.clone())],
            ..Bench::default()
        }
        .drive();
        assert_eq!(
            (outcome.ending, outcome.retries, &data[1]),
            (Ending::Finished, 1, &data[2])
        );

        let (outcome, _, data) = Bench {
            faults: vec![(1, fault.clone()), (2, fault.clone())],
            ..Bench::default()
        }
        .drive();
        assert_eq!(
            outcome.ending,
            Ending::Failed(fault, Time::from_millis(2000))
        );
        assert_eq!(data[3..], [CLEAR]);
    }
}

#[test]
fn an_unplug_says_where_to_resume() {
    let (outcome, ..) = Bench {
        faults: vec![(2, SendError::Unplugged), (3, SendError::Unplugged)],
        ..Bench::default()
    }
    .drive();
    assert_eq!(outcome.retries, 0);
    assert!(
        outcome
            .fault(true)
            .unwrap()
            .ends_with("resume with --from 3.000000")
    );
}

#[test]
fn a_failed_reset_is_a_fault() {
    let (outcome, ..) = Bench {
        faults: vec![(4, SendError::Stall), (5, SendError::Stall)],
        ..Bench::default()
    }
    .drive();
    assert!(
        outcome
            .fault(true)
            .unwrap()
            .contains("unplug the controller if a motor is still running")
    );
}

#[test]
fn stopping_clears_the_panel_or_with_hold_only_the_motors() {
    let bench = || Bench {
        stop_after: Some(1),
        ..Bench::default()
    };
    let (outcome, _, data) = bench().drive();
    assert_eq!(
        (outcome.ending, &data[2..]),
        (
            Ending::Stopped(Time::from_millis(2000)),
            &[CLEAR.to_owned()][..]
        )
    );

    let (_, _, data) = bench().play(&plan(
        "shinkansen",
        DRIVE,
        PlanOptions {
            hold: true,
            ..PlanOptions::default()
        },
    ));
    assert_eq!(
        data[1..],
        ["01 00 00 01 10 00 ff ff", "00 00 00 01 10 00 ff ff"]
    );
}

#[test]
fn hold_stops_a_motor_that_a_failed_transfer_may_have_started() {
    let bench = Bench {
        faults: vec![(0, SendError::Timeout), (1, SendError::Timeout)],
        ..Bench::default()
    };
    let (_, _, data) = bench.play(&plan(
        "type2",
        "0,rumble_right,on",
        PlanOptions {
            hold: true,
            ..PlanOptions::default()
        },
    ));
    assert_eq!(data, ["01 02", "01 02", "00 01", "00 02", "01 00", "02 00"]);
}

#[test]
fn a_panic_still_resets() {
    let bench = Bench::default();
    let device = FakeDevice {
        bench: &bench,
        log: RefCell::default(),
    };
    let plan = plan("shinkansen", DRIVE, PlanOptions::default());
    let crash = AssertUnwindSafe(|| {
        play(&plan, &bench.clock, &device, &bench.stop, |_| {
            panic!("in the observer")
        })
    });
    assert!(catch_unwind(crash).is_err());
    assert_eq!(device.log.take().last().unwrap().1, CLEAR);
}

/// The left motor, the right motor and the lamp of a Type 2 after some outputs, for a unit that
/// takes the status first and for one that takes the function first. Any status but 0 is on.
fn type2_after(outputs: &[String]) -> [[bool; 3]; 2] {
    [(0, 1), (1, 0)].map(|(status, function)| {
        let mut state = [false; 3];
        for output in outputs {
            let bytes: Vec<usize> = output
                .split(' ')
                .map(|byte| byte.parse().unwrap())
                .collect();
            if let Some(channel) = bytes[function].checked_sub(1) {
                state[channel] = bytes[status] != 0;
            }
        }
        state
    })
}

const TYPE2_SHOW: &str = "0,door_lamp,on\n1,rumble_right,on\n2,rumble_left,on\n3,door_lamp,on";

#[test]
fn every_ending_stops_a_type2s_motors_under_either_reading() {
    for (hold, stop_after) in [false, true]
        .into_iter()
        .flat_map(|hold| (0..5).map(move |count| (hold, Some(count))))
    {
        let plan = plan(
            "type2",
            TYPE2_SHOW,
            PlanOptions {
                hold,
                ..PlanOptions::default()
            },
        );
        let (_, _, data) = Bench {
            stop_after,
            ..Bench::default()
        }
        .play(&plan);
        assert_eq!(
            type2_after(&data),
            [[false, false, hold], [false; 3]],
            "{data:?}"
        );
    }
}

#[test]
fn every_pass_of_a_type2_starts_with_everything_off() {
    let passes = Passes::Count(2.try_into().unwrap());
    let (_, times, data) = Bench::default().play(&plan(
        "type2",
        TYPE2_SHOW,
        PlanOptions {
            passes,
            ..PlanOptions::default()
        },
    ));
    let second_pass = times
        .iter()
        .position(|time| *time == Duration::from_millis(3020))
        .unwrap();
    assert_eq!(type2_after(&data[..second_pass]), [[false; 3]; 2]);
}

#[test]
fn a_suspension_stops_the_motors_and_keeps_the_pace() {
    let bench = || Bench {
        suspend_at: Cell::new(Some(Duration::from_secs(2))),
        ..Bench::default()
    };
    let (_, times, data) = bench().drive();
    assert_eq!(
        times,
        millis([0, 1000, 2000, 62_000, 62_000, 63_000, 63_000])
    );
    assert_eq!(
        data[2..4],
        ["00 00 00 01 10 00 ff ff", "01 00 00 01 10 00 ff ff"]
    );

    let (_, times, data) = bench().play(&plan("type2", TYPE2_SHOW, PlanOptions::default()));
    let resumed = times
        .iter()
        .position(|time| *time > Duration::from_secs(60))
        .unwrap();
    assert_eq!(
        type2_after(&data[..resumed]),
        [[false, false, true], [false; 3]]
    );
    assert_eq!(data[resumed..resumed + 2], ["01 02", "01 00"]);
}

#[test]
fn a_lead_in_keeps_the_silence_before_the_first_output() {
    let (_, times, _) = Bench::default().play(&plan(
        "shinkansen",
        DRIVE,
        PlanOptions {
            lead_in: true,
            ..PlanOptions::default()
        },
    ));
    assert_eq!(times, millis([1000, 2000, 3000, 4000, 4000]));
}

const LONG_PAUSE: &str = "10,speed,10\n40,speed,20";

#[test]
fn a_stop_in_a_pause_names_the_moment_reached() {
    let stopped_after_a_second = |options| {
        let bench = Bench {
            stop_at: Some(Duration::from_secs(1)),
            ..Bench::default()
        };
        bench
            .play(&plan("shinkansen", LONG_PAUSE, options))
            .0
            .ending
    };
    let from = Window {
        from: Some(Time::from_millis(20_000)),
        to: None,
    };
    let usual = PlanOptions::default();
    for (options, millis) in [
        (usual, 11_000),
        (
            PlanOptions {
                speed: 4.0,
                ..usual
            },
            14_000,
        ),
        (
            PlanOptions {
                window: from,
                ..usual
            },
            21_000,
        ),
        (
            PlanOptions {
                lead_in: true,
                ..usual
            },
            1000,
        ),
    ] {
        assert_eq!(
            stopped_after_a_second(options),
            Ending::Stopped(Time::from_millis(millis)),
            "{options:?}"
        );
    }
}

#[test]
fn the_moment_reached_skips_no_output_that_is_overdue() {
    let bench = Bench {
        latency: Duration::from_millis(2500),
        stop_after: Some(0),
        ..Bench::default()
    };
    assert_eq!(
        bench.drive().0.ending,
        Ending::Stopped(Time::from_millis(2000))
    );
}

#[test]
fn the_moment_reached_counts_on_across_a_captures_jump_back() {
    let usual = plan(
        "shinkansen",
        "100,speed,1\n101,speed,2\n102,speed,3",
        PlanOptions::default(),
    );
    let script = recorded_at(&usual, &[100, 10, 40]);
    let bench = Bench {
        stop_at: Some(Duration::from_secs(1)),
        ..Bench::default()
    };
    let (outcome, ..) = bench.play(&Plan::new(&script, PlanOptions::default()).unwrap());
    assert_eq!(outcome.ending, Ending::Stopped(Time::from_millis(101_000)));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The capture's clock is anywhere at each output. The replay is stopped between two outputs.
    #[test]
    fn the_offered_time_resumes_where_the_replay_stopped(
        seconds in prop::collection::vec(0..40_i64, 2..8),
        stop_second in 0..40_u64,
    ) {
        let rows: String = (0..seconds.len()).map(|row| format!("{row},speed,{row}\n")).collect();
        let requests = plan("shinkansen", &rows, PlanOptions::default());
        let script = recorded_at(&requests, &seconds);
        let whole = Plan::new(&script, PlanOptions::default()).unwrap();
        let (_, times, data) = Bench::default().play(&whole);

        let stop_at = Duration::from_millis(1000 * stop_second + 500);
        let bench = Bench { stop_at: Some(stop_at), ..Bench::default() };
        let Ending::Stopped(offered) = bench.play(&whole).0.ending else {
            return Ok(());
        };
        let window = Window { from: Some(offered), to: None };
        let rest = Plan::new(&script, PlanOptions { window, ..PlanOptions::default() }).unwrap();
        let (_, resumed_times, resumed_data) = Bench::default().play(&rest);

        // The last output before the stop is sent again, to restore the panel.
        let last_sent = times.partition_point(|time| *time < stop_at) - 1;
        prop_assert_eq!(&resumed_data, &data[last_sent..]);
        let left = times[last_sent..].iter().map(|time| time.saturating_sub(stop_at));
        prop_assert_eq!(resumed_times, Vec::from_iter(left));
    }
}

#[test]
fn an_unplug_in_a_pause_ends_the_replay_there() {
    let bench = Bench {
        unplug_at: Some(Duration::from_secs(2)),
        ..Bench::default()
    };
    let (outcome, times, _) = bench.play(&plan("shinkansen", LONG_PAUSE, PlanOptions::default()));
    assert_eq!(times, millis([0, 2000]));
    assert!(
        outcome
            .fault(true)
            .unwrap()
            .ends_with("plug it in again, and resume with --from 12.000000")
    );
}

#[test]
fn only_a_controller_that_does_not_answer_is_blamed_on_its_cable() {
    let fault = |error: SendError, first: usize| {
        let faults = (first..first + 4)
            .map(|attempt| (attempt, error.clone()))
            .collect();
        Bench {
            faults,
            ..Bench::default()
        }
        .drive()
        .0
        .fault(true)
        .unwrap()
    };
    assert!(fault(SendError::Stall, 0).ends_with(SendError::ADAPTER_HINT));
    let later_stall = fault(SendError::Stall, 2);
    assert!(
        !later_stall.contains("cable") && later_stall.ends_with("if a motor is still running"),
        "{later_stall}"
    );
    assert!(fault(SendError::Timeout, 0).contains("check the cable"));
}

#[test]
fn a_stall_of_the_added_off_does_not_pass_for_an_adapter_that_refuses_everything() {
    let faults = (1..99).map(|attempt| (attempt, SendError::Stall)).collect();
    let (outcome, ..) = Bench {
        faults,
        ..Bench::default()
    }
    .play(&plan("type2", TYPE2_SHOW, PlanOptions::default()));
    assert!(
        outcome
            .fault(true)
            .unwrap()
            .ends_with("if a motor is still running")
    );
}
