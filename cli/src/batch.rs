//! Pairs inputs with outputs, and runs them in parallel.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rayon::prelude::*;
use same_file::Handle;
use trundle_files::{
    AudioReader, ReadOptions, has_media_extension, input_name, is_standard_stream, printable,
};
use walkdir::WalkDir;

use crate::args::{Files, extension};
use crate::report::{Report, require};

pub struct Input {
    pub path: PathBuf,
    /// Its path below the folder that it was found in, or else its file name.
    relative: PathBuf,
}

/// Expands folders into the recordings that can be read with `options`, or without any into model
/// files. What is left out is named. A folder that cannot be read or has nothing in it is reported, and passed over.
pub fn find(
    inputs: &[PathBuf],
    options: Option<&ReadOptions>,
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
        let (before, mut left_out) = (found.len(), Vec::new());
        // A file that is named as audio is taken in any case, so that its fault is an error.
        let is_taken = |path: &Path| match options {
            _ if !path.is_file() => false,
            Some(options) => {
                has_media_extension(path) || AudioReader::open_with(path, options).is_ok()
            }
            None => extension(path) == "json",
        };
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
            match entry.map(|entry| (entry.file_type().is_dir(), entry.into_path())) {
                Ok((true, _)) => {}
                Ok((_, path)) if is_taken(&path) => {
                    found.push(Input {
                        relative: path.strip_prefix(input).unwrap_or(&path).into(),
                        path,
                    });
                }
                Ok((_, path)) => left_out.push(printable(path)),
                Err(error) => report.error(&anyhow!(printable(error.to_string()))),
            }
        }
        let kind = if options.is_some() { "audio" } else { "a model" };
        report.warn(
            left_out
                .iter()
                .map(|name| format!("{name}: left out, since it cannot be read as {kind}")),
        );
        if found.len() == before {
            report.error(&anyhow!(
                "{}: nothing in the folder can be read as {kind}",
                printable(input)
            ));
        }
    }
    found
}

/// How a command uses its files.
pub struct Batch<'a> {
    pub files: &'a Files,
    /// How recordings are read; `None` if the inputs are models.
    pub options: Option<&'a ReadOptions>,
    /// The extension of results in `--out-dir`.
    pub output_extension: &'a str,
    /// Whether a single result goes to standard output when there is no `-o`.
    pub prints: bool,
    /// Files that are read besides the inputs, and must not be written over either.
    pub also_reads: &'a [&'a Path],
}

impl<'a> Batch<'a> {
    /// The usual case: nothing else read, and a result that must be given a place.
    pub fn new(
        files: &'a Files,
        options: Option<&'a ReadOptions>,
        output_extension: &'a str,
    ) -> Self {
        Self { files, options, output_extension, prints: false, also_reads: &[] }
    }

    /// Calls `work` with each input and its output. One that fails is reported, and stops no other.
    pub fn run(
        &self,
        report: &Report,
        work: impl Fn(&Path, &Path) -> Result<()> + Sync,
    ) -> Result<()> {
        let work = |input: &Path, output: &Path| {
            crate::memory::begin_job(input);
            work(input, output)
        };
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

        let found = find(inputs, self.options, Some(out_dir), report);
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
        let key = |path: &Path| -> Vec<u8> {
            let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
            chunks
                .flat_map(|chunk| {
                    [chunk.valid().to_lowercase().as_bytes(), chunk.invalid()].concat()
                })
                .collect()
        };
        let plain = |input: &Input| input.relative.with_extension(self.output_extension);
        let mut uses: HashMap<Vec<u8>, usize> = HashMap::new();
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
