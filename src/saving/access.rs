//! Who may read a new file. On Windows, its folder decides that, whatever is asked for here.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

#[derive(Clone, Copy)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix reads the metadata"))]
pub(super) enum Access<'a> {
    /// The user's `umask` decides, as for any new file.
    Usual,
    /// Only the user may read it.
    Private,
    /// The new file is open to the same people as this file.
    Like(&'a Metadata),
}

impl Access<'_> {
    /// Creates an empty file. At no moment is that open to more people than it is meant for.
    pub fn create(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        return unix::create(path, options, self);
        #[cfg(not(unix))]
        options.open(path)
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    use super::Access;

    const OWNER_ONLY: u32 = 0o600;
    const PERMISSION_BITS: u32 = 0o777;
    const GROUP_BITS: u32 = 0o070;

    pub fn create(path: &Path, mut options: OpenOptions, access: Access<'_>) -> io::Result<File> {
        match access {
            Access::Usual => options.open(path),
            Access::Private => options.mode(OWNER_ONLY).open(path),
            Access::Like(original) => {
                let file = options.mode(OWNER_ONLY).open(path)?;
                copy_access(original, &file);
                Ok(file)
            }
        }
    }

    /// Each step may fail, as on a FAT drive, and the file is then only more private.
    fn copy_access(original: &Metadata, file: &File) {
        let mut mode = original.mode() & PERMISSION_BITS;
        let group_change = fchown(file, None, Some(original.gid()));
        if group_change.is_err() {
            // The file has another group, to which these rights were never given.
            mode &= !GROUP_BITS;
        }
        let _ = file.set_permissions(Permissions::from_mode(mode));
        // Only root may give a file away.
        let _ = fchown(file, Some(original.uid()), None);
    }
}
