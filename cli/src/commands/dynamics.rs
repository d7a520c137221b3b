//! `duck`, `unmask`, `follow`, `flatten` and `render`: the plugin's engine, on files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use trundle_dsp::{Engine, Id, KeyInput, KeySource, Layout, Mode, Settings};
use trundle_files::{AudioReader, Block, Preset, is_standard_stream, printable};

use super::{BLOCK_FRAMES, LARGEST_BLOCK};
use crate::args::{AudioOutput, Files, SettingsArgs};
use crate::batch::Batch;
use crate::report::{Report, require};
use crate::stream::Stream;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// The key, of any rate, channel count and length
    #[arg(short, long, value_name = "KEY")]
    sidechain: Option<PathBuf>,
    /// A preset file, or a name from `trundle presets`; flags override it
    #[arg(long, value_name = "PRESET")]
    preset: Option<PathBuf>,
    #[command(flatten)]
    encoding: AudioOutput,
    /// Frames processed at a time; the result is the same for any
    #[arg(long, value_name = "N", default_value_t = BLOCK_FRAMES, value_parser = clap::value_parser!(u32).range(1..=LARGEST_BLOCK))]
    block: u32,
    /// Finish all of the attack before the key's onset, however long it is
    #[arg(long, help_heading = "Sound")]
    fade_ahead: bool,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// `own` is the command's mode and whether it is Unmask, or `None` to leave that to the preset and the
/// flags.
pub fn run(args: &Args, own: Option<(Mode, bool)>, report: &Report) -> Result<()> {
    let preset = args.preset.as_deref().map(find_preset).transpose()?;
    let mut settings = preset.map_or_else(Settings::default, |preset| preset.settings);
    let presets_mode = settings.mode_name();
    if let Some((mode, is_unmask)) = own {
        settings.mode = mode;
        settings.switch_unmask(is_unmask);
    } else if args.settings.has(Id::Mode) && !args.settings.has(Id::Unmask) {
        settings.switch_unmask(false);
    }
    let settings = args.settings.over(settings);
    if let Some((mode, is_unmask)) = own {
        require!(settings.mode == mode, "--mode is for `trundle render`");
        require!(settings.unmask == is_unmask, "--unmask is for `trundle render`");
        let name = settings.mode_name();
        report.warn(args.preset.iter().filter(|_| name != presets_mode).map(|preset| {
            format!("{}: the preset is for {presets_mode}, and runs here as {name}; `trundle render` keeps its mode", printable(preset))
        }));
    }
    let needs_key = settings.uses(Id::KeyInput) && settings.key_input == KeyInput::Sidechain;
    require!(
        !needs_key || args.sidechain.is_some(),
        "name the key with --sidechain KEY, or use --key-input main"
    );
    if !needs_key {
        report.warn(args.sidechain.iter().map(|key| {
            format!("{}: not used, because these settings listen to the main", printable(key))
        }));
    }
    let key = args.sidechain.as_deref().filter(|_| needs_key);
    require!(
        !args.fade_ahead || (settings.mode == Mode::Duck && !settings.unmask),
        "--fade-ahead is for Duck"
    );
    // Only `louder` hears more than the front pair. Its folding cannot come before resampling or
    // the filters, since it is not linear.
    let heard_channels = if settings.key_source == KeySource::Louder { usize::MAX } else { 2 };

    let (encoding, output_extension) = args.encoding.resolve(&args.files)?;
    let also_reads: Vec<&Path> =
        args.sidechain.iter().chain(&args.preset).map(PathBuf::as_path).collect();
    let batch = Batch { also_reads: &also_reads, ..Batch::new(&args.files, output_extension) };
    batch.run(report, |input, output| {
        let main = AudioReader::open(input)?;
        let mut key = key
            .map(|key| {
                AudioReader::open(key)?.first_channels(heard_channels).at_rate(main.sample_rate())
            })
            .transpose()?;
        let mut layout =
            Layout::new(main.channels(), key.as_ref().map_or(0, AudioReader::channels));
        layout.fades_ahead = args.fade_ahead;
        let engine = Engine::with_layout(main.sample_rate() as f32, layout, &settings);
        let mut engine = engine.with_context(|| main.name().to_owned())?;
        let stream = Stream {
            output,
            encoding,
            block_frames: args.block as usize,
            latency_frames: engine.latency_samples(),
        };
        let mut key_block = Block::new();
        stream.run(main, report, |block| {
            if let Some(key) = &mut key {
                key.read(block[0].len(), &mut key_block)?;
            }
            let sidechain: Vec<&[f32]> = key_block.iter().map(Vec::as_slice).collect();
            engine.process(
                &mut block.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
                &sidechain,
            );
            Ok(())
        })?;
        report.warn(key.iter().flat_map(AudioReader::warnings));
        Ok(())
    })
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
    crate::print(Preset::factory().iter().map(line).collect::<String>())
}
