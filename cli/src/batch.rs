//! Pairs inputs with outputs, and runs them in parallel.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rayon::prelude::*;
use same_file::Handle;
use trundle_files::{MEDIA_EXTENSIONS, input_name, is_standard_stream, printable};
use walkdir::WalkDir;

use crate::args::{Files, extension};
use crate::report::{Report, require};

pub struct Input {
    pub path: PathBuf,
    /// Its path below the folder that it was found in, or else its file name.
    relative: PathBuf,
}

/// Expands folders. A folder that cannot be read or has nothing in it is reported, and passed over.
pub fn find(
    inputs: &[PathBuf],
    extensions: &[&str],
    skip: Option<&Path>,
    report: &Report,
) -> Vec<Input> {
    let mut found = Vec::new();
    for input in inputs {
        if !input.is_dir() {
            let name = if is_standard_stream(input) {
                "stdin".as_ref()
            } else {
                input.file_name().unwrap_or_default()
            };
            found.push(Input { path: input.clone(), relative: name.into() });
            continue;
        }
        let before = found.len();
        let is_skipped = |entry: &walkdir::DirEntry| {
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            is_hidden
                || (entry.file_type().is_dir()
                    && skip.is_some_and(|skip| {
                        same_file::is_same_file(skip, entry.path()).unwrap_or(false)
                    }))
        };
        for entry in WalkDir::new(input)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_skipped(entry))
        {
            match entry.map(walkdir::DirEntry::into_path) {
                Ok(path) if !path.is_dir() && extensions.contains(&extension(&path).as_str()) => {
                    found.push(Input {
                        relative: path.strip_prefix(input).unwrap_or(&path).into(),
                        path,
                    });
                }
                Ok(_) => {}
                Err(error) => report.error(&anyhow!(printable(error.to_string()))),
            }
        }
        if found.len() == before {
            report.error(&anyhow!(
                "{}: the folder has no {} files",
                printable(input),
                extensions.join(", ")
            ));
        }
    }
    found
}

/// How a command uses its files.
pub struct Batch<'a> {
    pub files: &'a Files,
    /// What to look for in folders.
    pub input_extensions: &'a [&'a str],
    /// The extension of results in `--out-dir`.
    pub output_extension: &'a str,
    /// Whether a single result goes to standard output when there is no `-o`.
    pub prints: bool,
    /// Files that are read besides the inputs, and must not be written over either.
    pub also_reads: &'a [&'a Path],
}

impl<'a> Batch<'a> {
    /// The usual case: audio in, nothing else read, and a result that must be given a place.
    pub fn new(files: &'a Files, output_extension: &'a str) -> Self {
        Self {
            files,
            input_extensions: MEDIA_EXTENSIONS,
            output_extension,
            prints: false,
            also_reads: &[],
        }
    }

    /// Calls `work` with each input and its output. One that fails is reported, and stops no other.
    pub fn run(
        &self,
        report: &Report,
        work: impl Fn(&Path, &Path) -> Result<()> + Sync,
    ) -> Result<()> {
        let Files { inputs, output, out_dir } = self.files;
        let sources = || inputs.iter().map(PathBuf::as_path).chain(self.also_reads.iter().copied());
        require!(
            sources().filter(|path| is_standard_stream(path)).count() <= 1,
            "standard input can be read only once"
        );
        let Some(out_dir) = out_dir else {
            require!(
                inputs.len() == 1 && !inputs[0].is_dir(),
                "several files or a folder need --out-dir DIR"
            );
            require!(
                self.prints || output.is_some(),
                "say where the result goes, with -o FILE or --out-dir DIR"
            );
            let output = output.as_deref().unwrap_or(Path::new("-"));
            Sources::new(sources()).spare(output)?;
            return work(&inputs[0], output);
        };

        let found = find(inputs, self.input_extensions, Some(out_dir), report);
        let is_shared =
            found.len() > 1 && self.also_reads.iter().any(|path| is_standard_stream(path));
        require!(
            !is_shared,
            "standard input can be read only once, and there are {} inputs",
            found.len()
        );
        let sources = Sources::new(found.iter().map(|input| input.path.as_path()).chain(sources()));
        let outputs = self.name_outputs(&found);
        let bar = report.bar(&format!("{} files", found.len()), Some(found.len() as u64));
        found.par_iter().zip(outputs).for_each(|(input, output)| {
            let done = output.map(|output| out_dir.join(output)).and_then(|output| {
                sources.spare(&output)?;
                let folder = output.parent().unwrap_or(out_dir);
                fs::create_dir_all(folder)
                    .with_context(|| format!("cannot make the folder {}", printable(folder)))?;
                work(&input.path, &output)
            });
            done.unwrap_or_else(|error| report.error(&error));
            bar.inc(1);
        });
        Ok(())
    }

    /// `take.flac` gives `take.wav`, or `take.flac.wav` if there is a `take.mp3` as well.
    fn name_outputs(&self, inputs: &[Input]) -> Vec<Result<PathBuf>> {
        // Names that differ only in case are one file on macOS and Windows.
        let key = |path: &Path| path.to_string_lossy().to_lowercase();
        let plain = |input: &Input| input.relative.with_extension(self.output_extension);
        let mut uses: HashMap<String, usize> = HashMap::new();
        inputs.iter().for_each(|input| *uses.entry(key(&plain(input))).or_default() += 1);
        let mut taken = HashSet::new();
        let name = |input: &Input| {
            let is_alone = uses[&key(&plain(input))] == 1;
            let name = if is_alone {
                plain(input)
            } else {
                input.relative.with_added_extension(self.output_extension)
            };
            ensure!(
                taken.insert(key(&name)),
                "{}: another input's result is already called {}",
                input_name(&input.path),
                printable(&name)
            );
            Ok(name)
        };
        inputs.iter().map(name).collect()
    }
}

/// The files that a run reads, by size, which narrows the search for an output among them.
pub struct Sources<'a>(HashMap<u64, Vec<&'a Path>>);

impl<'a> Sources<'a> {
    pub fn new(paths: impl Iterator<Item = &'a Path>) -> Self {
        let mut by_size: HashMap<u64, Vec<&Path>> = HashMap::new();
        for path in paths {
            if let Some((size, _)) = identify(path, Handle::stdin) {
                by_size.entry(size).or_default().push(path);
            }
        }
        Self(by_size)
    }

    /// Fails if `output` is one of the sources, by whatever name or link.
    pub fn spare(&self, output: &Path) -> Result<()> {
        if let Some((size, handle)) = identify(output, Handle::stdout) {
            for source in self.0.get(&size).into_iter().flatten() {
                let is_same =
                    identify(source, Handle::stdin).is_some_and(|(_, source)| source == handle);
                ensure!(
                    !is_same,
                    "{}: it is an input, and will not be written over",
                    printable(output)
                );
            }
        }
        Ok(())
    }
}

/// The size and identity of a regular file. Pipes are left alone: opening one would disturb it.
fn identify(path: &Path, standard: fn() -> std::io::Result<Handle>) -> Option<(u64, Handle)> {
    let handle = if is_standard_stream(path) {
        standard()
    } else {
        Handle::from_path(Some(path).filter(|path| path.is_file())?)
    }
    .ok()?;
    let metadata = handle.as_file().metadata().ok().filter(fs::Metadata::is_file)?;
    Some((metadata.len(), handle))
}
