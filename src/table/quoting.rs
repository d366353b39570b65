//! Says what each character of a record is to CSV: text, a quotation mark or a delimiter.

/// What may separate the cells of a row.
pub(crate) const DELIMITERS: [char; 5] = [',', ';', '\t', '|', WIDE_COMMA];

/// A Japanese keyboard types this for a comma.
pub(super) const WIDE_COMMA: char = '，';

/// The characters that end a cell.
#[derive(Clone, Copy)]
pub(super) enum Delimiters {
    One(char),
    /// Whoever types wide commas may type narrow ones too.
    BothCommas,
    /// Above the header, the table's own delimiter is not known yet.
    Any,
}

impl Delimiters {
    fn include(self, character: char) -> bool {
        match self {
            Self::One(delimiter) => character == delimiter,
            Self::BothCommas => matches!(character, ',' | WIDE_COMMA),
            Self::Any => DELIMITERS.contains(&character),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Text,
    QuotationMark,
    Delimiter,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    CellStart,
    /// A quotation mark here is text, as in `12" gauge`.
    Unquoted,
    Quoted,
    /// The mark closes the quotes, unless a second one follows it.
    AfterMark,
    AfterQuotes,
}

/// Follows the quotation marks of one record, a character at a time.
#[derive(Default)]
pub(super) struct Quoting {
    place: Place,
    is_sloppy: bool,
}

impl Quoting {
    pub fn step(&mut self, character: char, delimiters: Delimiters) -> Part {
        let (place, part) = match (self.place, character) {
            (Place::CellStart, '"') => (Place::Quoted, Part::QuotationMark),
            (Place::Quoted, '"') => (Place::AfterMark, Part::QuotationMark),
            (Place::Quoted, _) | (Place::AfterMark, '"') => (Place::Quoted, Part::Text),
            _ if delimiters.include(character) => (Place::CellStart, Part::Delimiter),
            (Place::CellStart | Place::Unquoted, _) => (Place::Unquoted, Part::Text),
            (Place::AfterMark | Place::AfterQuotes, _) => (Place::AfterQuotes, Part::Text),
        };
        self.is_sloppy |= place == Place::AfterQuotes && character != ' ';
        self.place = place;
        part
    }

    /// Steps over a whole line.
    pub fn skip_line(&mut self, line: &str, delimiters: Delimiters) {
        for character in line.chars() {
            self.step(character, delimiters);
        }
    }

    pub fn is_open(&self) -> bool {
        self.place == Place::Quoted
    }

    /// Whether text came straight after closing quotes, which no CSV writer does.
    pub fn is_sloppy(&self) -> bool {
        self.is_sloppy
    }
}
