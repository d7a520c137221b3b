//! Flags for what to read of an input.

use anyhow::Result;
use clap::Args;
use trundle_dsp::analysis::Recipe;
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
    /// A table's column, or a file's variable or signal, by name or by number from 1 [default: all that hold samples]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    column: Option<String>,
}

impl Reading {
    /// For a recording that `recipe` analyses.
    pub fn options_for(&self, recipe: &Recipe) -> ReadOptions {
        let mut options = self.options();
        options.takes_off_levels = recipe.ignores_level(1.0, true);
        options
    }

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
