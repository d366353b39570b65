//! Outputs that try each lamp, readout and motor of a model, taken from its table.

use super::{Plan, PlanOptions, Script};
use crate::model::{Channel, Level, Model, PairOrder, Panel, Role, Setting, TimedRequest};
use crate::time::Time;
use crate::usb::Stamp;

/// How long a motor runs, and how long each lamp shows in the browser's lamp test.
const TRIAL_TIME: Time = Time::from_millis(1000);
/// A number is tried at the first of these that fits. Their digits differ, so a wrong order shows.
const TELLING_NUMBERS: [u16; 3] = [123, 12, 1];

/// One setting for each thing that can be seen or felt, the motors last.
pub(crate) fn trials(model: &Model) -> Vec<Setting> {
    let settings = |channel: &'static Channel| {
        let top = channel.top();
        let number = match channel.role() {
            Role::Motor => Some(top),
            // A gauge that is neither full nor half full shows a wrong count, and a count from the
            // wrong end.
            Role::Gauge => Some((top * 2 / 3).max(1)),
            _ => TELLING_NUMBERS
                .into_iter()
                .find_map(|number| channel.coding.height_of(number.into())),
        };
        let heights = match number {
            Some(height) if channel.is_numeric() => height..=height,
            _ => 1..=top,
        };
        heights.map(move |height| Setting::at(channel, Level::At(height)))
    };
    let mut trials: Vec<_> = model.each(model.sendable()).flat_map(settings).collect();
    trials.sort_by_key(|trial| trial.channel.role() == Role::Motor);
    trials
}

/// Shows one setting and nothing else, and leaves it showing. A motor runs for a moment.
pub(crate) fn trial_plan(model: &'static Model, trial: Setting, order: PairOrder) -> Option<Plan> {
    let script = script(model, order, &[vec![trial]]).with_motors_running_for(TRIAL_TIME);
    let options = PlanOptions {
        hold: true,
        stated_order: Some(order),
        ..PlanOptions::default()
    };
    Plan::new(&script, options)
}

/// Shows each lamp and readout in turn. It starts no motor.
pub(crate) fn lamp_show(model: &'static Model, order: PairOrder) -> Script {
    let lamps = trials(model)
        .into_iter()
        .filter(|trial| trial.channel.role() != Role::Motor);
    let mut updates = vec![Vec::new()];
    for trial in lamps {
        // The update that switches the last lamp off also switches this one on.
        if let Some(update) = updates.last_mut() {
            update.push(trial);
        }
        updates.push(vec![Setting::at(trial.channel, trial.channel.rest())]);
    }
    script(model, order, &updates)
}

fn script(model: &'static Model, order: PairOrder, updates: &[Vec<Setting>]) -> Script {
    let mut panel = Panel::new(model, model.sendable(), order);
    let mut outputs = Vec::new();
    for (count, settings) in updates.iter().enumerate() {
        let stamp = Stamp {
            time: TRIAL_TIME.scaled(count as f64),
            ..Stamp::default()
        };
        outputs.extend(
            panel
                .update(settings)
                .into_iter()
                .map(|request| TimedRequest { stamp, request }),
        );
    }
    Script::new(model, order, outputs)
}
