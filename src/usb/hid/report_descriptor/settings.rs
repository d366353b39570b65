//! The settings that global and local items make, and that a main item then uses.

use std::ops::RangeInclusive;

/// The settings that hold until another item changes them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Globals {
    pub usage_page: u16,
    pub minimum: i32,
    /// The maximum is signed only if the minimum is negative, so both readings are kept.
    pub signed_maximum: i32,
    pub unsigned_maximum: u32,
    pub report_size: u32,
    pub report_count: u32,
    pub report_id: Option<u8>,
}

impl Globals {
    pub fn logical_range(&self) -> RangeInclusive<i64> {
        let maximum = if self.minimum < 0 {
            self.signed_maximum.into()
        } else {
            self.unsigned_maximum.into()
        };
        self.minimum.into()..=maximum
    }
}

/// The settings that hold for the next main item only.
#[derive(Default)]
pub(super) struct Locals {
    usages: Vec<UsageRange>,
    pub usage_minimum: Option<u32>,
    pub usage_maximum: Option<u32>,
    /// Delimiters enclose alternative usages for one control. Only the first of them is kept.
    usages_before_delimiter: Option<usize>,
}

pub(super) struct UsageRange {
    pub range: RangeInclusive<u32>,
    /// Whether the range's item had four bytes, the upper two of which are a page.
    pub has_own_page: bool,
}

impl Locals {
    pub fn add(&mut self, usages: UsageRange) {
        let is_later_alternative = self
            .usages_before_delimiter
            .is_some_and(|count| count != self.usages.len());
        if !is_later_alternative {
            self.usages.push(usages);
        }
    }

    pub fn open_delimiter(&mut self) {
        self.usages_before_delimiter = Some(self.usages.len());
    }

    pub fn close_delimiter(&mut self) {
        self.usages_before_delimiter = None;
    }

    /// Adds a range of usages once both of its ends are known. They may come in either order.
    pub fn close_range(&mut self, has_own_page: bool) {
        if let (Some(first), Some(last)) = (self.usage_minimum, self.usage_maximum) {
            self.usage_minimum = None;
            self.usage_maximum = None;
            self.add(UsageRange {
                range: first..=last,
                has_own_page,
            });
        }
    }

    /// The usages that a main item gets. A usage page that comes after the last usage applies
    /// backwards, as it does in Linux, as far as a usage that is on that page already.
    pub fn into_usages(mut self, page: u16) -> Vec<RangeInclusive<u32>> {
        for usages in self.usages.iter_mut().rev() {
            if usages.has_own_page {
                continue;
            }
            let first = on_page(page, *usages.range.start());
            let last = on_page(page, *usages.range.end());
            if last == *usages.range.end() {
                break;
            }
            usages.range = first..=last;
        }
        self.usages.into_iter().map(|usages| usages.range).collect()
    }
}

/// The usage with this page in its upper half.
pub(super) fn on_page(page: u16, usage: u32) -> u32 {
    (u32::from(page) << 16) | (usage & 0xffff)
}
