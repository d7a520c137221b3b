//! `plot`: the papers' pictures.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use trundle_dsp::analysis::{
    Baseline, Frontier, Recipe, Scale, Signal, carrier, format_seconds, spectrum,
};
use trundle_dsp::{Error, gain_to_db, peak};
use trundle_files::chart::{self, GREY, INK, PALETTE, Panel, Picture, Series, Style};
use trundle_files::{AudioReader, MOST_CHANNELS, input_name};

use super::channels;
use crate::args::{Files, MethodArgs, Reading, format_of, milliseconds, whole};
use crate::batch::Batch;
use crate::report::{Report, require};

/// More cycles than this, superposed, are only a blot.
const MOST_CYCLES: usize = 200;
/// A spectrum shows this far below its peak, and as far up as anything is within that of it.
const SPECTRUM_DB: f32 = 90.0;
const SPECTRUM_CONTENT_DB: f32 = 60.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// What to draw
    #[arg(long, default_value = "frontiers")]
    kind: Kind,
    /// Start of the time range, in ms or as 1.5s
    #[arg(long, value_name = "MS", default_value = "0", value_parser = seconds)]
    from: f64,
    /// End of the time range [default: the end]
    #[arg(long, value_name = "MS", value_parser = seconds)]
    to: Option<f64>,
    /// Which channel, from 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = whole(1..=MOST_CHANNELS))]
    channel: usize,
    /// Format of the picture [default: by extension, or png]
    #[arg(long)]
    format: Option<Format>,
    /// Width in pixels
    #[arg(long, value_name = "N", default_value_t = 1400, value_parser = whole(600..=8000))]
    width: usize,
    /// Height in pixels [default: to suit the kind]
    #[arg(long, value_name = "N", value_parser = whole(400..=8000))]
    height: Option<usize>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The wave, its frontiers and its envelope
    Frontiers,
    /// Every method, side by side
    Methods,
    /// The wave with its envelope, and the carrier
    Carrier,
    /// The spectra of the wave and of the carrier
    Spectra,
    /// The normalised pseudo-cycles superposed, and their average
    Cycles,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Png,
    Svg,
}

fn seconds(text: &str) -> Result<f64, String> {
    milliseconds(0.0)(text).map(|ms| ms / 1000.0)
}

pub fn run(args: &Args, report: &Report) -> Result<()> {
    let recipe = args.method.recipe()?;
    report.note(args.method.note());
    require!(args.to.is_none_or(|to| to > args.from), "--to must be later than --from");
    let (picture, output_extension) = match format_of(args.format, args.files.output.as_deref())? {
        Format::Png => (Picture::Png, "png"),
        Format::Svg => (Picture::Svg, "svg"),
    };
    let options = args.reading.options_for(&recipe);
    let batch = Batch::new(&args.files, Some(&options), output_extension);
    batch.run(report, |input, output| {
        let (name, mut reader) = (input_name(input), AudioReader::open_with(input, &options)?);
        let ((audio, _spinner), sample_rate) =
            (report.load(&mut reader)?, reader.exact_sample_rate());
        let wave = audio.channels.get(args.channel - 1);
        let wave = wave.with_context(|| {
            format!("{name}: it has no channel {}, only {}", args.channel, audio.channels.len())
        })?;
        let frame = |seconds: f64| ((seconds * sample_rate).round() as usize).min(wave.len());
        let range = frame(args.from)..args.to.map_or(wave.len(), frame);
        let length = wave.len() as f64 / sample_rate;
        ensure!(
            range.len() >= 2,
            "{name}: there is nothing to draw in that time range; it is {} long",
            format_seconds(length)
        );

        let mut title = input.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if audio.channels.len() > 1 {
            title += &format!(", channel {}", args.channel);
        }
        let signal = channels::signal(&recipe, &reader, (args.channel - 1, wave), report)?;
        if signal.scale() != Scale::Audio {
            title += &format!(", scale {}", format_seconds(signal.scale_seconds()));
        }
        let view = View { title, wave: signal.wave(), sample_rate, range, signal: &signal, recipe };
        let (panels, columns, height) = match args.kind {
            Kind::Frontiers => (view.frontiers(), 1, 560),
            Kind::Methods => (view.methods(), 3, 900),
            Kind::Carrier => (view.carrier(), 1, 760),
            Kind::Spectra => (view.spectra(), 1, 760),
            Kind::Cycles => (view.cycles(), 1, 620),
        };
        chart::save(
            output,
            picture,
            (args.width as u32, args.height.unwrap_or(height) as u32),
            columns,
            &panels.context(name)?,
        )
    })
}

/// A stretch of one channel. Envelopes are found on the whole of it, and then cut.
struct View<'a> {
    title: String,
    /// Less its baseline.
    wave: &'a [f32],
    sample_rate: f64,
    range: Range<usize>,
    signal: &'a Signal<'a>,
    recipe: Recipe,
}

impl View<'_> {
    fn seconds(&self, index: usize) -> f64 {
        index as f64 / self.sample_rate
    }

    fn envelope(&self) -> Result<Vec<f32>> {
        Ok(self.recipe.envelope(self.signal)?)
    }

    /// `samples` on top of the baseline, and so in the signal's own units.
    fn lifted(&self, samples: &[f32]) -> Vec<f32> {
        samples
            .iter()
            .enumerate()
            .map(|(index, sample)| sample + self.signal.baseline().at(index))
            .collect()
    }

    fn curve(&self, label: &str, colour: chart::Colour, style: Style, samples: &[f32]) -> Series {
        Series::new(
            label,
            colour,
            style,
            Series::thin_out(samples, self.range.clone(), |index| self.seconds(index)),
        )
    }

    fn timeline(&self, title: String, series: Vec<Series>) -> Panel {
        let x = self.seconds(self.range.start)..self.seconds(self.range.end - 1);
        Panel { title, x_label: "Time (s)", y_label: "Amplitude", x, y: None, series }
    }

    fn with_envelope(&self, title: String, envelope: &[f32]) -> Panel {
        let mut series = vec![
            self.curve("wave", GREY, Style::Thin, &self.lifted(self.wave)),
            self.curve("envelope", INK, Style::Line, &self.lifted(envelope)),
        ];
        if self.signal.baseline().level() != Some(0.0) {
            let baseline = self.lifted(&vec![0.0; self.wave.len()]);
            series.push(self.curve("baseline", PALETTE[2], Style::Line, &baseline));
        }
        self.timeline(title, series)
    }

    fn frontiers(&self) -> Result<Vec<Panel>> {
        let mut panel = self.with_envelope(self.title.clone(), &self.envelope()?);
        if self.recipe.method.has_frontiers() {
            let found = self.recipe.frontiers(self.signal)?;
            panel.series.push(Series::new(
                "upper frontier",
                PALETTE[0],
                Style::Dotted,
                self.corners(&found.upper, 1.0),
            ));
            panel.series.push(Series::new(
                "lower frontier",
                PALETTE[1],
                Style::Dotted,
                self.corners(&found.lower, -1.0),
            ));
        }
        Ok(vec![panel])
    }

    /// The frontier's points in the range, and where its line crosses the range's ends.
    fn corners(&self, frontier: &Frontier, sign: f32) -> Vec<(f64, f64)> {
        let line = frontier.line(self.range.end);
        let inside = frontier.index.iter().copied().filter(|index| self.range.contains(index));
        let indices = [self.range.start].into_iter().chain(inside).chain([self.range.end - 1]);
        indices
            .map(|index| {
                (
                    self.seconds(index),
                    f64::from(self.signal.baseline().at(index) + sign * line[index]),
                )
            })
            .collect()
    }

    fn methods(&self) -> Result<Vec<Panel>> {
        let rectified: Vec<f32> = self.wave.iter().map(|sample| sample.abs()).collect();
        let top = 1.2 * f64::from(peak(&rectified[self.range.clone()]).max(f32::MIN_POSITIVE));
        let panel = |(name, recipe): (&str, Recipe)| {
            let envelope =
                self.curve(name, PALETTE[0], Style::Line, &recipe.envelope(self.signal)?);
            let series =
                vec![self.curve("rectified wave", GREY, Style::Thin, &rectified), envelope];
            let title = if name == "adaptive" { self.title.clone() } else { String::new() };
            Ok(Panel { y: Some(0.0..top), ..self.timeline(title, series) })
        };
        Recipe::all(self.signal.scale()).into_iter().map(panel).collect()
    }

    fn carrier(&self) -> Result<Vec<Panel>> {
        let envelope = self.envelope()?;
        let carrier =
            self.curve("carrier", PALETTE[0], Style::Thin, &carrier(self.wave, &envelope));
        Ok(vec![
            self.with_envelope(self.title.clone(), &envelope),
            self.timeline("The wave divided by its envelope".into(), vec![carrier]),
        ])
    }

    fn spectra(&self) -> Result<Vec<Panel>> {
        let carrier = carrier(self.wave, &self.envelope()?);
        let [of_wave, of_carrier] = [self.wave, &carrier].map(|samples| {
            let amplitudes = spectrum(&samples[self.range.clone()]);
            let peak_db = gain_to_db(peak(&amplitudes));
            amplitudes
                .into_iter()
                .map(|amplitude| gain_to_db(amplitude) - peak_db)
                .collect::<Vec<f32>>()
        });
        let content = of_wave.iter().rposition(|&db| db > -SPECTRUM_CONTENT_DB).unwrap_or(0);
        let bins = (content * 5 / 4 + 2).min(of_wave.len());
        let hz = |bin: usize| bin as f64 * self.sample_rate / self.range.len() as f64;
        let panel = |title: String, label: &str, colour: chart::Colour, levels: &[f32]| Panel {
            title,
            x_label: "Frequency (Hz)",
            y_label: "Level (dB from the peak)",
            x: 0.0..hz(bins - 1),
            y: Some(-f64::from(SPECTRUM_DB)..3.0),
            series: vec![Series::new(
                label,
                colour,
                Style::Thin,
                Series::thin_out(levels, 0..bins, hz),
            )],
        };
        Ok(vec![
            panel(self.title.clone(), "spectrum of the wave", INK, &of_wave),
            panel(String::new(), "spectrum of the carrier", PALETTE[0], &of_carrier),
        ])
    }

    fn cycles(&self) -> Result<Vec<Panel>> {
        let wave = &self.wave[self.range.clone()];
        let part = Signal::new(wave, self.sample_rate, self.signal.scale(), Baseline::Level(0.0))?;
        let cycles = part.cycles(&self.recipe.frontiers(&part)?).ok_or(Error::Unpitched)?;
        let points = |cycle: &[f32]| {
            let mut points =
                Series::thin_out(cycle, 0..cycle.len(), |index| index as f64 / cycle.len() as f64);
            points.push((1.0, cycle[0].into()));
            points
        };
        let shown = cycles.normalised(wave).step_by(cycles.starts.len().div_ceil(MOST_CYCLES));
        let mut series: Vec<Series> =
            shown.map(|cycle| Series::new("", GREY, Style::Thin, points(&cycle))).collect();
        if let Some(first) = series.first_mut() {
            first.label = "pseudo-cycles".to_owned();
        }
        series.push(Series::new("average", PALETTE[1], Style::Line, points(&cycles.average)));
        let title = format!(
            "{}: {} cycles at {:.1} Hz",
            self.title,
            cycles.starts.len() - 1,
            cycles.frequency_hz
        );
        Ok(vec![Panel {
            title,
            x_label: "Phase (cycles)",
            y_label: "Normalised amplitude",
            x: 0.0..1.0,
            y: None,
            series,
        }])
    }
}
