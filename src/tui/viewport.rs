//! The stretch of time that the lanes show.

use crate::time::Time;

const NARROWEST: Time = Time::from_millis(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Viewport {
    pub start: Time,
    pub span: Time,
}

impl Viewport {
    pub fn between(start: Time, end: Time) -> Self {
        Self {
            start,
            span: (end - start).max(NARROWEST),
        }
    }

    pub fn end(self) -> Time {
        self.start + self.span
    }

    /// The columns cover a microsecond more than the span, so that the last one includes the end.
    fn micros_covered(self) -> i128 {
        i128::from(self.span.as_micros()) + 1
    }

    /// Where one of `columns` equal columns begins.
    pub fn edge(self, column: usize, columns: usize) -> Time {
        let columns = columns.max(1) as i128;
        // The division rounds up, so that an edge lies in the column that it begins.
        let offset = (self.micros_covered() * column as i128 + columns - 1) / columns;
        self.start + Time::from_micros(i64::try_from(offset).unwrap_or(i64::MAX))
    }

    /// The column that a time is in, if it is in view.
    pub fn column(self, time: Time, columns: usize) -> Option<usize> {
        let offset = i128::from((time - self.start).as_micros());
        let column = (offset * columns as i128).div_euclid(self.micros_covered());
        usize::try_from(column)
            .ok()
            .filter(|column| *column < columns)
    }

    /// How many of the columns begin at or before a time.
    pub fn columns_up_to(self, time: Time, columns: usize) -> usize {
        match self.column(time, columns) {
            Some(column) => column + 1,
            None if time < self.start => 0,
            None => columns,
        }
    }

    /// Scales the viewport so that `about` stays where it is on the screen.
    pub fn zoomed(self, factor: f64, about: Time, whole: Self) -> Self {
        let span = self.span.scaled(factor).clamp(NARROWEST, whole.span);
        let scale = span.as_secs_f64() / self.span.as_secs_f64();
        let start = about - (about - self.start).scaled(scale);
        Self { start, span }.within(whole)
    }

    /// Moves the viewport to show a time. It scrolls just enough for a time nearby, and centres a
    /// time that is far away.
    pub fn showing(self, time: Time, whole: Self) -> Self {
        let margin = self.span.scaled(0.1);
        let is_far = time < self.start - margin || time > self.end() + margin;
        let start = if is_far {
            time - self.span.scaled(0.5)
        } else {
            self.start.clamp(time + margin - self.span, time - margin)
        };
        Self { start, ..self }.within(whole)
    }

    /// Moves the viewport, if need be, so that it does not reach out of `whole`.
    pub fn within(self, whole: Self) -> Self {
        Self {
            start: self.start.min(whole.end() - self.span).max(whole.start),
            ..self
        }
    }
}
