//! The stretches in which a search was true, as text, CSV or JSON Lines.

use super::{Painter, Text, TimelineFormat, Tone, WideFormat};
use crate::identify::Controller;
use crate::time::Time;
use crate::timeline::Stretch;

pub(crate) enum StretchFormat {
    /// Lines for people, which end with the count and the total.
    Text(Text, Total),
    Table(WideFormat),
}

pub(crate) struct Total {
    painter: Painter,
    count: u64,
    duration: Time,
}

impl StretchFormat {
    pub fn text(painter: Painter) -> Self {
        let total = Total {
            painter,
            count: 0,
            duration: Time::ZERO,
        };
        Self::Text(Text::new(painter), total)
    }

    pub fn table(format: WideFormat) -> Self {
        Self::Table(format.with_durations())
    }

    pub fn write(&mut self, stretches: &[Stretch], out: &mut Vec<u8>) {
        for stretch in stretches {
            match self {
                Self::Text(text, total) => {
                    text.write_stretch(stretch, out);
                    total.add(stretch);
                }
                Self::Table(table) => table.write_stretch(stretch, out),
            }
        }
    }

    /// Writes the total, or the header of a table that has had no row.
    pub fn finish(&mut self, controllers: &[Controller], out: &mut Vec<u8>) {
        match self {
            Self::Text(_, total) => total.write(out),
            Self::Table(table) => {
                let models = controllers.iter().map(|controller| controller.model);
                table.write_header(models, out);
            }
        }
    }

    /// A warning about the channels that had no column.
    pub fn omissions(&self) -> Option<String> {
        match self {
            Self::Text(..) => None,
            Self::Table(table) => table.omissions(),
        }
    }
}

impl Total {
    fn add(&mut self, stretch: &Stretch) {
        self.count += 1;
        self.duration = self.duration + stretch.duration;
    }

    fn write(&self, out: &mut Vec<u8>) {
        let count = self.count;
        let noun = if count == 1 { "stretch" } else { "stretches" };
        let line = format!("{count} {noun}, {} s in all", self.duration);
        let painted = self.painter.paint(Tone::Strong, line);
        out.extend(format!("{painted}\n").bytes());
    }
}
