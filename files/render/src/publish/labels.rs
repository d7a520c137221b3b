//! What a result keeps of its input besides the sound: tags, chapters, a cover or a moving picture.

use std::fmt::Write as _;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use trundle_read::{AudioReader, ffmpeg_input};
use trundle_save::Temporary;

use super::{Medium, ffmpeg};

/// How the names of tags start that tell of the old level or the old encoding.
const STALE: [&str; 9] = [
    "replaygain_",
    "r128_",
    "itunnorm",
    "itunsmpb",
    "encoder",
    "major_brand",
    "minor_version",
    "compatible_brands",
    "waveformatextensible",
];
/// The input's pictures that do not move, and the one that does.
const COVERS: &str = "-map 2:v? -map -2:V? -c:v copy";
const PICTURE: &str = "-map 2:V:0 -c:v copy";

pub(super) struct Labels {
    /// The tags and the chapters, in ffmpeg's own format.
    pub file: Temporary,
    /// ffmpeg's options for the streams that it is to copy from the input.
    pub maps: Vec<&'static str>,
    pub is_film: bool,
}

/// What ffmpeg writes of the file at `path` with these `options`, if it can.
fn extract(path: &Path, options: &str) -> Option<Vec<u8>> {
    let mut command = ffmpeg();
    ffmpeg_input(&mut command, path).ok()?;
    let output = command.args(options.split(' ')).arg("pipe:1").output().ok()?;
    output.status.success().then_some(output.stdout)
}

impl Labels {
    /// It adds to `warnings`.
    pub fn of(source: &AudioReader, medium: Medium, warnings: &mut Vec<String>) -> Result<Self> {
        let (path, name) = (source.path().filter(|_| !source.is_table()), source.name());
        let extract = |options: &str| extract(path?, options);
        let has =
            |stream: &str| extract(&format!("-map 0:{stream} -c copy -t 0 -f null")).is_some();
        // Ogg has its tags in the stream.
        let mut start = [0; 4];
        path.and_then(|path| std::fs::File::open(path).ok()?.read_exact(&mut start).ok());
        let tags = if &start == b"OggS" { "0:s:a:0" } else { "0" };
        // A film's chapters move with its start. Otherwise that is only an encoder's delay.
        let is_film = medium.is_video() && has("V:0");
        let times = if is_film { "" } else { "-copyts " };
        let listing = extract(&format!("{times}-map_metadata {tags} -f ffmetadata"));
        let is_readable = listing.is_some();
        let listing = String::from_utf8_lossy(&listing.unwrap_or_default()).into_owned();
        let (mut text, chapters) = sort(&listing);

        // These have chapters as comments, which ffmpeg leaves out of FLAC and puts up to a second late in Opus.
        let has_comments = matches!(medium, Medium::Flac | Medium::Opus);
        for (number, chapter) in (1..).zip(&chapters) {
            text += &if has_comments {
                as_comments(number, chapter)
            } else {
                format!("[CHAPTER]\n{}", chapter.concat())
            };
        }
        ensure!(
            is_film
                || !medium.is_video()
                || medium == Medium::Mp4
                || !is_readable && path.is_some(),
            "{name} has no picture; for sound alone write M4A or Opus"
        );
        let mut maps = if is_film {
            PICTURE
        } else if is_readable {
            COVERS
        } else {
            ""
        };
        if is_film {
            let others = [("a:1", "other audio tracks"), ("s:0", "subtitles")];
            let lost = others.into_iter().filter(|other| has(other.0));
            warnings
                .extend(lost.map(|other| format!("{name}: its {} are not in the result", other.1)));
        } else if medium == Medium::Opus {
            let cover = extract("-map 0:v? -map -0:V? -c copy -frames:v 1 -f image2pipe");
            text.extend(cover.as_deref().and_then(as_picture_comment));
            maps = "";
        }
        let file = Temporary::private()?;
        std::fs::write(file.path(), text)?;
        Ok(Self { file, maps: maps.split_whitespace().collect(), is_film })
    }
}

/// From ffmpeg's listing: its start with the tags that still hold, and each chapter's lines.
fn sort(listing: &str) -> (String, Vec<Vec<String>>) {
    let (mut tags, mut chapters) = (";FFMETADATA1\n".to_owned(), Vec::<Vec<String>>::new());
    let (mut line, mut is_escaped) = (String::new(), false);
    for letter in listing.chars() {
        line.push(letter);
        let ends = letter == '\n' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        if !ends {
            continue;
        }
        let line = std::mem::take(&mut line);
        let is_stale =
            line.starts_with(';') || STALE.iter().any(|name| line.to_lowercase().starts_with(name));
        match chapters.last_mut() {
            _ if line == "[CHAPTER]\n" => chapters.push(Vec::new()),
            Some(chapter) => chapter.push(line),
            None if is_stale => {}
            None => tags += &line,
        }
    }
    (tags, chapters)
}

fn as_comments(number: u32, chapter: &[String]) -> String {
    let field = |name: &str| chapter.iter().find_map(|line| line.strip_prefix(name));
    let start_ms = || -> Option<f64> {
        let (ticks, seconds) = field("TIMEBASE=")?.trim().split_once('/')?;
        let [start, seconds, ticks] =
            [field("START=")?.trim(), ticks, seconds].map(str::parse::<f64>);
        Some(1000.0 * start.ok()? * seconds.ok()? / ticks.ok()?)
    };
    let ms = start_ms().unwrap_or(0.0).round() as u64;
    let [hours, minutes, seconds] = [ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60];
    let mut text =
        format!("CHAPTER{number:03}={hours:02}:{minutes:02}:{seconds:02}.{:03}\n", ms % 1000);
    field("title=").map(|title| write!(text, "CHAPTER{number:03}NAME={title}"));
    text
}

/// A front cover as Ogg has it: FLAC's picture block, in Base64.
fn as_picture_comment(image: &[u8]) -> Option<String> {
    const FRONT_COVER: u32 = 3;
    let kind = match image {
        [0xff, 0xd8, ..] => "image/jpeg",
        [0x89, b'P', ..] => "image/png",
        _ => return None,
    };
    let mut block = [FRONT_COVER, kind.len() as u32].map(u32::to_be_bytes).concat();
    block.extend(kind.as_bytes());
    // It has no description, and leaves its size and colours to the image.
    block.extend([0, 0, 0, 0, 0, image.len() as u32].map(u32::to_be_bytes).concat());
    block.extend(image);
    Some(format!("METADATA_BLOCK_PICTURE={}\n", BASE64_STANDARD.encode(block).replace('=', "\\=")))
}
