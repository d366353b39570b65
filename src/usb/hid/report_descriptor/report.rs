//! A report that a descriptor declares, and its fields.

use std::ops::RangeInclusive;

use super::settings::Globals;
use super::{DescriptorProblem, MAX_REPORT_BYTES};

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
    /// The field's first bit, counted from the start of the payload, which is the report id if
    /// there is one.
    pub first_bit: u32,
    pub bits: u32,
    pub usage: HidUsage,
    /// Whether the descriptor lists fewer usages than fields here, as it does for a buffer of
    /// bytes.
    pub shares_usage: bool,
    pub logical_range: RangeInclusive<i64>,
    /// Whether the field is a slot that holds the number of a pressed key, and not a control of its
    /// own.
    pub is_array_slot: bool,
    /// Whether the field is a movement since the last report, as a mouse's axes are.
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

impl DeclaredReport {
    /// A report that so far has only its id, if it has one.
    pub(super) fn new(kind: ReportKind, id: Option<u8>) -> Self {
        let bits = if id.is_some() { u8::BITS } else { 0 };
        Self {
            kind,
            id,
            bits,
            groups: Vec::new(),
        }
    }

    /// Appends what one main item declares. Constant fields count as padding.
    pub(super) fn append(
        &mut self,
        flags: u32,
        globals: Globals,
        usages: Vec<RangeInclusive<u32>>,
    ) -> Result<(), DescriptorProblem> {
        let added_bits = u64::from(globals.report_size) * u64::from(globals.report_count);
        if u64::from(self.bits) + added_bits > 8 * MAX_REPORT_BYTES {
            return Err(DescriptorProblem::Absurd);
        }
        if flags & FieldGroup::CONSTANT == 0 && added_bits > 0 {
            self.groups.push(FieldGroup {
                first_bit: self.bits,
                flags,
                globals,
                usages,
            });
        }
        self.bits += added_bits as u32;
        Ok(())
    }

    /// The report's length in bytes, including the report id.
    pub fn length(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// How many bytes hold all of the report's fields. Only padding comes after those bytes.
    pub fn extent(&self) -> usize {
        let Some(last) = self.groups.last() else {
            return 0;
        };
        let end_bit = last.bit_of(last.globals.report_count);
        end_bit.div_ceil(8) as usize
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
        let count = self.globals.report_count;
        let mut usages = self.usages.iter().cloned().flatten().peekable();
        let mut usage = 0;
        (0..count).map(move |index| {
            // The last usage applies to all remaining fields.
            let listed_usage = usages.next();
            usage = listed_usage.unwrap_or(usage);
            let lends_usage = usages.peek().is_none() && index + 1 < count;
            ReportField {
                first_bit: self.bit_of(index),
                bits: self.globals.report_size,
                usage: HidUsage {
                    page: (usage >> 16) as u16,
                    id: usage as u16,
                },
                shares_usage: listed_usage.is_none() || lends_usage,
                logical_range: self.globals.logical_range(),
                is_array_slot: self.flags & Self::VARIABLE == 0,
                is_relative: self.flags & Self::RELATIVE != 0,
            }
        })
    }
}
