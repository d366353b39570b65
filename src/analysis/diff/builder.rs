//! Collects a scan's events into one side of a comparison.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::side::{ControllerSeries, Series};
use super::{DiffRow, Side, Subject, undecoded};
use crate::analysis::{Usage, Usages};
use crate::identify::{Controller, DeviceId, Event, EventChunk};
use crate::scan::Scan;
use crate::time::Time;
use crate::timeline::{Change, ChangeFinder, Filter};
use crate::usb::Direction;

/// The text of a subject while nothing about it is unusual, and that text's code.
const USUAL: &str = "none";
const USUAL_CODE: u32 = 0;

pub(crate) struct SideBuilder {
    filter: Filter,
    changes: ChangeFinder,
    usages: Usages,
    series: AllSeries,
    text_codes: HashMap<String, u32>,
    first_rows: Vec<(Direction, Time)>,
}

/// The rows, by attachment and by [`Subject::name`].
#[derive(Default)]
struct AllSeries(BTreeMap<DeviceId, BTreeMap<&'static str, Series>>);

impl SideBuilder {
    pub fn new(filter: Filter) -> Self {
        Self {
            changes: ChangeFinder::new(filter.clone()),
            usages: Usages::new(filter.clone()),
            filter,
            series: AllSeries::default(),
            text_codes: HashMap::from_iter([(USUAL.to_owned(), USUAL_CODE)]),
            first_rows: Vec::new(),
        }
    }

    pub fn push(&mut self, chunk: &EventChunk<'_>) {
        let changes = self.changes.find(chunk);
        self.series.push(changes);
        for event in &chunk.events {
            self.usages.push(event);
            self.note_first_row(event);
            if self.wants_undecoded_parts(event) {
                undecoded::visit_parts(event, |subject, text| self.push_text(event, subject, text));
            }
        }
    }

    fn note_first_row(&mut self, event: &Event<'_>) {
        let direction = event.transfer.direction();
        let time = event.transfer.stamp.time;
        let is_first = self.first_rows.iter().all(|(own, _)| *own != direction);
        if !is_first || self.filter.window.ends_before(time) {
            return;
        }
        if event.update().is_some_and(|update| !update.is_empty()) {
            // What was set before `--from` has its rows at that time.
            let from = self.filter.window.from.unwrap_or(time);
            self.first_rows.push((direction, time.max(from)));
        }
    }

    fn wants_undecoded_parts(&self, event: &Event<'_>) -> bool {
        self.filter.channels.is_empty()
            && self.filter.window.contains(event.transfer.stamp.time)
            && self.filter.allows(event.transfer.direction())
    }

    fn push_text(&mut self, event: &Event<'_>, subject: Subject, text: Option<String>) {
        let next_code = self.text_codes.len() as u32;
        let code = match text {
            Some(text) => *self.text_codes.entry(text).or_insert(next_code),
            None => USUAL_CODE,
        };
        let rows = self.series.rows_of(event.device, subject);
        let last_code = rows.last().map_or(USUAL_CODE, |last| last.code);
        if code != last_code || !subject.is_state() {
            let stamp = event.transfer.stamp;
            rows.push(DiffRow { stamp, code });
        }
    }

    pub fn finish(mut self, scan: &Scan) -> Side {
        let last_changes = self.changes.finish(scan.end());
        self.series.push(last_changes);
        let mut usages = self.usages.finish(scan);
        let mut side = Side {
            name: scan.name.clone(),
            sequence_of: scan.selection.sequence_of,
            controllers: Vec::new(),
            texts: in_order_of_codes(self.text_codes),
            first_rows: self.first_rows,
        };
        if side.is_sequence() {
            usages.clear();
        }
        for attachments in scan.attachment_groups() {
            let mut series = self.series.take_joined(&attachments);
            if series.is_empty() {
                continue;
            }
            // A re-plug repeats the values that the controller had, which is no difference.
            for Series { subject, rows } in &mut series {
                if subject.is_state() {
                    rows.dedup_by_key(|row| side.key(*subject, *row));
                }
            }
            side.controllers.push(ControllerSeries {
                model: attachments[0].model,
                address: attachments[0].address,
                series,
                usage: take_busiest(&mut usages, &attachments).map(Rc::new),
                end: end_of(&attachments, scan),
            });
        }
        side
    }
}

impl AllSeries {
    fn push(&mut self, changes: &[Change]) {
        for change in changes {
            for (channel, raw) in change.rows() {
                let rows = self.rows_of(change.controller.id, Subject::Channel(channel));
                rows.push(DiffRow {
                    stamp: change.stamp,
                    code: raw.into(),
                });
            }
        }
    }

    fn rows_of(&mut self, device: DeviceId, subject: Subject) -> &mut Vec<DiffRow> {
        let of_device = self.0.entry(device).or_default();
        let series = of_device.entry(subject.name());
        &mut series.or_insert(Series::empty(subject)).rows
    }

    /// Removes the series of one controller's attachments, and joins those of each subject.
    fn take_joined(&mut self, attachments: &[Controller]) -> Vec<Series> {
        let mut joined = BTreeMap::new();
        for attachment in attachments {
            for (name, part) in self.0.remove(&attachment.id).unwrap_or_default() {
                let whole = joined.entry(name).or_insert(Series::empty(part.subject));
                whole.rows.extend(part.rows);
            }
        }
        joined.retain(|_, series| !series.rows.is_empty());
        joined.into_values().collect()
    }
}

fn in_order_of_codes(text_codes: HashMap<String, u32>) -> Vec<String> {
    let mut texts = vec![String::new(); text_codes.len()];
    for (text, code) in text_codes {
        texts[code as usize] = text;
    }
    texts
}

fn take_busiest(
    usages: &mut BTreeMap<DeviceId, Usage>,
    attachments: &[Controller],
) -> Option<Usage> {
    attachments
        .iter()
        .filter_map(|attachment| usages.remove(&attachment.id))
        .max_by_key(|usage| usage.reports.count + usage.outputs.count)
}

/// When a controller was unplugged for good, or else when the scan ends.
fn end_of(attachments: &[Controller], scan: &Scan) -> Time {
    let devices = scan.reader.devices();
    let left_at = attachments.last().and_then(|last| devices[last.id].left_at);
    left_at.map_or(scan.end(), |left_at| left_at.min(scan.end()))
}
