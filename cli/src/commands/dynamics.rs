//! `duck`, `unmask`, `follow`, `flatten`, `shape` and `render`: the plugin's engine, on files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use trundle_dsp::{
    Effect, Engine, Group, Id, KeySource, Layout, Observer, SAMPLE_RATES, ScopeFrame, Settings,
    Trigger, gain_to_db, peak,
};
use trundle_files::{
    AudioReader, Block, Curve, Encoding, Preset, ReadOptions, is_standard_stream, printable,
};

use super::{BLOCK_FRAMES, LARGEST_BLOCK};
use crate::args::{AudioOutput, CurveOutput, Files, Form, Reading, SettingsArgs, ShapeArgs, whole};
use crate::batch::Batch;
use crate::report::{Report, require};
use crate::stream::{Stream, require_room};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// The key, of any rate, channel count and length
    #[arg(short, long, value_name = "KEY")]
    sidechain: Option<PathBuf>,
    /// Which audio track of the key, from 1 [default: its own default]
    #[arg(long, value_name = "N", value_parser = whole(1..=999), requires = "sidechain", help_heading = "Input")]
    key_track: Option<usize>,
    /// Write the gain and not the sound. A MIDI result is always that
    #[arg(long, help_heading = "Automation")]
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
    curve: CurveOutput,
    /// Finish all of the attack before the key's onset, however long it is
    #[arg(long, help_heading = "Sound")]
    fade_ahead: bool,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

/// The settings that the command, the preset and the flags come to.
fn settings(args: &Args, own: Option<Effect>, report: &Report) -> Result<Settings> {
    let preset = args.preset.as_deref().map(find_preset).transpose()?;
    let mut settings = preset.map_or_else(Settings::default, |preset| preset.settings);
    let presets_effect = settings.effect();
    if let Some(effect) = own {
        settings.switch_to(effect);
        if effect == Effect::Shape && presets_effect != effect {
            settings.trigger = args.shape.implied_trigger(args.sidechain.is_some());
        }
    } else if args.settings.has(Id::Mode) || args.settings.has(Id::Unmask) {
        settings.trigger = Trigger::Off;
        if !args.settings.has(Id::Unmask) {
            settings.switch_unmask(false);
        }
    }
    let unflagged = settings;
    let settings = args.settings.over(settings);
    if let Some(effect) = own {
        for id in [Id::Mode, Id::Unmask] {
            let flag = id.parameter().id;
            require!(settings.get(id) == unflagged.get(id), "--{flag} is for `trundle render`");
        }
        require!(settings.effect() == effect, "that --trigger is for `trundle render`");
        let [presets_mode, name] = [presets_effect, effect].map(Effect::name);
        report.warn(args.preset.iter().filter(|_| name != presets_mode).map(|preset| {
            format!("{}: the preset is for {presets_mode}, and runs here as {name}; `trundle render` keeps its mode", printable(preset))
        }));
    }
    let settings = args.shape.over(settings, report)?;
    report.warn(
        Id::ALL
            .iter()
            .filter(|&&id| args.settings.has(id))
            .filter_map(|&id| idle_flag(id, &settings)),
    );
    Ok(settings)
}

/// A warning for a flag that may be expected to do something, and does nothing.
fn idle_flag(id: Id, settings: &Settings) -> Option<String> {
    let cause = match id {
        _ if settings.uses(id) => return None,
        Id::Length if !settings.sync => "with a time, unless the trigger is beat",
        _ if settings.effect() == Effect::Shape => "in Shape with these settings",
        _ if id.group() == Group::Shape => "outside Shape",
        _ if !settings.uses(Id::Auto) => return None,
        Id::Tail => "without --auto",
        Id::Threshold | Id::Ratio if settings.auto => "with --auto; use --tail, or --auto=off",
        Id::Ratio => "in Unmask",
        _ => return None,
    };
    Some(format!("--{} has no effect {cause}", id.parameter().id.replace('_', "-")))
}

/// `own` is the command's mode, or `None` to leave that to the preset and the flags.
pub fn run(args: &Args, own: Option<Effect>, report: &Report) -> Result<()> {
    let settings = settings(args, own, report)?;
    let needs_key = settings.needs_sidechain();
    require!(
        !needs_key || args.sidechain.is_some(),
        "name the key with --sidechain KEY, or use --key-input main"
    );
    if !needs_key {
        let heard = match settings.trigger {
            Trigger::Beat => "follow the beat",
            Trigger::Note => "follow the notes",
            _ => "listen to the main",
        };
        report.warn(
            args.sidechain
                .iter()
                .map(|key| format!("{}: not used, because these settings {heard}", printable(key))),
        );
    }
    let key = args.sidechain.as_deref().filter(|_| needs_key);
    require!(
        !args.fade_ahead || matches!(settings.effect(), Effect::Duck | Effect::Shape),
        "--fade-ahead is for Duck and Shape"
    );
    // Only `louder` hears more than the front pair. Its folding cannot come before resampling or
    // the filters, since it is not linear.
    let heard_channels = if settings.key_source == KeySource::Louder { usize::MAX } else { 2 };

    let top_db = if settings.uses(Id::MaxBoost) { settings.max_boost_db } else { 0.0 };
    let is_midi = args.encoding.is_midi(&args.files)?;
    let wants_gain = args.gain_curve || is_midi;
    let mut curve_flags = args.curve.clone();
    curve_flags.tempo.take_if(|_| !is_midi && settings.effect() == Effect::Shape);
    let curve = wants_gain.then_some(Curve::Gain { top_db });
    let form = args.encoding.resolve(&args.files, curve, &curve_flags)?;
    let score = args.shape.score(&settings, args.curve.tempo, is_midi, report)?;
    let (options, mut key_options) = (args.reading.options(), ReadOptions::default());
    key_options.track = args.key_track;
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
    batch.run(report, |input, output| {
        let main = AudioReader::open_with(input, &options)?;
        let sample_rate = main.sample_rate();
        ensure!(
            SAMPLE_RATES.contains(&(sample_rate as f32)),
            "{}: {}",
            main.name(),
            trundle_dsp::Error::SampleRate(sample_rate as f32)
        );
        require_room(&main, sample_rate)?;
        let open_key = |path: &Path| {
            let key = AudioReader::open_with(path, &key_options)?.first_channels(heard_channels);
            require_room(&key, sample_rate.max(key.sample_rate()))?;
            key.at_rate(sample_rate)
        };
        let mut key = key.map(open_key).transpose()?;
        let mut layout =
            Layout::new(main.channels(), key.as_ref().map_or(0, AudioReader::channels));
        layout.fades_ahead = args.fade_ahead;
        let engine = Engine::with_layout(main.sample_rate() as f32, layout, &settings);
        let mut engine = engine.with_context(|| main.name().to_owned())?;
        let stream = Stream {
            output,
            form,
            channels: if wants_gain { 1 } else { layout.channels },
            block_frames: Stream::block_frames(
                args.block,
                layout.channels.max(layout.key_channels),
            ),
            latency_frames: engine.latency_samples(),
        };
        let cues = score.cues(sample_rate);
        let mut key_block = Block::new();
        let mut highest = 0.0f32;
        stream.run(main, report, |block| {
            if let Some(key) = &mut key {
                key.read(block[0].len(), &mut key_block)?;
            }
            let sidechain: Vec<&[f32]> = key_block.iter().map(Vec::as_slice).collect();
            let (mut main, mut gains): (Vec<&mut [f32]>, _) = (
                block.iter_mut().map(Vec::as_mut_slice).collect(),
                Gains(wants_gain.then(Vec::new)),
            );
            engine.process_cued(&mut main, &sidechain, &cues, &mut gains);
            if let Some(gains) = gains.0 {
                *block = vec![gains.into_iter().map(|gain| settings.heard_gain(gain)).collect()];
            } else {
                highest = block.iter().map(|channel| peak(channel)).fold(highest, f32::max);
            }
            Ok(())
        })?;
        // Whole numbers are clipped, and their writer says so. A bypass has no gain to lower.
        if !settings.bypass && !matches!(form, Form::Samples(Encoding::Int16 | Encoding::Int24)) {
            report.warn(over_full_scale(output, highest));
        }
        report.warn(key.iter().flat_map(AudioReader::warnings));
        Ok(())
    })
}

/// A warning for a result that would clip when it is played.
fn over_full_scale(output: &Path, highest: f32) -> Option<String> {
    let over_db = (10.0 * gain_to_db(highest)).ceil() / 10.0;
    (highest > 1.0).then(|| {
        format!(
            "{}: the result peaks at +{over_db:.1} dBFS, and will clip when it is played; lower --output-gain by that much",
            printable(output)
        )
    })
}

/// Collects the engine's gain, if it is wanted.
struct Gains(Option<Vec<f32>>);

impl Observer for Gains {
    fn wants_scope(&self) -> bool {
        self.0.is_some()
    }

    fn scope(&mut self, _position: i64, frames: &[ScopeFrame]) {
        self.0.iter_mut().for_each(|gains| gains.extend(frames.iter().map(|frame| frame.gain)));
    }
}

/// A file if there is one, or else the factory preset of that name, however it is punctuated.
fn find_preset(name: &Path) -> Result<Preset> {
    if name.exists() || is_standard_stream(name) {
        return Preset::load(name);
    }
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let factory = Preset::factory()
        .into_iter()
        .find(|preset| letters(&preset.name) == letters(&name.to_string_lossy()));
    factory.with_context(|| {
        format!(
            "{}: there is no such file, and `trundle presets` has no such name",
            printable(name)
        )
    })
}

pub fn list_presets() -> Result<()> {
    let line = |preset: &Preset| {
        format!(
            "{:<21} {:<8} {}\n",
            preset.name,
            preset.settings.mode_name().to_lowercase(),
            preset.description
        )
    };
    let mut presets = Preset::factory();
    presets.sort_by_key(|preset| (preset.settings.effect() as usize, !preset.settings.auto));
    crate::print(presets.iter().map(line).collect::<String>())
}
