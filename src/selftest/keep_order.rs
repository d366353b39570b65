//! Offers to save the byte order that the test has found, so that later commands use it.

use super::owner::{Answer, Owner, tell};
use crate::config::{self, ORDER_VARIABLE};
use crate::model::PairOrder;
use crate::text::{Remark, name_of};

/// Returns whether the order is in the user's file afterwards.
pub(super) fn offer(owner: &mut Owner<'_>, order: PairOrder) -> bool {
    let is_saved = save_if_wanted(owner, order);
    if !is_saved {
        tell_how_to_keep(order);
    } else if let Ok(Some(other)) = config::order_in_environment()
        && other != order
    {
        (owner.say)(Remark::warning(format_args!(
            "{ORDER_VARIABLE} is {}, and beats the saved order; unset it",
            other.name()
        )));
    }
    is_saved
}

fn save_if_wanted(owner: &mut Owner<'_>, order: PairOrder) -> bool {
    let Some(path) = config::path() else {
        return false;
    };
    if config::saved_order(&path) == Some(order) {
        return true;
    }
    let question = format!(
        "Save {} in {}, for replay, send and view?",
        order.name(),
        name_of(&path)
    );
    if owner.ask_after_test(&question) != Some(Answer::Yes) {
        return false;
    }
    let saved = config::save_order(&path, order);
    if let Err(error) = &saved {
        (owner.say)(Remark::warning(format_args!("{error:#}")));
    }
    saved.is_ok()
}

/// The command has a line of its own, so that no terminal breaks it and the owner can copy it.
fn tell_how_to_keep(order: PairOrder) {
    let name = order.name();
    tell(format_args!("To use {name} without saving it:"));
    if cfg!(windows) {
        tell(format_args!("  setx {ORDER_VARIABLE} {name}"));
    } else {
        tell(format_args!("  export {ORDER_VARIABLE}={name}"));
    }
}
