//! Shape's flags: its curve, and the song that it plays along with.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use trundle_dsp::{ShapeCurve, Unit};
use trundle_files::{AudioReader, Request};

use super::number;

#[derive(Args)]
pub struct ShapeArgs {
    /// Points of time, depth and bend in percent, like "0 100, 10 100 -30, 75 0"; or pump, tight, swell, gate, double, skip, wave or fade
    #[arg(long, value_name = "CURVE")]
    curve: Option<ShapeCurve>,
    /// Take the curve and its time from the typical hit in this recording, such as a kick sample
    #[arg(long, value_name = "FILE", conflicts_with_all = ["curve", "time", "sync"])]
    fit: Option<PathBuf>,
    /// A MIDI file: its notes for --trigger note, and its tempos and metres for every trigger
    #[arg(long, value_name = "FILE", conflicts_with_all = ["metre", "first_beat"])]
    notes: Option<PathBuf>,
    /// The metre that goes with --tempo [default: 4/4]
    #[arg(long, value_name = "N/N", alias = "meter", value_parser = metre)]
    metre: Option<(i32, i32)>,
    /// When the first bar starts in the main [default: 0 ms]
    #[arg(long, value_name = "MS", value_parser = number(Unit::Ms, 0.0..=1e9))]
    first_beat: Option<f64>,
}

fn metre(text: &str) -> Result<(i32, i32), &'static str> {
    let part = |text: &str| text.trim().parse::<i32>().ok().filter(|part| (1..=128).contains(part));
    let parts = text.split_once('/').and_then(|(count, note)| part(count).zip(part(note)));
    parts.ok_or("it must be two whole numbers from 1 to 128, like 7/8")
}

impl ShapeArgs {
    /// The files that these flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.fit.iter().chain(&self.notes)
    }

    /// A request with these flags in it.
    pub fn request(&self) -> Result<Request> {
        let mut request = Request::default();
        request.curve = self.curve;
        request.fit = self.fit.as_deref().map(AudioReader::open).transpose()?;
        request.notes.clone_from(&self.notes);
        request.metre = self.metre;
        request.first_beat_ms = self.first_beat;
        Ok(request)
    }
}
