//! Has ffmpeg decode what Trundle is not known to read right itself.

use std::ffi::OsString;
use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};

use super::{Decoder, Opened, ReadOptions, bytes_at, pcm};
use crate::write::Temporary;
use crate::{Block, printable};

/// Formats that hold their own audio. Playlists and scripts, which name other files, are not among them.
const DEMUXERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,dv,eac3,flac,flv,iff,ircam,loas,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,rm,tak,truehd,tta,voc,w64,wav,wv";
/// Puts silence where frames are missing. A shorter gap may be only the rounding of a container's times.
const KEEP_TIME: &str = "aresample=async=1:min_hard_comp=0.015";

/// The error by which a reader hands a file on.
pub(super) enum Foreign {
    /// What it is, such as "WavPack".
    Named(String),
    /// Why it could not be read.
    Unread(String),
    Unknown,
    /// It has been opened, and will do if there is no ffmpeg.
    Doubtful(Box<std::sync::Mutex<Opened>>),
}

impl std::fmt::Display for Foreign {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Named(name) => write!(formatter, "it is {name}"),
            Self::Unread(cause) => formatter.write_str(cause),
            Self::Unknown | Self::Doubtful(_) => {
                formatter.write_str("it is not audio in a format that Trundle knows")
            }
        }
    }
}

impl std::fmt::Debug for Foreign {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Foreign {}

/// ffmpeg at work. Dropping it stops it.
struct Process {
    child: Child,
    /// Its standard error. A pipe could fill up and stall it.
    log: File,
    _spool: Option<Temporary>,
}

impl Process {
    /// Waits for its end. Returns whether it succeeded, and its first complaint.
    fn outcome(&mut self) -> Result<(bool, Option<String>)> {
        let status = self.child.wait()?;
        let log = String::from_utf8_lossy(&bytes_at(&self.log, 0, 4096)).into_owned();
        // A line starts with the name and the address of the part that complains.
        let words = |line: &str| {
            printable(
                line.rsplit_once("] ")
                    .filter(|_| line.starts_with('['))
                    .map_or(line, |parts| parts.1),
            )
        };
        Ok((status.success(), log.lines().next().map(words)))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

struct Decoded {
    samples: Box<dyn Decoder>,
    process: Process,
    damage: Option<String>,
}

pub(super) fn open(
    path: &Path,
    options: &ReadOptions,
    foreign: Foreign,
    spool: Option<Temporary>,
) -> Result<Opened> {
    // With its protocol named, no name can pass for an option or a URL.
    let mut input = OsString::from("file:");
    input.push(std::path::absolute(path)?);
    let log = tempfile::tempfile().context("cannot make a temporary file")?;
    let mut command = Command::new("ffmpeg");
    command
        .args([
            "-nostdin",
            "-v",
            "error",
            "-protocol_whitelist",
            "file",
            "-format_whitelist",
            DEMUXERS,
            "-i",
        ])
        .arg(input);
    if let Some(track) = options.track {
        command.args(["-map", &format!("0:a:{}", track.saturating_sub(1))]);
    }
    command.args([
        "-vn",
        "-sn",
        "-dn",
        "-af",
        KEEP_TIME,
        "-map_metadata",
        "-1",
        "-c:a",
        "pcm_f32le",
        "-f",
        "wav",
        "pipe:1",
    ]);
    let mut child = match command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(log.try_clone()?)
        .spawn()
    {
        Ok(child) => child,
        Err(error) => match foreign {
            Foreign::Doubtful(opened) => {
                return Ok(opened.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner));
            }
            _ if error.kind() != ErrorKind::NotFound => {
                bail!("{foreign}, and ffmpeg cannot be started: {error}")
            }
            Foreign::Named(_) => {
                bail!("{foreign}, which needs ffmpeg; install ffmpeg and put it on the PATH")
            }
            _ => bail!("{foreign}; if it plays elsewhere, install ffmpeg, which may read it"),
        },
    };
    let output = child.stdout.take();
    let mut process = Process { child, log, _spool: spool };
    let Some(opened) = output.map(pcm::open_stream).transpose()?.flatten() else {
        let cause = process.outcome()?.1.unwrap_or_default();
        return Err(match foreign {
            _ if cause.contains("matches no streams") => {
                anyhow!("it has no audio track {}", options.track.unwrap_or(1))
            }
            _ if cause.contains("does not contain any stream") => anyhow!("it has no audio track"),
            Foreign::Unknown => {
                anyhow!("it is not audio in a format that Trundle or ffmpeg can read")
            }
            Foreign::Unread(own) => anyhow!("{own}, and ffmpeg cannot read it either"),
            _ => anyhow!("ffmpeg cannot read it: {cause}"),
        });
    };
    Ok(Opened {
        decoder: Box::new(Decoded { samples: opened.decoder, process, damage: None }),
        ..opened
    })
}

impl Decoder for Decoded {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        let has_more = self.samples.decode(block)?;
        if !has_more {
            match self.process.outcome()? {
                (true, complaint) => {
                    self.damage = complaint.map(|complaint| {
                        format!("it is cut off or damaged (ffmpeg says: {complaint})")
                    })
                }
                (false, complaint) => bail!(
                    "ffmpeg stopped part way: {}",
                    complaint.as_deref().unwrap_or("it was ended")
                ),
            }
        }
        Ok(has_more)
    }

    fn damage(&self) -> Option<String> {
        self.damage.clone()
    }
}
