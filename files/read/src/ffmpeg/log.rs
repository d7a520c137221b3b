//! Reads ffmpeg's standard error: when the file starts, the time of each frame, and what went wrong.

use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use trundle_save::printable;

/// Logs each frame's time in microseconds before its samples are written, and then makes the times
/// even, so that ffmpeg itself neither pads nor drops a sample.
pub const FILTERS: &str = "asettb=AVTB,ashowinfo,asetpts=N/SR/TB";
/// Marks each line with its level.
pub const LEVEL: &str = "level+info";

/// One decoded frame, in seconds.
pub struct Frame {
    /// From the start of the file, if it has other tracks. Alone, the audio is its own start.
    pub time: Option<f64>,
    pub length: f64,
}

pub struct Log {
    pub frames: Receiver<Frame>,
    /// Drains the pipe, which would otherwise fill and stall ffmpeg.
    reader: Option<JoinHandle<Option<String>>>,
}

impl Log {
    pub fn follow(pipe: impl Read + Send + 'static) -> std::io::Result<Self> {
        let (sender, frames) = channel();
        let reader = std::thread::Builder::new().spawn(move || read(pipe, &sender))?;
        Ok(Self { frames, reader: Some(reader) })
    }

    /// The first error. Call once ffmpeg has ended.
    pub fn complaint(&mut self) -> Option<String> {
        self.reader.take()?.join().ok()?
    }
}

fn read(pipe: impl Read, frames: &Sender<Frame>) -> Option<String> {
    let (mut file_start, mut tracks, mut start, mut complaint) = (None, 0, None, None);
    for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        // The part of ffmpeg that speaks comes first, if it has a name. So a file's own tags, which
        // follow the level, cannot pass for anything.
        let mut rest = &*line;
        let (mut speaker, mut level) = ("", "");
        while let Some((name, after)) = rest.strip_prefix('[').and_then(|it| it.split_once("] ")) {
            rest = after;
            if !name.contains(" @ ") {
                level = name;
                break;
            }
            speaker = name;
        }
        if matches!(level, "error" | "fatal" | "panic") {
            complaint.get_or_insert_with(|| printable(rest.trim_end()));
        } else if speaker.contains("ashowinfo") {
            let length = number(rest, " nb_samples:").zip(number(rest, " rate:"));
            let time = number(rest, " pts:").map(|microseconds| microseconds / 1e6);
            start = start.or(file_start.filter(|_| tracks > 1)).or(time);
            let time = time.zip(start).map(|(time, start)| time - start);
            length.map(|(samples, rate)| frames.send(Frame { time, length: samples / rate }));
        } else if rest.starts_with("  Duration: ") {
            file_start = number(rest, " start: ");
        } else if rest.trim_start().starts_with("Stream #0:") {
            tracks += usize::from(!rest.contains(" -> ") && !rest.contains("(attached pic)"));
        }
    }
    complaint
}

fn number(line: &str, name: &str) -> Option<f64> {
    line.split_once(name)?.1.split([' ', ',', '\r']).next()?.parse().ok()
}
