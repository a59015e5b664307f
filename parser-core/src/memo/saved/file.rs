//! Where a table's file is, and how it is replaced in one step.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// `app::fib` is `app.fib.memo`. No name leaves the directory, and no two share a file name.
pub(super) fn path(directory: &Path, name: &str) -> PathBuf {
    let escape = |byte: u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let parts: Vec<String> =
        name.split("::").map(|part| part.bytes().map(escape).collect()).collect();
    directory.join(parts.join(".") + ".memo")
}

/// Needs no lock: a reader gets one whole file or another.
pub(super) fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    }
}

/// The sole right to replace a table's file. The system takes it back from a process that dies.
pub(super) struct Writer<'p> {
    path: &'p Path,
    _lock: File,
}

impl<'p> Writer<'p> {
    pub(super) fn wait_for(path: &'p Path) -> io::Result<Self> {
        if let Some(directory) = path.parent() {
            fs::create_dir_all(directory)?;
        }
        let lock = File::options()
            .create(true)
            .append(true)
            .read(true)
            .open(path.with_added_extension("lock"))?;
        lock.lock()?;
        Ok(Self { path, _lock: lock })
    }

    pub(super) fn replace(self, bytes: &[u8]) -> io::Result<()> {
        // One name will do under the lock, and so killed writers leave at most one draft.
        let draft = self.path.with_added_extension("tmp");
        let _ = fs::remove_file(&draft);
        let written = File::create_new(&draft)
            .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()))
            .and_then(|()| fs::rename(&draft, self.path));
        if written.is_err() {
            let _ = fs::remove_file(&draft);
        } else if let Some(Ok(directory)) = self.path.parent().map(File::open) {
            // Not every system can sync a directory, and the file is whole either way.
            let _ = directory.sync_all();
        }
        written
    }
}
