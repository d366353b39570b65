//! File formats that denshark recognises but does not read.

const SAVE_AS_PCAPNG: &str =
    "ask for the capture itself, which Wireshark's File > Save As writes as pcapng";

/// Each message says what the file is and what to do. It is worded to follow the file's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unsupported {
    #[error("is a 7z archive, which is not read; unpack it with 7-Zip or `7z x` first")]
    SevenZip,
    #[error("is a rar archive, which is not read; unpack it with 7-Zip or `unrar x` first")]
    Rar,
    #[error("is compressed with xz, which is not read; unpack it with 7-Zip or `xz -d` first")]
    Xz,
    #[error(
        "is compressed with bzip2, which is not read; unpack the bz2 file with 7-Zip or `bzip2 -d` \
         first"
    )]
    Bzip2,
    #[error("is an archive inside an archive; unpack the outer one first")]
    NestedArchive,
    #[error(
        "is one part of a split zip, which is not read; unpack the parts with 7-Zip, or join them \
         with `zip -s 0`"
    )]
    SplitZip,
    #[error("is encrypted; unpack it with its password first")]
    Encrypted,
    #[error(
        "is packed with the zip method {0}, which is not read; unpack it with 7-Zip or `unzip` \
         first"
    )]
    ZipMethod(&'static str),
    #[error("is Wireshark's {0} export, which is not read; {SAVE_AS_PCAPNG}")]
    WiresharkExport(&'static str),
    #[error(
        "is denshark's list of transfers as text, which is not read; write it with --format csv"
    )]
    TextListing,
    #[error("is a spreadsheet's workbook, which is not read; open it, and save it as CSV")]
    Workbook,
    #[error(
        "is a FreeBSD USB capture, which is not read; capture on Linux, Windows or macOS, or write \
         a transfer log"
    )]
    FreeBsd,
    #[error(
        "is a capture that was saved as UTF-16 text, as PowerShell's > does, and is ruined; save \
         it again with -o FILE"
    )]
    Reencoded,
}
