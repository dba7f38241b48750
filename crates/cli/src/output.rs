//! Standard output, and files that are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;

/// Writes to standard output, where `println!` would panic on a closed pipe or a full disk.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = BufWriter::new(io::stdout().lock());
    Ok(write(&mut output).and_then(|()| output.flush())?)
}

/// A path that was writable when the command began.
pub(crate) struct OutputFile {
    /// As the user gave it.
    path: PathBuf,
    /// With links followed, so that a link is written through and not replaced.
    target: PathBuf,
}

impl OutputFile {
    /// Fails before any work is done, and leaves nothing behind. `input` is never overwritten.
    pub(crate) fn prepare(path: &Path, input: &Path) -> Result<Self, Failure> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let file = Self { path: path.to_owned(), target };
        file.probe(input).map_err(|error| Failure::Input(file.cannot_write(&error)))?;
        Ok(file)
    }

    pub(crate) fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let written = if self.is_stream() {
            File::options().append(true).open(&self.path).and_then(|mut stream| write(&mut stream))
        } else {
            self.temporary().and_then(|mut temporary| {
                write(temporary.as_file_mut())?;
                temporary.as_file().sync_all()?;
                temporary.persist(&self.target).map(drop).map_err(|failed| failed.error)
            })
        };
        written.map_err(|error| Failure::Unsuccessful(self.cannot_write(&error)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    fn probe(&self, input: &Path) -> io::Result<()> {
        if self.target.is_dir() || self.path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if self.is_stream() {
            return Ok(());
        } else if fs::canonicalize(input).is_ok_and(|input| input == self.target) {
            return Err(io::Error::other("it is the model's own file"));
        }
        // Renaming would replace a read-only file, and would find a name too long only at the end.
        match File::options().write(true).open(&self.target) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => self.temporary().map(drop),
        }
    }

    /// Whether this is a pipe or a device, such as /dev/stdout, which must not be renamed over.
    fn is_stream(&self) -> bool {
        ["/dev/stdout", "/dev/stderr"].iter().any(|stream| self.path == Path::new(stream))
            || fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file())
    }

    /// A file beside the target, since a rename is atomic only within one file system.
    fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let create = |path: &Path| File::create_new(path);
        let temporary =
            tempfile::Builder::new().prefix(".bihull-").make_in(folder.unwrap_or(Path::new(".")), create)?;
        if let Ok(old) = fs::metadata(&self.target) {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(temporary)
    }

    fn cannot_write(&self, error: &io::Error) -> String {
        format!("cannot write {}: {error}", self.path.display())
    }
}
