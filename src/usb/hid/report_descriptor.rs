//! Reads a report descriptor into the reports that it declares.
//!
//! A descriptor can declare millions of fields in a few bytes, so fields are made only when they
//! are asked for. The `hidparser` crate makes them all at once, and its Pop restores nothing.

use std::ops::RangeInclusive;

use super::item::{DescriptorItem, ItemKind};

/// Linux refuses a longer report too.
const MAX_REPORT_BYTES: u64 = 16 << 10;

/// Why a report descriptor cannot be used. It is worded to follow "the report descriptor".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DescriptorProblem {
    #[error("is all zeros")]
    Blank,
    #[error("is cut short in the capture")]
    Cut,
    #[error("is damaged at its byte {0}")]
    Damaged(usize),
    #[error("declares a report of more than {MAX_REPORT_BYTES} bytes")]
    Absurd,
    #[error("declares no report")]
    NoReport,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReportKind {
    Input,
    Output,
    Feature,
}

/// What a field is for, as the HID Usage Tables number it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct HidUsage {
    pub page: u16,
    pub id: u16,
}

/// One value in a report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ReportField {
    /// Counted from the start of the payload, which is the report id if there is one.
    pub first_bit: u32,
    pub bits: u32,
    pub usage: HidUsage,
    /// Whether the descriptor lists fewer usages than fields here, as it does for a buffer of bytes.
    pub shares_usage: bool,
    pub logical_range: RangeInclusive<i64>,
    /// Whether it is a slot that holds the number of a pressed key, and not a control of its own.
    pub is_array_slot: bool,
    /// Whether it is a movement since the last report, as a mouse's axes are.
    pub is_relative: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct DeclaredReport {
    pub kind: ReportKind,
    pub id: Option<u8>,
    /// The report's size, including the report id and the padding.
    bits: u32,
    groups: Vec<FieldGroup>,
}

/// The fields that one Input, Output or Feature item declares.
#[derive(Clone, Debug)]
struct FieldGroup {
    first_bit: u32,
    flags: u32,
    globals: Globals,
    /// Each usage has its page in its upper half.
    usages: Vec<RangeInclusive<u32>>,
}

/// The settings that hold until another item changes them.
#[derive(Clone, Copy, Debug, Default)]
struct Globals {
    usage_page: u16,
    minimum: i32,
    /// The maximum is signed only if the minimum is negative, so both readings are kept.
    signed_maximum: i32,
    unsigned_maximum: u32,
    report_size: u32,
    report_count: u32,
    report_id: Option<u8>,
}

/// The settings that hold for the next main item only.
#[derive(Default)]
struct Locals {
    usages: Vec<UsageRange>,
    usage_minimum: Option<u32>,
    usage_maximum: Option<u32>,
    /// Delimiters enclose alternative usages for one control. Only the first of them is kept.
    usages_before_delimiter: Option<usize>,
}

struct UsageRange {
    range: RangeInclusive<u32>,
    /// Whether its item had four bytes, the upper two of which are a page.
    has_own_page: bool,
}

#[derive(Default)]
struct DescriptorReader {
    globals: Globals,
    pushed: Vec<Globals>,
    locals: Locals,
    open_collections: usize,
    reports: Vec<DeclaredReport>,
}

/// The reports, in the order in which the descriptor first mentions them.
pub(crate) fn parse_report_descriptor(
    descriptor: &[u8],
) -> Result<Vec<DeclaredReport>, DescriptorProblem> {
    if descriptor.iter().all(|byte| *byte == 0) {
        return Err(DescriptorProblem::Blank);
    }
    let (mut reader, mut rest) = (DescriptorReader::default(), descriptor);
    while !rest.is_empty() {
        let damaged = DescriptorProblem::Damaged(descriptor.len() - rest.len());
        let (after, item) = DescriptorItem::parse(rest).map_err(|_| damaged)?;
        reader.read(item, damaged)?;
        rest = after;
    }
    if reader.open_collections > 0 {
        Err(DescriptorProblem::Damaged(descriptor.len()))
    } else if reader.reports.is_empty() {
        Err(DescriptorProblem::NoReport)
    } else {
        Ok(reader.reports)
    }
}

impl DescriptorReader {
    /// Applies one item. `damaged` is the fault to return if the item is not valid here.
    fn read(
        &mut self,
        item: DescriptorItem<'_>,
        damaged: DescriptorProblem,
    ) -> Result<(), DescriptorProblem> {
        let (globals, locals, number) = (&mut self.globals, &mut self.locals, item.unsigned());
        let has_own_page = item.data.len() == 4;
        let usage = if has_own_page {
            number
        } else {
            u32::from(globals.usage_page) << 16 | number
        };
        match item.kind {
            ItemKind::Input => self.declare(ReportKind::Input, number)?,
            ItemKind::Output => self.declare(ReportKind::Output, number)?,
            ItemKind::Feature => self.declare(ReportKind::Feature, number)?,
            ItemKind::Collection => {
                self.open_collections += 1;
                self.locals = Locals::default();
            }
            ItemKind::EndCollection => {
                self.open_collections = self.open_collections.checked_sub(1).ok_or(damaged)?;
                self.locals = Locals::default();
            }
            ItemKind::UsagePage => globals.usage_page = number as u16,
            ItemKind::LogicalMinimum => globals.minimum = item.signed(),
            ItemKind::LogicalMaximum => {
                (globals.signed_maximum, globals.unsigned_maximum) = (item.signed(), number);
            }
            ItemKind::ReportSize => globals.report_size = number,
            ItemKind::ReportCount => globals.report_count = number,
            ItemKind::ReportId => {
                globals.report_id = Some(
                    u8::try_from(number)
                        .ok()
                        .filter(|id| *id != 0)
                        .ok_or(damaged)?,
                );
            }
            ItemKind::Push => self.pushed.push(*globals),
            ItemKind::Pop => *globals = self.pushed.pop().ok_or(damaged)?,
            ItemKind::Usage => locals.add(UsageRange {
                range: usage..=usage,
                has_own_page,
            }),
            ItemKind::UsageMinimum => locals.usage_minimum = Some(usage),
            ItemKind::UsageMaximum => locals.usage_maximum = Some(usage),
            ItemKind::Delimiter => {
                locals.usages_before_delimiter = (number != 0).then_some(locals.usages.len())
            }
            ItemKind::Irrelevant => {}
            ItemKind::Undefined => return Err(damaged),
        }
        self.locals.close_range(has_own_page);
        Ok(())
    }

    fn declare(&mut self, kind: ReportKind, flags: u32) -> Result<(), DescriptorProblem> {
        let (globals, usages) = (
            self.globals,
            std::mem::take(&mut self.locals).into_usages(self.globals.usage_page),
        );
        let id = globals.report_id;
        let known = self
            .reports
            .iter()
            .position(|report| (report.kind, report.id) == (kind, id));
        let index = known.unwrap_or_else(|| {
            let bits = if id.is_some() { u8::BITS } else { 0 };
            self.reports.push(DeclaredReport {
                kind,
                id,
                bits,
                groups: Vec::new(),
            });
            self.reports.len() - 1
        });
        let report = &mut self.reports[index];
        let added_bits = u64::from(globals.report_size) * u64::from(globals.report_count);
        if u64::from(report.bits) + added_bits > 8 * MAX_REPORT_BYTES {
            return Err(DescriptorProblem::Absurd);
        }
        if flags & FieldGroup::CONSTANT == 0 && added_bits > 0 {
            report.groups.push(FieldGroup {
                first_bit: report.bits,
                flags,
                globals,
                usages,
            });
        }
        report.bits += added_bits as u32;
        Ok(())
    }
}

impl Locals {
    fn add(&mut self, usages: UsageRange) {
        if self
            .usages_before_delimiter
            .is_none_or(|count| count == self.usages.len())
        {
            self.usages.push(usages);
        }
    }

    /// Adds a range of usages once both of its ends are known. They may come in either order.
    fn close_range(&mut self, has_own_page: bool) {
        if let (Some(first), Some(last)) = (self.usage_minimum, self.usage_maximum) {
            (self.usage_minimum, self.usage_maximum) = (None, None);
            self.add(UsageRange {
                range: first..=last,
                has_own_page,
            });
        }
    }

    /// The usages that a main item gets. A usage page that comes after the last usage applies
    /// backwards, as it does in Linux.
    fn into_usages(mut self, page: u16) -> Vec<RangeInclusive<u32>> {
        let on_page = |usage: &u32| u32::from(page) << 16 | usage & 0xffff;
        let pageless = self
            .usages
            .iter_mut()
            .rev()
            .filter(|usages| !usages.has_own_page);
        for UsageRange { range, .. } in
            pageless.take_while(|usages| *usages.range.end() != on_page(usages.range.end()))
        {
            *range = on_page(range.start())..=on_page(range.end());
        }
        self.usages.into_iter().map(|usages| usages.range).collect()
    }
}

impl DeclaredReport {
    /// The report's length in bytes, including the report id.
    pub fn length(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// How many bytes hold all of its fields. Only padding comes after those.
    pub fn extent(&self) -> usize {
        self.groups.last().map_or(0, |group| {
            group.bit_of(group.globals.report_count).div_ceil(8) as usize
        })
    }

    /// The report's fields in bit order, without padding.
    pub fn fields(&self) -> impl Iterator<Item = ReportField> {
        self.groups.iter().flat_map(FieldGroup::fields)
    }
}

impl FieldGroup {
    const CONSTANT: u32 = 1;
    const VARIABLE: u32 = 2;
    const RELATIVE: u32 = 4;

    fn bit_of(&self, index: u32) -> u32 {
        self.first_bit + index * self.globals.report_size
    }

    fn fields(&self) -> impl Iterator<Item = ReportField> {
        let Globals {
            minimum,
            signed_maximum,
            unsigned_maximum,
            report_size,
            report_count,
            ..
        } = self.globals;
        let maximum = if minimum < 0 {
            signed_maximum.into()
        } else {
            unsigned_maximum.into()
        };
        let mut usages = self.usages.iter().cloned().flatten().peekable();
        let mut usage = 0;
        (0..report_count).map(move |index| {
            // The last usage applies to all remaining fields.
            let own = usages.next();
            usage = own.unwrap_or(usage);
            ReportField {
                first_bit: self.bit_of(index),
                bits: report_size,
                usage: HidUsage {
                    page: (usage >> 16) as u16,
                    id: usage as u16,
                },
                shares_usage: own.is_none()
                    || (usages.peek().is_none() && index + 1 < report_count),
                logical_range: minimum.into()..=maximum,
                is_array_slot: self.flags & Self::VARIABLE == 0,
                is_relative: self.flags & Self::RELATIVE != 0,
            }
        })
    }
}
