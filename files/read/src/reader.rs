//! Opens any input, and hands out its audio in blocks of the caller's size.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use trundle_dsp::{Mention, Message, message};
use trundle_save::{Audio, Block, Provenance, input_name, is_standard_stream};

use super::resample::Resampled;
use super::{Decoder, Format, Opened, ReadOptions, Speakers, route};

/// Reads audio of any length in constant memory. NaN and infinite samples come out as silence.
pub struct AudioReader {
    name: String,
    path: Option<PathBuf>,
    /// As the user has named them.
    speakers: Option<u64>,
    format: Format,
    decoder: Box<dyn Decoder>,
    provenance: Provenance,
    remarks: Vec<Message>,
    notes: Vec<String>,
    is_table: bool,
    delay_seconds: f64,
    levels: Vec<f64>,
    /// Decoded frames; those before `taken` have been handed out.
    buffer: Block,
    taken: usize,
    has_ended: bool,
    frames_read: u64,
    broken_samples: usize,
}

impl AudioReader {
    /// Opens a file, a pipe, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, &ReadOptions::default())
    }

    /// The same, with a choice of track or column.
    pub fn open_with(path: &Path, options: &ReadOptions) -> Result<Self> {
        match is_standard_stream(path) {
            true => Self::new(&input_name(path), route::open_stream(io::stdin(), options)),
            false => Self::open_as(path, &input_name(path), options),
        }
    }

    /// Opens what messages are to call `name`.
    pub(super) fn open_as(path: &Path, name: &str, options: &ReadOptions) -> Result<Self> {
        let file = File::open(path).with_context(|| name.to_owned())?;
        let metadata = file.metadata().with_context(|| name.to_owned())?;
        ensure!(!metadata.is_dir(), "{name}: it is a folder, not an audio file");
        if metadata.is_file() {
            let reader = Self::new(name, route::open_file(path, file, options, None))?;
            Ok(Self { path: Some(path.to_owned()), ..reader })
        } else {
            Self::new(name, route::open_stream(file, options))
        }
    }

    /// Reads a stream that cannot seek. Uncompressed audio is decoded as it comes; other formats may
    /// need their end first, and go through a temporary file.
    pub fn from_stream(name: &str, stream: impl Read + Send + 'static) -> Result<Self> {
        Self::new(name, route::open_stream(stream, &ReadOptions::default()))
    }

    /// Reads audio of a known length from `fill`, which appends the frames that it is asked for to each channel.
    pub fn from_fn(
        name: &str,
        sample_rate: f64,
        [channels, frames]: [usize; 2],
        fill: impl FnMut(Range<usize>, &mut Block) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let format = Format { sample_rate, channels, frames: Some(frames as u64), is_exact: true };
        Self::new(
            name,
            format.check().map(|format| Opened::new(format, Filled { fill, rest: 0..frames })),
        )
    }

    fn new(name: &str, opened: Result<Opened>) -> Result<Self> {
        let Opened { format, decoder, provenance, remarks, notes, is_table, delay_seconds, levels } =
            opened.with_context(|| name.to_owned())?;
        let buffer = vec![Vec::new(); format.channels];
        Ok(Self {
            name: name.to_owned(),
            path: None,
            speakers: None,
            format,
            decoder,
            provenance,
            remarks,
            notes,
            is_table,
            delay_seconds,
            levels,
            buffer,
            taken: 0,
            has_ended: false,
            frames_read: 0,
            broken_samples: 0,
        })
    }

    /// The same audio without the channels past the first `count`, which a change of rate then does
    /// not have to work on. Call it before reading.
    pub fn first_channels(mut self, count: usize) -> Self {
        if (1..self.format.channels).contains(&count) {
            let rest = vec![Vec::new(); self.format.channels - count];
            self.decoder = Box::new(FirstChannels { source: self.decoder, rest });
            self.format.channels = count;
            self.buffer.truncate(count);
        }
        self
    }

    /// The same audio at another rate, still in time. Call it before reading.
    pub fn at_rate(mut self, sample_rate: u32) -> Result<Self> {
        if f64::from(sample_rate) != self.format.sample_rate {
            let resampled = Resampled::new(self.decoder, self.format, sample_rate);
            self.decoder = Box::new(resampled.with_context(|| self.name.clone())?);
            self.format = Format {
                sample_rate: sample_rate.into(),
                frames: None,
                is_exact: false,
                ..self.format
            };
        }
        Ok(self)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it can be read again, if it is a file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The same recording, to be measured as if for these speakers.
    pub fn with_speakers(self, speakers: Speakers) -> Result<Self> {
        let mask = speakers.mask(self.channels()).with_context(|| self.name.clone())?;
        Ok(Self { speakers: Some(mask), ..self })
    }

    fn usual_speakers(&self) -> Option<(&'static str, Speakers)> {
        Speakers::usual(self.channels())
            .filter(|_| self.speakers.is_none() && self.provenance.speakers() == 0)
    }

    /// The mask to measure its loudness by. Six or eight channels that have no names are 5.1 or 7.1.
    pub fn speakers(&self) -> u64 {
        let usual = self.usual_speakers().and_then(|usual| usual.1.mask(self.channels()).ok());
        self.speakers.or(usual).unwrap_or(self.provenance.speakers())
    }

    /// Says so if those are a guess.
    pub fn speakers_note(&self) -> Option<Message> {
        let (name, channels, layout) = (&self.name, self.channels(), self.usual_speakers()?.0);
        Some(message!(
            "{name}: its {channels} channels are measured as {layout}, so the fourth does not count; ",
            Mention::Option("speakers"),
            " names them otherwise"
        ))
    }

    /// In Hz.
    pub fn sample_rate(&self) -> u32 {
        trundle_save::whole_rate(self.format.sample_rate)
    }

    /// The same, which in a table need not be a whole number, or one that audio can have.
    pub fn exact_sample_rate(&self) -> f64 {
        self.format.sample_rate
    }

    /// Whether it is a measurement: numbers in a text file, or NumPy's, MATLAB's or EDF's.
    pub fn is_table(&self) -> bool {
        self.is_table
    }

    /// What [`ReadOptions::takes_off_levels`] has taken off a channel.
    pub fn level(&self, channel: usize) -> f64 {
        self.levels.get(channel).copied().unwrap_or(0.0)
    }

    /// How far into its movie the audio starts.
    pub fn delay_seconds(&self) -> f64 {
        self.delay_seconds
    }

    /// What a result needs to take this recording's place.
    pub fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    /// From 1 to [`MOST_CHANNELS`](trundle_save::MOST_CHANNELS).
    pub fn channels(&self) -> usize {
        self.format.channels
    }

    /// The length that the header claims.
    pub fn claimed_frames(&self) -> Option<u64> {
        self.format.frames
    }

    /// The length, if it is certain.
    pub fn exact_frames(&self) -> Option<u64> {
        self.format.frames.filter(|_| self.format.is_exact)
    }

    /// Puts the next `frames` frames in `block` and returns their number: fewer only at the end.
    pub fn read(&mut self, frames: usize, block: &mut Block) -> Result<usize> {
        if self.buffer[0].len() - self.taken < frames && !self.has_ended {
            self.buffer.iter_mut().for_each(|channel| drop(channel.drain(..self.taken)));
            self.taken = 0;
            while self.buffer[0].len() < frames && !self.has_ended {
                self.has_ended =
                    !self.decoder.decode(&mut self.buffer).with_context(|| self.name.clone())?;
            }
            if self.frames_read == 0
                && self.buffer[0].is_empty()
                && let Some(damage) = self.decoder.damage()
            {
                bail!("{}: it holds no audio: {damage}", self.name);
            }
        }
        let count = frames.min(self.buffer[0].len() - self.taken);
        block.resize(self.format.channels, Vec::new());
        for (out, channel) in block.iter_mut().zip(&self.buffer) {
            let samples = &channel[self.taken..self.taken + count];
            self.broken_samples += samples.iter().filter(|sample| !sample.is_finite()).count();
            out.clear();
            out.extend(samples.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
        }
        self.taken += count;
        self.frames_read += count as u64;
        Ok(count)
    }

    /// Reads the rest, if it is at most `most_samples` over all channels.
    pub fn read_all(&mut self, most_samples: usize) -> Result<Audio> {
        self.require_within(most_samples)?;
        let (mut channels, mut block) = (vec![Vec::new(); self.format.channels], Block::new());
        while self.read(4096, &mut block)? > 0 {
            self.require_within(most_samples)?;
            channels
                .iter_mut()
                .zip(&block)
                .for_each(|(channel, samples)| channel.extend_from_slice(samples));
        }
        Ok(Audio { sample_rate: self.sample_rate(), channels })
    }

    /// An error if it is known by now to have over `most_samples`, counting all channels.
    pub fn require_within(&self, most_samples: usize) -> Result<()> {
        let most_frames = (most_samples / self.format.channels) as u64;
        // A length that is only claimed may be that of a stream which this is a part of.
        ensure!(
            self.exact_frames().unwrap_or(0).max(self.frames_read) <= most_frames,
            "{}: it is too long to hold in memory; the limit for its format is {} minutes",
            self.name,
            most_frames / u64::from(self.sample_rate()) / 60
        );
        Ok(())
    }

    /// How it was read, where that was not plain to see, a line each.
    pub fn notes(&self) -> Vec<String> {
        self.notes.iter().map(|note| format!("{}: {note}", self.name)).collect()
    }

    /// [`messages`](Self::messages) as text.
    pub fn warnings(&self) -> Vec<String> {
        self.messages().iter().map(Message::to_string).collect()
    }

    /// What was wrong with the audio read so far, a line each.
    pub fn messages(&self) -> Vec<Message> {
        let seconds = self.frames_read as f64 / self.format.sample_rate;
        let damage = self
            .decoder
            .damage()
            .map(|damage| format!("{damage}; using the {seconds:.3} s that could be read"));
        let broken = (self.broken_samples > 0).then(|| {
            format!(
                "{} missing, NaN or infinite samples were taken as silence",
                self.broken_samples
            )
        });
        self.remarks
            .iter()
            .cloned()
            .chain(damage.into_iter().chain(broken).map(Message::from))
            .map(|warning| message!(self.name.clone(), ": ", warning))
            .collect()
    }
}

struct Filled<Fill> {
    fill: Fill,
    rest: Range<usize>,
}

impl<Fill: FnMut(Range<usize>, &mut Block) -> Result<()> + Send> Decoder for Filled<Fill> {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        /// Enough that a caller who must take a lock for each is seldom kept waiting.
        const SAMPLES: usize = 1 << 18;
        let frames = self.rest.start..self.rest.end.min(self.rest.start + SAMPLES / block.len());
        self.rest.start = frames.end;
        (self.fill)(frames, block).map(|()| !self.rest.is_empty())
    }

    fn damage(&self) -> Option<String> {
        None
    }
}

struct FirstChannels {
    source: Box<dyn Decoder>,
    /// Room for the channels that are dropped.
    rest: Block,
}

impl Decoder for FirstChannels {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        let kept = block.len();
        block.append(&mut self.rest);
        let has_more = self.source.decode(block);
        self.rest = block.split_off(kept);
        self.rest.iter_mut().for_each(Vec::clear);
        has_more
    }

    fn damage(&self) -> Option<String> {
        self.source.damage()
    }
}
