//! Results to hand out, which ffmpeg encodes: `medium` says in what form, and `labels` carries over the input's
//! tags, chapters and cover.

mod labels;
mod medium;

use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use trundle_read::{AudioReader, ffmpeg_input, ffmpeg_name};
use trundle_save::{AudioWriter, Block, Encoding, Output, Provenance, Temporary, printable};

use crate::{Loudness, measure};
use labels::Labels;
pub use medium::{Medium, Publication};

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-hide_banner", "-nostats", "-y", "-v", "error"]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1");
    command
}

/// ffmpeg at work. Dropping it stops it.
struct Encoder {
    child: Child,
    /// Its standard error. Unlike a pipe, a file cannot fill and stall it.
    log: Temporary,
    _labels: Labels,
}

impl Encoder {
    /// Waits for its end, which comes once its input is closed.
    fn finish(&mut self) -> Result<()> {
        let status = self.child.wait()?;
        if status.success() {
            return Ok(());
        }
        let log = std::fs::read(self.log.path()).unwrap_or_default();
        let first = String::from_utf8_lossy(&log).lines().next().map(|line| {
            printable(
                line.strip_prefix('[')
                    .and_then(|rest| rest.split_once("] "))
                    .map_or(line, |parts| parts.1),
            )
        });
        bail!("ffmpeg says: {}", first.unwrap_or_else(|| status.to_string()))
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Writes FLAC, MP3, M4A, Opus or a video. Dropped without [`finish`](Self::finish), it leaves the target as it was.
pub struct Publisher {
    encoder: Encoder,
    /// Into the encoder.
    samples: Option<AudioWriter>,
    output: Output,
    /// What the encoder writes, if that cannot be the output's own file.
    spool: Option<Temporary>,
    speakers: u64,
    warnings: Vec<String>,
}

impl Publisher {
    /// Starts a result that takes the place of the sound that `source` reads.
    pub fn create(path: &Path, publication: Publication, source: &AudioReader) -> Result<Self> {
        let output = Output::create(path)?;
        let name = format!("cannot write {}", output.name());
        Self::start(output, publication, source).context(name)
    }

    fn start(output: Output, publication: Publication, source: &AudioReader) -> Result<Self> {
        let medium = publication.medium;
        let spool = output.staged_path().is_none().then(Temporary::private).transpose()?;
        let (mut command, mut warnings) = (ffmpeg(), Vec::new());
        let codec = publication.codec(source.channels())?;
        let labels = Labels::of(source, medium, &mut warnings)?;
        if labels.is_film {
            command.args(["-itsoffset", &format!("{:.6}", source.delay_seconds())]);
        }
        command.args(["-f", "wav", "-ignore_length", "1", "-i", "pipe:0"]);
        command.args(["-f", "ffmetadata", "-i"]).arg(ffmpeg_name(labels.file.path())?);
        if let Some(path) = source.path().filter(|_| !labels.maps.is_empty()) {
            ffmpeg_input(&mut command, path)?;
        }
        command.args(&labels.maps).args([
            "-map",
            "0:a",
            "-map_metadata",
            "1",
            "-map_chapters",
            "1",
        ]);
        command.args(codec).args(medium.muxer().split(' '));
        command.arg(ffmpeg_name(Self::file(&output, spool.as_ref()))?);

        let log = Temporary::private()?;
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log.file().try_clone()?);
        let mut child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "{} needs ffmpeg; install ffmpeg and put it on the PATH, or write WAV",
                medium.extension().to_uppercase()
            ),
            _ => anyhow!("ffmpeg cannot be started: {error}"),
        })?;
        let pipe =
            Output::to_stream(output.name(), child.stdin.take().context("ffmpeg has no pipe")?);
        let mut provenance = Provenance::default();
        provenance.speakers = source.provenance().speakers;
        let encoding =
            if medium == Medium::Flac { publication.flac_bits() } else { Encoding::Float };
        let shape = (source.exact_sample_rate(), source.channels());
        let samples = Some(AudioWriter::create_in(pipe, encoding, shape, None, &provenance)?);
        let encoder = Encoder { child, log, _labels: labels };
        Ok(Self { encoder, samples, output, spool, speakers: source.speakers(), warnings })
    }

    fn file<'a>(output: &'a Output, spool: Option<&'a Temporary>) -> &'a Path {
        spool.map(Temporary::path).or(output.staged_path()).unwrap_or(Path::new(""))
    }

    /// Appends these frames of `block`.
    pub fn write(&mut self, block: &Block, frames: Range<usize>) -> Result<()> {
        let written =
            self.samples.iter_mut().try_for_each(|samples| samples.write(block, frames.clone()));
        if written.is_err() {
            self.samples = None;
            self.encoder
                .finish()
                .with_context(|| format!("cannot write {}", self.output.name()))?;
        }
        written
    }

    /// Puts the result in place. Returns what it measures once it is decoded, and any warnings.
    pub fn finish(mut self) -> Result<(Loudness, Vec<String>)> {
        let name = format!("cannot write {}", self.output.name());
        let clipped = self.samples.take().map(AudioWriter::finish).transpose();
        self.encoder.finish().context(name.clone())?;
        self.warnings.extend(clipped?.flatten());
        let file = Self::file(&self.output, self.spool.as_ref());
        let mut written = AudioReader::open(file).context(name.clone())?;
        // The encoder may have put the speakers in another order, or given them names.
        let speakers = if self.speakers == 0 { 0 } else { written.speakers() };
        let loudness = measure(&mut written, speakers, |_| ()).context(name)?;
        drop(written);
        if let Some(spool) = &self.spool {
            self.output.copy_from(spool.path())?;
        }
        self.output.finish().map(|()| (loudness, self.warnings))
    }
}
