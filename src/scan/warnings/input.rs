//! The warnings about a file as a whole, and about the packets that it lost.

use crate::scan::Scan;
use crate::text::{Remark, counted};

pub(crate) fn about_file(scan: &Scan) -> Vec<Remark> {
    let name = &scan.name;
    let summary = scan.reader.summary();
    let mut remarks = summary.remarks.to_vec();
    for (file, at) in &summary.cuts {
        remarks.push(Remark::warning(format_args!(
            "{file} is cut short at {at}; everything before that was read"
        )));
    }
    if let Some(jump) = summary.jump_back {
        remarks.push(Remark::warning(format_args!(
            "{name}: the time jumps back by {} at frame {}, as in captures joined end to end",
            jump.by.brief(),
            jump.frame
        )));
    }
    if let Some(from) = scan.filter.window.from
        && from > summary.latest
    {
        remarks.push(Remark::warning(format_args!(
            "{name} ends at {}, before --from {}",
            summary.latest.brief(),
            from.brief()
        )));
    }
    remarks
}

pub(in crate::scan) fn about_packets(scan: &Scan) -> Vec<Remark> {
    let name = &scan.name;
    let summary = scan.reader.summary();
    let losses = [
        (
            summary.dropped_packets,
            "dropped by the capturing program, so changes may be missing",
        ),
        (
            summary.cut_packets,
            "cut short by the snapshot length and skipped; capture without a snaplen limit",
        ),
        (summary.bad_packets, "skipped for a bad CRC, PID or header"),
    ];
    let mut remarks = Vec::new();
    for (count, fate) in losses {
        if count > 0 {
            let packets = counted(count, "packet");
            remarks.push(Remark::warning(format_args!("{name}: {packets} {fate}")));
        }
    }
    remarks
}
