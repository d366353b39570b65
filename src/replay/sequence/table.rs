//! Finds the table in a sequence's text, and reads its rows.

use csv::{ReaderBuilder, StringRecord};

use super::{SequenceError, SequenceRow, direction_of};
use crate::model::{Direction, Model, parse_model};
use crate::text::{Quoted, plain_cell, same_name};
use crate::time::{NotATime, Time, parse_time};
use crate::usb::parse_address;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down a title and notes may push the header.
const MAX_LINES_ABOVE_HEADER: usize = 200;

struct Header {
    delimiter: u8,
    cells: usize,
    time: usize,
    channel: usize,
    value: usize,
    model: Option<usize>,
    device: Option<usize>,
}

pub(super) fn output_rows(text: &str) -> Result<Vec<SequenceRow>, SequenceError> {
    let (mut offset, mut complaint) = (0, SequenceError::NoHeader);
    for (line, number) in text.split_inclusive('\n').take(MAX_LINES_ABOVE_HEADER).zip(1..) {
        offset += line.len();
        // Setting up a CSV reader is slow, and most lines of a wrong file need none.
        let lower = plain_cell(line).to_lowercase();
        for delimiter in
            DELIMITERS.into_iter().filter(|_| lower.contains("channel") || lower.contains("value"))
        {
            match Header::parse(line, number, delimiter) {
                Ok(header) => return header.rows(&text[offset..], number + 1),
                Err(SequenceError::NoHeader) => {}
                Err(nearly) => complaint = nearly,
            }
        }
    }
    Err(complaint)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

impl Header {
    fn parse(line: &str, number: u64, delimiter: u8) -> Result<Self, SequenceError> {
        let record = reader(line, delimiter).records().next().and_then(Result::ok).unwrap_or_default();
        let titles: Vec<String> = record.iter().map(plain_cell).collect();
        let places = |name: &str| {
            let is_it =
                |title: &str| same_name(title, name) || (name == "time" && same_name(title, "time (s)"));
            (0..titles.len()).filter(|place| is_it(&titles[*place])).collect::<Vec<_>>()
        };
        let (cells, device) = (titles.len(), places("device").pop());
        match ["time", "channel", "value", "model"].map(places).each_ref().map(Vec::as_slice) {
            [&[time], &[channel], &[value], model @ ([] | [_])] => {
                Ok(Self { delimiter, cells, time, channel, value, model: model.first().copied(), device })
            }
            [[], [], ..] | [[], _, [], _] | [_, [], [], _] => Err(SequenceError::NoHeader),
            [[], ..] => Err(SequenceError::NoColumn(number, "time")),
            [_, [], ..] => Err(SequenceError::NoColumn(number, "channel")),
            [_, _, [], _] => Err(SequenceError::NoColumn(number, "value")),
            _ => Err(SequenceError::Line(
                number,
                "the header has time, channel, value or model twice; rename one".to_owned(),
            )),
        }
    }

    fn rows(&self, text: &str, mut line: u64) -> Result<Vec<SequenceRow>, SequenceError> {
        let mut reader = reader(text, self.delimiter);
        let mut record = StringRecord::new();
        let mut marks = DecimalMarks::default();
        let mut rows = Vec::new();
        let mut done = 0;
        while reader.read_record(&mut record).map_err(|error| SequenceError::Line(line, error.to_string()))? {
            // The reader skips empty lines without counting them, so count them here.
            let source = text.get(done..reader.position().byte() as usize).unwrap_or_default();
            done += source.len();
            let own = source.trim_start_matches('\n');
            let number = line + (source.len() - own.len()) as u64;
            line += source.matches('\n').count() as u64;
            let row = if own.trim_end().contains('\n') && own.matches('"').count() % 2 == 1 {
                Err("a quotation mark is never closed, which hides the rows after it".to_owned())
            } else {
                self.row(&record, number, &mut marks)
            };
            rows.extend(row.map_err(|cause| SequenceError::Line(number, cause))?);
        }
        marks.check()?;
        Ok(rows)
    }

    /// `None` for a row that is blank, a comment or an input.
    fn row(
        &self,
        record: &StringRecord,
        line: u64,
        marks: &mut DecimalMarks,
    ) -> Result<Option<SequenceRow>, String> {
        let cell = |place: usize| plain_cell(record.get(place).unwrap_or_default());
        let (time, channel, value) = (cell(self.time), cell(self.channel), cell(self.value));
        let is_blank = time.is_empty() && channel.is_empty() && value.is_empty();
        let is_comment = cell(0).starts_with("# ") || (cell(0).starts_with('#') && channel.is_empty());
        let direction = Model::all().iter().find_map(|model| direction_of(model, &channel));
        if is_blank || is_comment || direction == Some(Direction::Input) {
            return Ok(None);
        }
        if (self.cells..record.len()).any(|place| !cell(place).is_empty()) {
            return Err(
                "the row has more cells than the header; put quotes around a decimal comma".to_owned()
            );
        }
        let model = self.model.map(cell).filter(|name| !name.is_empty());
        let model = model.map(|name| {
            parse_model(&name).map_err(|models| format!("{} is not a model; {models}", Quoted(&name)))
        });
        let time = marks.read(&time, line, self.delimiter)?;
        let device = self.device.and_then(|place| parse_address(&cell(place).replace(',', ".")).ok());
        Ok(Some(SequenceRow { line, time, model: model.transpose()?, device, channel, value }))
    }
}

/// Which decimal marks the times use. `1,500` or `1.500` could also be fifteen hundred, so each
/// is taken for a fraction only where nothing speaks against that.
#[derive(Default)]
struct DecimalMarks {
    /// For the comma and the point: whether some time clearly uses it as its decimal mark.
    is_certain: [bool; 2],
    /// For each, the first time that could be read either way.
    doubtful: [Option<(u64, String)>; 2],
    is_comma_delimited: bool,
}

impl DecimalMarks {
    fn read(&mut self, cell: &str, line: u64, delimiter: u8) -> Result<Time, String> {
        self.is_comma_delimited = delimiter == b',';
        for (place, mark) in [',', '.'].into_iter().enumerate() {
            let Some((whole, fraction)) = cell.split_once(mark) else { continue };
            let is_group = |digits: &str| digits.bytes().all(|digit| digit.is_ascii_digit());
            if fraction.len() == 3
                && is_group(fraction)
                && (1..=3).contains(&whole.len())
                && is_group(whole)
                && !whole.starts_with('0')
            {
                self.doubtful[place].get_or_insert((line, cell.to_owned()));
            } else {
                self.is_certain[place] = true;
            }
        }
        parse_time(&cell.replace(',', ".")).map_err(|_| NotATime(cell.to_owned()).to_string())
    }

    fn check(&self) -> Result<(), SequenceError> {
        let [comma_is_certain, point_is_certain] = self.is_certain;
        let against = [
            !comma_is_certain && (point_is_certain || self.is_comma_delimited),
            comma_is_certain && !point_is_certain,
        ];
        match self
            .doubtful
            .iter()
            .zip(against)
            .find_map(|(doubtful, against)| doubtful.as_ref().filter(|_| against))
        {
            Some((line, cell)) => Err(SequenceError::Line(
                *line,
                format!(
                    "the time {} could have a decimal mark or a thousands separator; write it without separators",
                    Quoted(cell)
                ),
            )),
            None => Ok(()),
        }
    }
}
