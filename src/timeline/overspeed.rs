//! Whether the train is faster than its limit, for every chart and for the cab.

use crate::model::{Channel, Model, Role, State};

/// A model's speed, and the limit that is drawn over it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpeedAndLimit {
    pub speed: &'static Channel,
    pub limit: &'static Channel,
}

impl SpeedAndLimit {
    pub fn of(model: &Model) -> Option<Self> {
        let with_role = |role| model.channels().iter().find(|own| own.role() == role);
        Some(Self {
            speed: with_role(Role::Speed)?,
            limit: with_role(Role::SpeedLimit)?,
        })
    }

    /// By how many km/h the speed is over the limit, if it is. A blank limit allows any speed.
    pub fn excess(self, state: &State) -> Option<u16> {
        let speed = state.level(self.speed)?.height()?;
        let limit = state.level(self.limit)?.height()?;
        (speed > limit).then(|| speed - limit)
    }
}
