//! Parses the items that make up a report descriptor (HID 1.11, section 6.2.2).

use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::u8;
use nom::{IResult, Parser};

use super::HidUsage;

/// The first byte of an item that gives its length in the next byte. No such item has been defined.
const LONG_ITEM: u8 = 0xfe;

/// The items that decide where a report's fields are, and what they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemKind {
    Input,
    Output,
    Feature,
    Collection,
    EndCollection,
    UsagePage,
    LogicalMinimum,
    LogicalMaximum,
    ReportSize,
    ReportId,
    ReportCount,
    Push,
    Pop,
    Usage,
    UsageMinimum,
    UsageMaximum,
    Delimiter,
    /// Units, physical ranges, designators and strings, and the zeros that fill up some
    /// descriptors.
    Irrelevant,
    Undefined,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DescriptorItem<'a> {
    pub kind: ItemKind,
    /// A little-endian number of up to four bytes.
    pub data: &'a [u8],
}

impl<'a> DescriptorItem<'a> {
    pub fn parse(input: &'a [u8]) -> IResult<&'a [u8], Self, ()> {
        let (input, prefix) = u8(input)?;
        if prefix == LONG_ITEM {
            // A long item's length does not count the tag that comes before the data.
            let (input, _) = length_data(u8.map(|length| usize::from(length) + 1)).parse(input)?;
            let kind = ItemKind::Irrelevant;
            return Ok((input, Self { kind, data: &[] }));
        }
        let (input, data) = take([0_usize, 1, 2, 4][usize::from(prefix & 3)])(input)?;
        let kind = ItemKind::of(prefix);
        Ok((input, Self { kind, data }))
    }

    pub fn unsigned(self) -> u32 {
        self.data
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | u32::from(*byte))
    }

    /// The usage that the item names. An item of four bytes has its own page, which overrides the
    /// current page.
    pub fn usage(self, current_page: u16) -> HidUsage {
        let number = self.unsigned();
        let page = if self.data.len() == 4 {
            (number >> 16) as u16
        } else {
            current_page
        };
        HidUsage {
            page,
            id: number as u16,
        }
    }

    pub fn signed(self) -> i32 {
        let unused_bits = u32::BITS - 8 * self.data.len() as u32;
        self.unsigned()
            .cast_signed()
            .wrapping_shl(unused_bits)
            .wrapping_shr(unused_bits)
    }
}

impl ItemKind {
    /// Whether the item uses up the usages that came before it.
    pub fn is_main(self) -> bool {
        matches!(
            self,
            Self::Input | Self::Output | Self::Feature | Self::Collection | Self::EndCollection
        )
    }

    fn of(prefix: u8) -> Self {
        match prefix & !3 {
            0x80 => Self::Input,
            0x90 => Self::Output,
            0xb0 => Self::Feature,
            0xa0 => Self::Collection,
            0xc0 => Self::EndCollection,
            0x04 => Self::UsagePage,
            0x14 => Self::LogicalMinimum,
            0x24 => Self::LogicalMaximum,
            0x74 => Self::ReportSize,
            0x84 => Self::ReportId,
            0x94 => Self::ReportCount,
            0xa4 => Self::Push,
            0xb4 => Self::Pop,
            0x08 => Self::Usage,
            0x18 => Self::UsageMinimum,
            0x28 => Self::UsageMaximum,
            0xa8 => Self::Delimiter,
            0x34 | 0x44 | 0x54 | 0x64 | 0x38 | 0x48 | 0x58 | 0x78 | 0x88 | 0x98 => Self::Irrelevant,
            _ if prefix == 0 => Self::Irrelevant,
            _ => Self::Undefined,
        }
    }
}
