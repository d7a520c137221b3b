//! A result that is written whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::Temporary;
use crate::{is_standard_stream, printable};

const BUFFER_BYTES: usize = 1 << 16;

enum Sink {
    /// A file beside the target, which takes the target's place once it is complete.
    Staged(Temporary, PathBuf),
    /// Standard output, a pipe or a device: these cannot be replaced.
    Direct(Box<dyn Write + Send>),
}

impl Sink {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Staged(file, _) => file.file_mut(),
            Self::Direct(stream) => stream,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// Dropped without [`finish`](Self::finish), it leaves the target as it was.
pub struct Output {
    name: String,
    sink: BufWriter<Sink>,
}

impl Output {
    /// Starts a result for `path`, or for standard output if that is `-`.
    pub fn create(path: &Path) -> Result<Self> {
        let (name, sink) = if is_standard_stream(path) {
            ("standard output".to_owned(), Sink::Direct(Box::new(io::stdout())))
        } else {
            (
                printable(path),
                open(path).with_context(|| format!("cannot write {}", printable(path)))?,
            )
        };
        Ok(Self { name, sink: BufWriter::with_capacity(BUFFER_BYTES, sink) })
    }

    /// For bytes that another program takes.
    #[doc(hidden)]
    pub fn to_stream(name: &str, stream: impl Write + Send + 'static) -> Self {
        let sink = BufWriter::with_capacity(BUFFER_BYTES, Sink::Direct(Box::new(stream)));
        Self { name: name.to_owned(), sink }
    }

    /// The file that will take the target's place, for another program to write. A pipe has none.
    #[doc(hidden)]
    pub fn staged_path(&self) -> Option<&Path> {
        match self.sink.get_ref() {
            Sink::Staged(file, _) => Some(file.path()),
            Sink::Direct(_) => None,
        }
    }

    /// Appends a file.
    #[doc(hidden)]
    pub fn copy_from(&mut self, path: &Path) -> Result<()> {
        let copied = fs::File::open(path).and_then(|mut file| io::copy(&mut file, &mut self.sink));
        copied.map(drop).map_err(|error| failure(&self.name, &error))
    }

    /// Creates, writes and finishes.
    pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut output = Self::create(path)?;
        output.write(bytes)?;
        output.finish()
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Appends `bytes`.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink.write_all(bytes).map_err(|error| failure(&self.name, &error))
    }

    /// Writes `bytes` over the start, unless the start has already gone down a pipe.
    pub(super) fn rewrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        let rewritten = self.sink.flush().and_then(|()| match self.sink.get_mut() {
            Sink::Staged(file, _) => {
                file.file_mut().rewind().and_then(|()| file.file_mut().write_all(bytes))
            }
            Sink::Direct(_) => Ok(()),
        });
        rewritten.map_err(|error| failure(&self.name, &error))
    }

    /// Puts the result in place.
    pub fn finish(mut self) -> Result<()> {
        let finished = self.sink.flush().and_then(|()| match self.sink.into_parts().0 {
            // Some file systems report a full disk only now.
            Sink::Staged(file, target) => {
                file.file().sync_data().and_then(|()| file.persist(&target))
            }
            Sink::Direct(_) => Ok(()),
        });
        finished.map_err(|error| failure(&self.name, &error))
    }
}

fn failure(name: &str, error: &io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::BrokenPipe => anyhow!("cannot write {name}: the pipe was closed"),
        _ => anyhow!("cannot write {name}: {error}"),
    }
}

fn open(path: &Path) -> Result<Sink> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        ensure!(!existing.is_dir(), "it is a folder");
        // Opening it proves that it may be written; replacing it would not ask.
        let file = OpenOptions::new().write(true).open(path)?;
        if !existing.is_file() {
            return Ok(Sink::Direct(Box::new(file)));
        }
    }
    // A link keeps pointing at the result.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder =
        target.parent().filter(|folder| folder.is_dir()).context("its folder does not exist")?;
    let staged = Temporary::beside(folder)?;
    if let Some(existing) = existing {
        staged.file().set_permissions(existing.permissions())?;
    }
    Ok(Sink::Staged(staged, target))
}
