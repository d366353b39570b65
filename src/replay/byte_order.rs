//! What an owner is told about a Type 2's byte order. In the wrong order, a unit takes every "on"
//! for its left motor's.

use super::{PlanOptions, Script};
use crate::model::PairOrder;
use crate::text::Remark;

/// Says how the script's byte order may be wrong for the owner's unit, if it may be.
pub(super) fn order_remark(script: &Script, options: PlanOptions) -> Option<Remark> {
    if !script.model.takes_pairs() {
        return None;
    }
    match options.stated_order {
        Some(stated) if script.is_recording => about_other_order(script, stated, options),
        Some(_) => None,
        None if !script.is_recording => Some(Remark::note(
            "sending the status first, but a real Type 2 probably needs \
             --type2-order function-first; in the wrong order, switching on the lamp or the right \
             motor only makes the left motor twitch; `denshark selftest` finds the order, and can \
             save it",
        )),
        None if options.no_rumble => Some(Remark::warning(
            "a motor can still start for an instant if your Type 2 takes the other byte order than \
             the recording; state its order with --type2-order, or let `denshark selftest` save it",
        )),
        None => None,
    }
}

/// Says so if a recording has outputs in the order that the owner's unit does not take.
fn about_other_order(script: &Script, stated: PairOrder, options: PlanOptions) -> Option<Remark> {
    let mut orders = script
        .outputs()
        .iter()
        .filter_map(|output| output.request.pair_order());
    if orders.all(|order| order == stated) {
        return None;
    }
    let recorded = stated.reversed().name();
    let yours = stated.name();
    Some(if options.no_rumble {
        Remark::note(format_args!(
            "the recording has {recorded} outputs, which --no-rumble sends {yours}"
        ))
    } else {
        Remark::warning(format_args!(
            "the recording has {recorded} outputs, which are sent as they are; on your {yours} \
             unit they can start the wrong motor, and leave it running until the end; \
             `replay --no-rumble` puts them in your order"
        ))
    })
}
