//! The scheduler, against an injected clock and device.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::*;
use crate::model::{Model, PairOrder};
use crate::replay::{Passes, PlanOptions, Sequence, VirtualClock};
use crate::text::spaced_hex;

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
}

struct Device<'a> {
    bench: &'a Bench,
    /// Each attempt's millisecond and data.
    log: Vec<(u128, String)>,
}

impl Port for Device<'_> {
    fn send(&mut self, request: &Request) -> Result<(), SendError> {
        let (bench, attempt) = (self.bench, self.log.len());
        self.log.push((bench.clock.now().as_millis(), spaced_hex(request.data())));
        bench.clock.wait_towards(bench.clock.now() + bench.latency);
        bench.stop.fetch_or(bench.stop_after == Some(attempt), Ordering::Relaxed);
        bench.faults.iter().find(|(at, _)| *at == attempt).map_or(Ok(()), |(_, fault)| Err(fault.clone()))
    }
}

fn plan(model: &str, rows: &str, options: PlanOptions) -> Plan {
    let sequence = Sequence::parse(format!("time,channel,value\n{rows}").as_bytes()).unwrap();
    Plan::new(&sequence.script(Model::by_name(model).unwrap(), PairOrder::default()).unwrap(), options)
        .unwrap()
}

impl Bench {
    fn play(&self, plan: &Plan) -> (Outcome, Vec<u128>, Vec<String>) {
        let mut device = Device { bench: self, log: Vec::new() };
        let outcome = play(plan, &self.clock, &mut device, &self.stop, |_| {});
        let (times, data) = device.log.into_iter().unzip();
        (outcome, times, data)
    }

    fn drive(&self) -> (Outcome, Vec<u128>, Vec<String>) {
        self.play(&plan("shinkansen", DRIVE, PlanOptions::default()))
    }
}

#[test]
fn a_slow_device_causes_no_drift() {
    let (outcome, times, data) = Bench { latency: Duration::from_millis(3), ..Bench::default() }.drive();
    assert_eq!(times, [0, 1000, 2000, 3000, 3003]);
    assert_eq!((outcome.ending, outcome.sent, data[4].as_str()), (Ending::Finished, 4, CLEAR));
}

#[test]
fn a_device_that_cannot_keep_up_gets_everything_late() {
    let (outcome, times, _) = Bench { latency: Duration::from_millis(1500), ..Bench::default() }.drive();
    assert_eq!(times, [0, 1500, 3000, 4500, 6000]);
    assert!(outcome.warnings()[0].starts_with("3 outputs went out over 20 ms late"));
}

#[test]
fn passes_follow_one_another_at_the_chosen_speed() {
    let options =
        PlanOptions { speed: 2.0, passes: Passes::Count(2.try_into().unwrap()), ..PlanOptions::default() };
    let (_, times, _) = Bench::default().play(&plan("shinkansen", DRIVE, options));
    assert_eq!(times, [0, 500, 1000, 1500, 1520, 2020, 2520, 3020, 3020]);
}

#[test]
fn a_fault_is_retried_once() {
    for fault in [SendError::Stall, SendError::Timeout, SendError::Short] {
        let (outcome, _, data) = Bench { faults: vec![(1, fault.clone())], ..Bench::default() }.drive();
        assert_eq!((outcome.ending, outcome.retries, &data[1]), (Ending::Finished, 1, &data[2]));

        let (outcome, _, data) =
            Bench { faults: vec![(1, fault.clone()), (2, fault.clone())], ..Bench::default() }.drive();
        assert_eq!(outcome.ending, Ending::Failed(fault, Time::from_millis(2000)));
        assert_eq!(data[3..], [CLEAR]);
    }
}

#[test]
fn an_unplug_says_where_to_resume() {
    let (outcome, ..) =
        Bench { faults: vec![(2, SendError::Gone), (3, SendError::Gone)], ..Bench::default() }.drive();
    assert_eq!(outcome.retries, 0);
    assert!(outcome.fault(true).unwrap().ends_with("resume with --from 3.000000"));
}

#[test]
fn a_failed_reset_is_a_fault() {
    let (outcome, ..) =
        Bench { faults: vec![(4, SendError::Stall), (5, SendError::Stall)], ..Bench::default() }.drive();
    assert!(outcome.fault(true).unwrap().contains("unplug the controller if a motor is still running"));
}

#[test]
fn stopping_clears_the_panel_or_with_hold_only_the_motors() {
    let bench = || Bench { stop_after: Some(1), ..Bench::default() };
    let (outcome, _, data) = bench().drive();
    assert_eq!(
        (outcome.ending, &data[2..]),
        (Ending::Stopped(Time::from_millis(3000)), &[CLEAR.to_owned()][..])
    );

    let (_, _, data) =
        bench().play(&plan("shinkansen", DRIVE, PlanOptions { hold: true, ..PlanOptions::default() }));
    assert_eq!(data[1..], ["01 00 00 01 10 00 ff ff", "00 00 00 01 10 00 ff ff"]);
}

#[test]
fn hold_stops_a_motor_that_a_failed_transfer_may_have_started() {
    let bench = Bench { faults: vec![(0, SendError::Timeout), (1, SendError::Timeout)], ..Bench::default() };
    let (_, _, data) =
        bench.play(&plan("type2", "0,rumble_right,on", PlanOptions { hold: true, ..PlanOptions::default() }));
    assert_eq!(data, ["01 02", "01 02", "00 02"]);
}

#[test]
fn a_panic_still_resets() {
    let bench = Bench::default();
    let mut device = Device { bench: &bench, log: Vec::new() };
    let plan = plan("shinkansen", DRIVE, PlanOptions::default());
    let crash = AssertUnwindSafe(|| {
        play(&plan, &bench.clock, &mut device, &bench.stop, |_| panic!("in the observer"))
    });
    assert!(catch_unwind(crash).is_err());
    assert_eq!(device.log.last().unwrap().1, CLEAR);
}
