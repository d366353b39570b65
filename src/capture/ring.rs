//! The names of a ring buffer's files, such as `drive_00002_20260101120000.pcapng`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RingFile<'a> {
    /// The part of the path that all files of the ring buffer share, folders included.
    pub stem: &'a str,
    pub number: u64,
}

impl<'a> RingFile<'a> {
    /// Wireshark puts the number before or after the time.
    pub fn parse(path: &'a str) -> Option<Self> {
        let is_digits = |part: &str, count: usize| {
            part.len() == count && part.bytes().all(|byte| byte.is_ascii_digit())
        };
        let name_start = path.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
        path.rmatch_indices('_')
            .take_while(|(at, _)| *at >= name_start)
            .find_map(|(at, _)| {
                let mut parts = path[at + 1..].split(['_', '.']);
                let (first, second) = (parts.next()?, parts.next()?);
                let (number, time) = if first.len() < second.len() {
                    (first, second)
                } else {
                    (second, first)
                };
                let number = number
                    .parse()
                    .ok()
                    .filter(|_| is_digits(number, 5) && is_digits(time, 14))?;
                Some(Self {
                    stem: &path[..at],
                    number,
                })
            })
    }
}
