//! Flags for what to read of an input.

use anyhow::Result;
use clap::Args;
use trundle_files::{AudioReader, ReadOptions, Speakers, TABLE_RATES};

use super::{hertz, whole};

#[derive(Args)]
pub struct Reading {
    /// Which audio track of a file that has several, from 1 [default: the file's own default]
    #[arg(long, value_name = "N", value_parser = whole(1..=999), help_heading = "Input")]
    track: Option<usize>,
    /// A table's rows a second [default: from its times or its header]
    #[arg(long, value_name = "HZ", value_parser = hertz(TABLE_RATES), help_heading = "Input")]
    sample_rate: Option<f64>,
    /// A table's column, by heading or by number from 1 [default: all that hold samples]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    column: Option<String>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.track = self.track;
        options.sample_rate = self.sample_rate;
        options.column.clone_from(&self.column);
        options
    }
}

#[derive(Args)]
pub struct SpeakerArgs {
    /// For loudness: quad, 5.0, 5.1, 7.1, none, or each channel's speaker, like L,C,R,Ls,Rs,LFE [default: the file's]
    #[arg(long, value_name = "LAYOUT", help_heading = "Input")]
    speakers: Option<Speakers>,
}

impl SpeakerArgs {
    pub fn name(&self, reader: AudioReader) -> Result<AudioReader> {
        match self.speakers {
            Some(speakers) => reader.with_speakers(speakers),
            None => Ok(reader),
        }
    }
}
