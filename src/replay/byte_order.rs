//! What an owner is told about a Type 2's byte order. In the wrong order, a unit takes every "on" for its left
//! motor's.

use super::Script;
use crate::model::PairOrder;
use crate::text::Remark;

/// The environment variable in which an owner states a Type 2's byte order.
pub(crate) const ORDER_VARIABLE: &str = "DENSHARK_TYPE2_ORDER";

/// Says how the script's byte order may be wrong for the owner's unit, if it may be.
pub(super) fn order_remark(
    script: &Script,
    stated_order: Option<PairOrder>,
    no_rumble: bool,
) -> Option<Remark> {
    let Some(stated) = stated_order else {
        let remark = match (script.is_recording, no_rumble) {
            (false, _) => Remark::note(format_args!(
                "sending the status first, but a real Type 2 probably needs {ORDER_VARIABLE}=function-first or --type2-order; in the wrong order, switching on the lamp or the right motor only makes the left motor twitch; `denshark selftest` finds out"
            )),
            (true, true) => Remark::warning(format_args!(
                "a motor can still start for an instant if your Type 2 takes the other byte order than the recording; state its order with --type2-order or {ORDER_VARIABLE}"
            )),
            (true, false) => return None,
        };
        return script.model.takes_pairs().then_some(remark);
    };
    let mut orders = script
        .outputs
        .iter()
        .filter_map(|output| output.request.pair_order());
    if !script.is_recording || orders.all(|order| order == stated) {
        return None;
    }
    let recorded = stated.reversed().name();
    let yours = stated.name();
    Some(if no_rumble {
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
