//! Writes transfers as the text logs print them.

use super::container::EPOCH;
use super::host::{Parts, REQUEST_ID, errno};
use super::{Action, End, Step};

/// The log starts just before the kernel's clock wraps at 4096 seconds, so that tests cover the
/// wrap.
const CLOCK_START: u64 = 4_095_950_000;

pub fn usbmon(steps: &[Step]) -> String {
    let mut log = String::new();
    for step in steps {
        let parts = Parts::of(step);
        let is_in = parts.endpoint & 0x80 != 0;
        let kind = ['Z', 'I', 'C', 'B'][usize::from(parts.kind)];
        let pipe = format!(
            "{kind}{}:{}:{:03}:{}",
            if is_in { 'i' } else { 'o' },
            step.bus,
            step.address,
            parts.endpoint & 0x7f
        );
        let mut line = |offset: u64, event: char, status: String, length: usize, data: &[u8]| {
            let words = data.chunks(4).take(8).map(|word| {
                word.iter()
                    .map(|byte| format!("{byte:02x}"))
                    .collect::<String>()
            });
            let tag = match (length, data.len()) {
                (0, _) => String::new(),
                (_, 0) => format!(" {}", if is_in { '<' } else { '>' }),
                _ => format!(" = {}", words.collect::<Vec<_>>().join(" ")),
            };
            let (id, clock) = (
                REQUEST_ID + u64::from(parts.endpoint),
                (CLOCK_START + step.micros + offset) % 4_096_000_000,
            );
            log += &format!("{id:x} {clock} {event} {pipe} {status} {length}{tag}\n");
        };
        let status = |end| format!("{}{}", errno(end), if kind == 'I' { ":16" } else { "" });
        let request = match parts.setup {
            [a, b, c, d, e, f, g, h] => {
                format!("s {a:02x} {b:02x} {d:02x}{c:02x} {f:02x}{e:02x} {h:02x}{g:02x}")
            }
            _ => status(End::Unseen),
        };
        line(0, 'S', request, parts.requested, parts.sent);
        if step.end != End::Unseen {
            line(
                10,
                'C',
                status(step.end),
                parts.transferred(step.end),
                parts.received,
            );
        }
    }
    log
}

/// usbhid-dump sees only the reports.
pub fn usbhid_dump(steps: &[Step]) -> String {
    let record = |step: &Step| {
        let Action::Interrupt { data, .. } = &step.action else {
            return None;
        };
        let lines = data.chunks(16).map(|line| {
            line.iter()
                .map(|byte| format!(" {byte:02X}"))
                .collect::<String>()
                + "\n"
        });
        let (seconds, micros) = (EPOCH + step.micros / 1_000_000, step.micros % 1_000_000);
        Some(format!(
            "{:03}:{:03}:000:STREAM             {seconds}.{micros:06}\n{}\n",
            step.bus,
            step.address,
            lines.collect::<String>()
        ))
    };
    steps.iter().filter_map(record).collect()
}

/// What the manual's `printf` writes: `time,setup,data`, without the header.
pub fn transfer_rows(steps: &[Step]) -> String {
    let spaced = |bytes: &[u8]| {
        bytes
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let row = |step: &Step| {
        let parts = Parts::of(step);
        let data = spaced(&[parts.sent, parts.received].concat());
        format!(
            "{:.6},{},{data}\n",
            step.micros as f64 / 1e6,
            spaced(parts.setup)
        )
    };
    steps.iter().map(row).collect()
}
