//! `duck`, `unmask`, `follow`, `flatten`, `shape` and `render`: the plugin's engine, on files.

use std::path::{Path, PathBuf};

use anyhow::Result;
use trundle_dsp::{Effect, Id, Meter, Settings, Unit, db_to_gain};
use trundle_files::{
    AudioReader, Curve, Job, Loudness, Pass, Prepared, ReadOptions, Replay, Score, fader_warning,
    input_name, printable,
};

use super::{BLOCK_FRAMES, LARGEST_BLOCK};
use crate::args::{
    AudioOutput, CurveOutput, Files, Form, Reading, SettingsArgs, ShapeArgs, SpeakerArgs, number,
    whole,
};
use crate::batch::Batch;
use crate::report::{Report, require};
use crate::stream::Stream;

/// A whole file's loudness that is further than this from the target gets a warning.
const NEAR_LU: f32 = 0.5;
/// So does an encoded file that is further than the first over the ceiling. The advice leaves the second to spare,
/// since the next encoding will not be quite the same.
const OVER_DB: [f32; 2] = [0.1, 0.3];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// The key: the sound that sets off the effect. It may have any rate, channels and length
    #[arg(short, long, value_name = "KEY")]
    sidechain: Option<PathBuf>,
    /// Which audio track of the key, from 1 [default: its own default]
    #[arg(long, value_name = "N", value_parser = whole(1..=999), requires = "sidechain", help_heading = "Input")]
    key_track: Option<usize>,
    /// Write the gain and not the sound. A MIDI result is always that
    #[arg(long)]
    gain_curve: bool,
    /// A preset file, or a name from `trundle presets`; flags override it
    #[arg(long, value_name = "PRESET")]
    preset: Option<PathBuf>,
    #[command(flatten)]
    encoding: AudioOutput,
    /// Frames processed at a time; the result is the same for any
    #[arg(long, value_name = "N", default_value_t = BLOCK_FRAMES, value_parser = whole(1..=LARGEST_BLOCK))]
    block: usize,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    speakers: SpeakerArgs,
    #[command(flatten)]
    curve: CurveOutput,
    /// Finish all of the attack before the key's onset, however long it is, and have --voice-only know a word from its start
    #[arg(long)]
    fade_ahead: bool,
    /// With --target-lufs or --over-key: read the main twice, so that each talker is level from their first word and the result meets the target
    #[arg(long)]
    whole_file: bool,
    /// Add the key to the result, which then lasts as long as the longer of the two
    #[arg(long, requires = "sidechain", conflicts_with = "gain_curve")]
    add_key: bool,
    /// Gain on the key that is added [default: 0 dB]
    #[arg(long, value_name = "DB", requires = "add_key", allow_hyphen_values = true, value_parser = number(Unit::Db, -96.0..=24.0))]
    add_key_gain: Option<f64>,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

/// What is the same for every input of a run.
struct Run<'a> {
    args: &'a Args,
    settings: Settings,
    score: Score,
    form: Form,
    wants_gain: bool,
    /// The key's file, if it is needed.
    key: Option<&'a Path>,
    report: &'a Report,
}

/// `own` is the command's mode, or `None` to leave that to the preset and the flags.
pub fn run(args: &Args, own: Option<Effect>, report: &Report) -> Result<()> {
    let is_midi = args.encoding.is_midi(&args.files)?;
    let mut request = args.shape.request()?;
    request.effect = own;
    request.preset.clone_from(&args.preset);
    request.changes.clone_from(&args.settings.changes);
    request.key = args.sidechain.as_ref().map(printable);
    request.fades_ahead = args.fade_ahead;
    request.is_whole_file = args.whole_file;
    // Beside a MIDI file that gives Shape its tempo, the flag is the result's.
    request.tempo = args.curve.tempo.filter(|_| !(is_midi && request.notes.is_some()));
    request.is_tempo_of_result = is_midi;
    let Prepared { settings, score, uses_key, mut warnings, .. } = request.prepare(args.add_key)?;
    report.note(args.settings.notes());
    let key = args.sidechain.as_deref().filter(|_| uses_key);
    let fitted = |sample: &AudioReader| {
        format!(
            "{}, by {} whole {}, gives --time {} --curve \"{}\"",
            sample.name(),
            request.fitted_hits,
            if request.fitted_hits == 1 { "hit" } else { "hits" },
            settings.time_ms,
            settings.curve
        )
    };
    report.note(request.fit.as_ref().map(fitted));

    let top_db = if settings.uses(Id::MaxBoost) { settings.max_boost_db } else { 0.0 };
    let wants_gain = args.gain_curve || is_midi;
    require!(!(is_midi && args.add_key), "--add-key is for a result that is sound");
    let mut curve_flags = args.curve.clone();
    curve_flags.tempo.take_if(|_| !is_midi && settings.effect() == Effect::Shape);
    let curve = wants_gain.then_some(Curve::Gain { top_db });
    let form = args.encoding.resolve(&args.files, curve, &curve_flags)?;
    warnings.extend(fader_warning(&settings).filter(|_| wants_gain));
    report.warn(warnings);

    let options = args.reading.options();
    let also_reads: Vec<&Path> = args
        .sidechain
        .iter()
        .chain(&args.preset)
        .chain(args.shape.files())
        .map(PathBuf::as_path)
        .collect();
    let batch = Batch {
        also_reads: &also_reads,
        ..Batch::new(&args.files, Some(&options), form.extension())
    };
    let run = Run { args, settings, score, form, wants_gain, key, report };
    batch.run(report, |input, output| run.render(input, output))
}

impl Run<'_> {
    fn render(&self, input: &Path, output: &Path) -> Result<()> {
        let (options, mut key_options) = (self.args.reading.options(), ReadOptions::default());
        key_options.track = self.args.key_track;
        let has_picture = matches!(self.form, Form::Published(form) if form.medium.is_video());
        // A pipe is kept if it is to be read again.
        let keep = |path: Option<&Path>, is_reread: bool| {
            path.filter(|_| is_reread).map(Replay::new).transpose()
        };
        let main = keep(Some(input), self.args.whole_file || has_picture)?;
        let key = keep(self.key, self.args.whole_file)?;
        let open = |path: &Path, kept: &Option<Replay>, options: &ReadOptions| match kept {
            Some(kept) => kept.open(options),
            None => AudioReader::open_with(path, options),
        };
        let pass = || {
            let main = self.args.speakers.name(open(input, &main, &options)?)?;
            self.job(&main, self.key.map(|path| open(path, &key, &key_options)))
                .map(|job| (main, job))
        };
        let (first, job) = pass()?;
        if !self.args.whole_file {
            return self.write(first, job, output, false);
        }
        let block_frames = self.block_frames(&job);
        let bar = self.report.bar(&format!("{}, measuring", first.name()), first.claimed_frames());
        let plan = job.survey(first, block_frames, move |frames| bar.inc(frames as u64))?;
        let ((second, mut job), is_noise) = (pass()?, plan.is_for_noise());
        job.engine.ride_by(plan);
        self.write(second, job, output, is_noise)
    }

    fn job(&self, main: &AudioReader, key: Option<Result<AudioReader>>) -> Result<Job> {
        let added =
            self.args.add_key.then(|| db_to_gain(self.args.add_key_gain.unwrap_or(0.0) as f32));
        let mut job = Job::new(
            main,
            key.transpose()?,
            (&self.settings, &self.score),
            self.args.fade_ahead,
            added,
        )?;
        job.wants_gain = self.wants_gain;
        Ok(job)
    }

    fn block_frames(&self, job: &Job) -> usize {
        Stream::block_frames(self.args.block, job.layout.channels.max(job.layout.key_channels))
    }

    fn write(&self, main: AudioReader, mut job: Job, output: &Path, is_noise: bool) -> Result<()> {
        let Self { args, settings, .. } = self;
        let is_measured =
            settings.is_measured() || args.add_key || matches!(self.form, Form::Published(_));
        self.report.note(main.speakers_note().filter(|_| is_measured));
        self.report.note(
            job.key
                .iter()
                .filter(|_| settings.rides_loudness())
                .filter_map(AudioReader::speakers_note),
        );
        let meter = (is_measured && !self.wants_gain)
            .then(|| Meter::new(main.sample_rate() as f32, job.layout));
        let remedy = match settings.bypass {
            _ if self.wants_gain => None,
            _ if args.add_key => Some("; lower --output-gain and --add-key-gain by that much"),
            false => Some("; lower --output-gain by that much"),
            true => Some(""),
        };
        let mut stream = Stream {
            output,
            form: self.form,
            channels: if self.wants_gain { 1 } else { job.layout.channels },
            pass: Pass {
                block_frames: self.block_frames(&job),
                latency_frames: job.engine.latency_samples(),
            },
            may_outlast: args.add_key,
            remedy,
            meter: meter.transpose()?,
        };
        let encoded = stream.run(main, self.report, &mut job)?;
        self.report.warn(job.warnings());
        let Some(rendered) = stream.meter.as_ref().map(Loudness::from) else { return Ok(()) };
        let (name, result) = (
            input_name(output).replace("standard input", "standard output"),
            encoded.unwrap_or(rendered),
        );
        self.report.line(&match result.integrated_lufs.zip(result.true_peak_db) {
            Some((lufs, peak_db)) => format!("{name}: {lufs:.1} LUFS, true peak {peak_db:.1} dBTP"),
            None => format!("{name}: too short or too quiet to have a loudness"),
        });
        let faults = [
            self.shortfall(rendered, is_noise),
            encoded.and_then(|encoded| self.overshoot(rendered, encoded)),
        ];
        self.report.warn(faults.into_iter().flatten().map(|fault| format!("{name}: {fault}")));
        Ok(())
    }

    fn shortfall(&self, rendered: Loudness, is_noise: bool) -> Option<String> {
        let Settings { target_lufs, output_gain_db, mix_percent, bypass, .. } = self.settings;
        let is_promised =
            self.args.whole_file && self.settings.uses(Id::TargetLufs) && mix_percent == 100.0;
        let lack_lu = target_lufs + output_gain_db - rendered.integrated_lufs?;
        (is_promised && !bypass && !self.args.add_key && lack_lu > NEAR_LU).then(|| match is_noise {
            true => "it has no speech or music, only noise, and has not been turned up".to_owned(),
            false => format!("it is {lack_lu:.1} LU under the target; raise --max-boost or --ceiling, or lower --target-lufs"),
        })
    }

    fn overshoot(&self, rendered: Loudness, encoded: Loudness) -> Option<String> {
        let is_limited = self.settings.uses(Id::Ceiling) && !self.args.add_key;
        let (before_db, after_db) = rendered.true_peak_db.zip(encoded.true_peak_db)?;
        let over_db = after_db - if is_limited { self.settings.ceiling_db } else { 0.0 };
        let lower_db = over_db + OVER_DB[1];
        let remedy = match is_limited {
            true => format!("use --ceiling {:.1}", before_db - lower_db),
            false => format!(
                "lower --output-gain{} by {lower_db:.1} dB",
                if self.args.add_key { " and --add-key-gain" } else { "" }
            ),
        };
        (over_db > OVER_DB[0]).then(|| {
            format!("once encoded, its true peak is {after_db:+.1} dBTP, against {before_db:+.1} before; {remedy}")
        })
    }
}
