//! Reads a report descriptor into the reports that it declares.
//!
//! A descriptor can declare millions of fields in a few bytes, so fields are made only when they
//! are asked for. The `hidparser` crate makes them all at once, and its Pop restores nothing.
//!
//! - [`settings`]: what the items before a main item have set.
//! - [`report`]: a declared report, and its fields.

mod report;
mod settings;

use std::mem;

pub(crate) use self::report::{DeclaredReport, HidUsage, ReportField, ReportKind};
use self::settings::{Globals, Locals, UsageRange, on_page};
use super::item::{DescriptorItem, ItemKind};

/// Linux refuses a longer report too.
const MAX_REPORT_BYTES: u64 = 16 << 10;

/// Why a report descriptor cannot be used. Each message is worded to follow "the report
/// descriptor".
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
    let mut reader = DescriptorReader::default();
    let mut rest = descriptor;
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
        let globals = &mut self.globals;
        let locals = &mut self.locals;
        let number = item.unsigned();
        let has_own_page = item.data.len() == 4;
        let usage = if has_own_page {
            number
        } else {
            on_page(globals.usage_page, number)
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
                globals.signed_maximum = item.signed();
                globals.unsigned_maximum = number;
            }
            ItemKind::ReportSize => globals.report_size = number,
            ItemKind::ReportCount => globals.report_count = number,
            ItemKind::ReportId => match u8::try_from(number) {
                Ok(id @ 1..) => globals.report_id = Some(id),
                _ => return Err(damaged),
            },
            ItemKind::Push => self.pushed.push(*globals),
            ItemKind::Pop => *globals = self.pushed.pop().ok_or(damaged)?,
            ItemKind::Usage => locals.add(UsageRange {
                range: usage..=usage,
                has_own_page,
            }),
            ItemKind::UsageMinimum => locals.usage_minimum = Some(usage),
            ItemKind::UsageMaximum => locals.usage_maximum = Some(usage),
            ItemKind::Delimiter if number == 0 => locals.close_delimiter(),
            ItemKind::Delimiter => locals.open_delimiter(),
            ItemKind::Irrelevant => {}
            ItemKind::Undefined => return Err(damaged),
        }
        self.locals.close_range(has_own_page);
        Ok(())
    }

    /// Applies an Input, Output or Feature item, which uses up the local settings.
    fn declare(&mut self, kind: ReportKind, flags: u32) -> Result<(), DescriptorProblem> {
        let globals = self.globals;
        let usages = mem::take(&mut self.locals).into_usages(globals.usage_page);
        let report = self.report(kind, globals.report_id);
        report.append(flags, globals, usages)
    }

    /// The report of this kind and id, which is added if the descriptor has not mentioned it yet.
    fn report(&mut self, kind: ReportKind, id: Option<u8>) -> &mut DeclaredReport {
        let is_wanted = |report: &DeclaredReport| report.kind == kind && report.id == id;
        let index = match self.reports.iter().position(is_wanted) {
            Some(index) => index,
            None => {
                self.reports.push(DeclaredReport::new(kind, id));
                self.reports.len() - 1
            }
        };
        &mut self.reports[index]
    }
}
