//! The last line of a draft, by which `-o` knows that it may replace the file.

const SEAL: &str = "\n\n# Once edited, this file is safe from -o. The draft's checksum is ";

/// A drafted model file with a last line that shows whether it has been edited since.
pub(crate) fn sealed(draft: &str) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(draft.as_bytes());
    format!("{draft}{SEAL}{:08x}.", checksum.sum())
}

/// Whether this is a sealed draft, without the newline at its end, that nobody has edited.
pub(crate) fn is_unedited(text: &str) -> bool {
    text.rsplit_once(SEAL)
        .is_some_and(|(draft, _)| sealed(draft) == text)
}
