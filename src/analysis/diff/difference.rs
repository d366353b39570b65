//! The rows that are left over when two series are paired, and those that are paired too far apart.

use super::{DiffRow, Subject};
use crate::model::Model;
use crate::time::Time;
use crate::usb::DeviceAddress;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Difference {
    /// Only in A.
    Missing(DiffRow),
    /// Only in B.
    Extra(DiffRow),
    Different(DiffRow, DiffRow),
    /// The same value, but this much later in B, which is more than the tolerance.
    Timing(DiffRow, DiffRow, Time),
}

/// What makes a list of differences needless.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Explanation {
    /// A clock or a cause says it all.
    Mistake,
    /// The two sides are different drives.
    OtherInputs,
}

pub(crate) struct SeriesDiff {
    pub model: &'static Model,
    /// The controller's address in A and in B, if that side has the controller.
    pub devices: [Option<DeviceAddress>; 2],
    /// Each side's own subject, since two models can code one channel differently.
    pub subjects: [Subject; 2],
    pub differences: Vec<Difference>,
    pub explanation: Option<Explanation>,
}

impl Difference {
    const NAMES: [&str; 4] = ["missing", "extra", "different", "timing"];

    pub const fn name(&self) -> &'static str {
        let [missing, extra, different, timing] = Self::NAMES;
        match self {
            Self::Missing(_) => missing,
            Self::Extra(_) => extra,
            Self::Different(..) => different,
            Self::Timing(..) => timing,
        }
    }

    pub const fn sides(&self) -> [Option<DiffRow>; 2] {
        match *self {
            Self::Missing(a) => [Some(a), None],
            Self::Extra(b) => [None, Some(b)],
            Self::Different(a, b) | Self::Timing(a, b, _) => [Some(a), Some(b)],
        }
    }

    pub const fn lag(&self) -> Option<Time> {
        match *self {
            Self::Timing(.., lag) => Some(lag),
            _ => None,
        }
    }

    /// The differences between two lists of rows. `pairs` are the indices of the equal ones, and
    /// `counted_lag` gives the lag of such a pair if it is too great.
    pub(super) fn list(
        [a, b]: [&[DiffRow]; 2],
        pairs: impl Iterator<Item = (usize, usize)>,
        counted_lag: impl Fn(DiffRow, DiffRow) -> Option<Time>,
    ) -> Vec<Self> {
        let mut differences = Vec::new();
        let (mut next_a, mut next_b) = (0, 0);
        for (i, j) in pairs {
            differences.extend(Self::unpaired(&a[next_a..i], &b[next_b..j]));
            if let Some(lag) = counted_lag(a[i], b[j]) {
                differences.push(Self::Timing(a[i], b[j], lag));
            }
            (next_a, next_b) = (i + 1, j + 1);
        }
        differences.extend(Self::unpaired(&a[next_a..], &b[next_b..]));
        differences
    }

    fn unpaired(a: &[DiffRow], b: &[DiffRow]) -> impl Iterator<Item = Self> {
        let both = a.len().min(b.len());
        let different = a.iter().zip(b).map(|(a, b)| Self::Different(*a, *b));
        let missing = a[both..].iter().copied().map(Self::Missing);
        let extra = b[both..].iter().copied().map(Self::Extra);
        different.chain(missing).chain(extra)
    }
}

impl SeriesDiff {
    pub fn subject(&self) -> Subject {
        self.subjects[0]
    }

    /// How many differences there are of each kind, by the kind's name.
    pub fn counts(&self) -> [(&'static str, usize); 4] {
        Difference::NAMES.map(|kind| {
            let of_kind = self.differences.iter().filter(|own| own.name() == kind);
            (kind, of_kind.count())
        })
    }

    pub(super) fn differs_in_values(&self) -> bool {
        self.differences.iter().any(|own| own.lag().is_none())
    }

    pub(super) fn differs_in_timing(&self) -> bool {
        self.differences.iter().any(|own| own.lag().is_some())
    }

    /// How many differences these series have in all.
    pub fn total<'a>(diffs: impl IntoIterator<Item = &'a Self>) -> usize {
        diffs.into_iter().map(|diff| diff.differences.len()).sum()
    }
}
