//! Has ffmpeg decode what Trundle is not known to read right itself.

mod log;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use trundle_dsp::{Mention, message};
use trundle_save::Block;
use trundle_save::Temporary;

use super::foreign::Foreign;
use super::timeline::{self, Piece, Source, Trim};
use super::{Opened, ReadOptions, pcm};
use log::Log;

/// Formats that hold their own audio. Playlists and scripts, which name other files, are not among them.
const DEMUXERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,dv,eac3,flac,flv,iff,ircam,loas,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,rm,tak,truehd,tta,voc,w64,wav,wv";
/// A frame is logged before its samples come. If it has not been by now, this ffmpeg logs otherwise.
const PATIENCE: Duration = Duration::from_secs(10);

/// ffmpeg at work. Dropping it stops it.
struct Process {
    child: Child,
    log: Log,
    _spool: Option<Temporary>,
}

impl Process {
    /// Waits for its end. Returns its status and its first complaint, unless something killed it.
    fn outcome(&mut self) -> Result<(ExitStatus, Option<String>)> {
        let status = self.child.wait()?;
        ensure!(status.code().is_some(), "ffmpeg died while reading it ({status})");
        Ok((status, self.log.complaint()))
    }

    /// Why it has given no audio.
    fn refusal(&mut self, foreign: Foreign, options: &ReadOptions) -> anyhow::Error {
        let cause = match self.outcome() {
            Ok((_, Some(complaint))) => complaint,
            Ok((status, None)) => return anyhow!("ffmpeg gave nothing for it ({status})"),
            Err(error) => return error,
        };
        match foreign {
            _ if cause.contains("matches no streams") => {
                anyhow!("it has no audio track {}", options.track.unwrap_or(1))
            }
            _ if cause.contains("does not contain any stream") => anyhow!("it has no audio track"),
            Foreign::Unknown => {
                anyhow!("it is not audio in a format that Trundle or ffmpeg can read")
            }
            Foreign::Unread(own) => anyhow!("{own}, and ffmpeg cannot read it either"),
            Foreign::Named(name) => {
                anyhow!("it is {name}, and this ffmpeg cannot read it: {cause}")
            }
            Foreign::Doubtful(_) | Foreign::Unchosen => anyhow!("ffmpeg cannot read it: {cause}"),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// With its protocol named, no name can pass for an option or a URL.
pub fn ffmpeg_name(path: &Path) -> Result<OsString> {
    let mut name = OsString::from("file:");
    name.push(std::path::absolute(path)?);
    Ok(name)
}

/// Has ffmpeg read a user's file, and nothing that the file names.
pub fn ffmpeg_input(command: &mut Command, path: &Path) -> Result<()> {
    command
        .args(["-protocol_whitelist", "file", "-format_whitelist", DEMUXERS, "-i"])
        .arg(ffmpeg_name(path)?);
    Ok(())
}

fn command(path: &Path, options: &ReadOptions) -> Result<Command> {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-hide_banner", "-nostats", "-copyts", "-v", log::LEVEL]);
    ffmpeg_input(&mut command, path)?;
    if let Some(track) = options.track {
        command.args(["-map", &format!("0:a:{}", track.saturating_sub(1))]);
    }
    command.args(["-vn", "-sn", "-dn", "-af", log::FILTERS, "-map_metadata", "-1"]);
    command.args(["-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]).env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}

pub(super) fn open(
    path: &Path,
    options: &ReadOptions,
    foreign: Foreign,
    spool: Option<Temporary>,
) -> Result<Opened> {
    let mut child = match command(path, options)?.spawn() {
        Ok(child) => child,
        Err(error) => match foreign {
            Foreign::Doubtful(opened) => {
                return Ok(opened.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner));
            }
            _ if error.kind() != ErrorKind::NotFound => {
                bail!("{foreign}, and ffmpeg cannot be started: {error}")
            }
            Foreign::Unchosen => bail!(message!(
                "{foreign}; choose one with ",
                Mention::Option("track"),
                ", or install ffmpeg to get the default one"
            )),
            Foreign::Named(_) => {
                bail!("{foreign}, which needs ffmpeg; install ffmpeg and put it on the PATH")
            }
            _ => bail!("{foreign}; if it plays elsewhere, install ffmpeg, which may read it"),
        },
    };
    let (output, log) =
        child.stdout.take().zip(child.stderr.take()).context("ffmpeg has no pipes")?;
    let mut process = Process { child, log: Log::follow(log)?, _spool: spool };
    let Ok(Some(samples)) = pcm::open_stream(output) else {
        return Err(process.refusal(foreign, options));
    };
    let provenance = samples.provenance.clone();
    let decoded = Decoded {
        waiting: vec![Vec::new(); samples.format.channels],
        samples,
        process,
        logged_frames: 0.0,
        start: None,
        unheard: matches!(foreign, Foreign::Named(_)).then(|| foreign.to_string()),
    };
    Ok(Opened { provenance, ..timeline::open(decoded)? })
}

/// ffmpeg's samples, which run on without a gap, cut into the frames that its log gives times for.
struct Decoded {
    samples: Opened,
    process: Process,
    waiting: Block,
    /// How many of the samples to come belong to frames that have been logged.
    logged_frames: f64,
    start: Option<f64>,
    /// What the file is, if that is known, until some of it has been decoded.
    unheard: Option<String>,
}

impl Source for Decoded {
    fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        if self.waiting[0].is_empty()
            && !self.samples.decoder.decode(&mut self.waiting)?
            && self.waiting[0].is_empty()
        {
            let (status, complaint) = self.process.outcome()?;
            let cause = complaint.clone().unwrap_or_else(|| status.to_string());
            if let Some(what) = &self.unheard {
                let cause = complaint.map_or(String::new(), |complaint| format!(" ({complaint})"));
                bail!("{what}, and this ffmpeg can decode none of it{cause}; a newer one may");
            }
            ensure!(status.success(), "ffmpeg stopped part way: {cause}");
            piece.fault =
                complaint.map(|_| format!("it is cut off or damaged (ffmpeg says: {cause})"));
            return Ok(false);
        }
        self.unheard = None;
        let rate = self.samples.format.sample_rate;
        while self.logged_frames < 0.5 && !self.waiting[0].is_empty() {
            let frame = self.process.log.frames.recv_timeout(PATIENCE).ok();
            self.logged_frames += frame.as_ref().map_or(f64::INFINITY, |frame| frame.length * rate);
            piece.time = frame.and_then(|frame| frame.time);
            self.start = self.start.or(piece.time);
        }
        let count = self.waiting[0].len().min(self.logged_frames.round() as usize);
        self.logged_frames -= count as f64;
        piece.audio =
            self.waiting.iter_mut().map(|channel| channel.drain(..count).collect()).collect();
        piece.sample_rate = rate as u32;
        Ok(true)
    }

    fn plan(&self) -> Trim {
        Trim { delay_seconds: self.start.unwrap_or(0.0), ..Trim::default() }
    }
}
