//! The proof's file. It is written under a temporary name, and gets its own only once the checker has accepted it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bihull_model::Model;
use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

const BUFFER_BYTES: usize = 1 << 16;

/// Its errors are messages for the user.
pub(super) struct ProofFile {
    /// As the caller gave it.
    path: PathBuf,
    temporary: Option<NamedTempFile>,
}

impl ProofFile {
    /// Fails if the file could not be written, and leaves nothing behind during the search.
    pub fn new(path: &Path) -> Result<Self, String> {
        let file = Self { path: path.to_owned(), temporary: None };
        let probed =
            if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { file.create_temporary() };
        probed.map_err(|error| file.cannot_write(&error))?;
        Ok(file)
    }

    pub fn write<R>(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<R>) -> Result<R, String> {
        let written = self.create_temporary().and_then(|temporary| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, self.temporary.insert(temporary).as_file());
            let result = if self.path.extension().is_some_and(|extension| extension == "gz") {
                let mut encoder = BufWriter::new(GzEncoder::new(&mut out, Compression::fast()));
                let result = write(&mut encoder)?;
                encoder.into_inner()?.finish()?;
                result
            } else {
                write(&mut out)?
            };
            out.flush().map(|()| result)
        });
        written.map_err(|error| self.cannot_write(&error))
    }

    /// `obstacle` is what the writer expects a refusal to come from.
    pub fn check(&self, model: &Model, obstacle: Option<String>) -> Result<(), String> {
        let path = self.temporary.as_ref().map_or(&*self.path, NamedTempFile::path);
        bihull_verify::verify_file(model, path).map(drop).map_err(|error| {
            log::debug!("the proof is refused: {error}");
            format!(
                "no proof: {}",
                obstacle.unwrap_or_else(|| format!("it fails in exact arithmetic at {error}"))
            )
        })
    }

    pub fn keep(mut self) -> Result<(), String> {
        let Some(temporary) = self.temporary.take() else { return Ok(()) };
        let kept = if self.is_stream() {
            let stream = File::options().append(true).open(&self.path);
            stream.and_then(|mut stream| io::copy(&mut temporary.reopen()?, &mut stream).map(drop))
        } else {
            temporary.persist(self.target()).map(drop).map_err(|failed| failed.error)
        };
        kept.map_err(|error| self.cannot_write(&error))
    }

    /// With links followed, so that a link is written through and not replaced.
    fn target(&self) -> PathBuf {
        fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone())
    }

    /// Whether this is a pipe or a device, which must not be renamed over.
    fn is_stream(&self) -> bool {
        ["/dev/stdout", "/dev/stderr"].iter().any(|stream| self.path == Path::new(stream))
            || fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file())
    }

    /// Beside the target, since a rename is atomic only within one file system.
    fn create_temporary(&self) -> io::Result<NamedTempFile> {
        let target = self.target();
        let beside =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = if self.is_stream() { std::env::temp_dir() } else { beside.to_owned() };
        tempfile::Builder::new().prefix(".bihull-").make_in(folder, |path| File::create_new(path))
    }

    fn cannot_write(&self, error: &io::Error) -> String {
        format!("cannot write {}: {error}", self.path.display())
    }
}
