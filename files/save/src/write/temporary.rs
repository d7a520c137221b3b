//! Files that are not to outlive the program, even if it is interrupted.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every result that is still being written, for a program that is about to exit. No other is
/// begun or put in place for as long as what this returns is held.
#[must_use]
pub fn remove_unfinished() -> impl Sized {
    let paths = unfinished();
    paths.iter().for_each(|path| _ = std::fs::remove_file(path));
    paths
}

/// Takes a path off the list when it is dropped.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// A hidden file, which goes when it is dropped.
pub struct Temporary(NamedTempFile, Listed);

impl Temporary {
    /// With the usual permissions, for a result.
    pub fn beside(folder: &Path) -> io::Result<Self> {
        Self::new(|builder| builder.make_in(folder, |path| File::create_new(path)))
    }

    /// One that only the user can read.
    pub fn private() -> io::Result<Self> {
        Self::new(|builder| builder.tempfile())
    }

    fn new(make: impl FnOnce(&tempfile::Builder) -> io::Result<NamedTempFile>) -> io::Result<Self> {
        let mut paths = unfinished();
        let file = make(tempfile::Builder::new().prefix(".trundle-").suffix(".part"))?;
        paths.push(file.path().to_owned());
        let listed = Listed(file.path().to_owned());
        Ok(Self(file, listed))
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    pub fn file_mut(&mut self) -> &mut File {
        self.0.as_file_mut()
    }

    pub fn path(&self) -> &Path {
        &self.1.0
    }

    pub fn persist(self, target: &Path) -> io::Result<()> {
        let Self(file, _listed) = self;
        let _paths = unfinished();
        Ok(file.persist(target).map(drop)?)
    }
}
