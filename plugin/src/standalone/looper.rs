//! Plays the demo or two files round and round, in place of the inputs.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Result, ensure};
use trundle_dsp::Demo;
use trundle_files::{AudioReader, Block, fold_to_stereo, input_name};
use trundle_plugin::Source;

/// 45 minutes of stereo at 48 kHz, in 1 GB.
const MOST_SAMPLES: usize = 1 << 28;
/// A back end that has asked for no audio for this long has died.
const PATIENCE: Duration = Duration::from_secs(5);

/// What to loop. An input without a file stays live.
pub enum Material {
    Demo,
    Files { main: Option<PathBuf>, key: Option<PathBuf> },
}

// The framework makes the plugin itself, so these cannot be passed to it.
static MATERIAL: OnceLock<Material> = OnceLock::new();
/// Zero until the plugin is active, then one more for each block.
static HEARTBEAT: AtomicU64 = AtomicU64::new(0);

/// Sets what every `Looper` plays, once it has seen that the files open.
pub fn choose(material: Material) -> Result<()> {
    if let Material::Files { main, key } = &material {
        for path in [main, key].into_iter().flatten() {
            AudioReader::open(path)?;
            ensure!(path.is_file(), "{}: only a file can be looped", input_name(path));
        }
    }
    MATERIAL.get_or_init(|| material);
    Ok(())
}

/// Ends the program if the audio stops. The framework would leave a silent window open.
pub fn watch_back_end(name: String) {
    std::thread::spawn(move || {
        let mut last = 0;
        loop {
            std::thread::sleep(PATIENCE);
            let beats = HEARTBEAT.load(Ordering::Relaxed);
            if beats > 0 && beats == std::mem::replace(&mut last, beats) {
                eprintln!("error: the {name} back end has stopped passing audio");
                std::process::exit(1);
            }
        }
    });
}

#[derive(Default)]
pub struct Looper {
    /// The main and the key; no channels for one that stays live.
    loops: [Block; 2],
    /// Frames played. Each loop wraps at its own length.
    position: u64,
}

fn load(path: Option<&Path>, sample_rate: f32) -> Result<Block> {
    let Some(path) = path else { return Ok(Block::new()) };
    let mut reader = AudioReader::open(path)?.at_rate(sample_rate as u32)?;
    let mut audio = reader.read_all(MOST_SAMPLES)?;
    ensure!(audio.frames() > 0, "{}: it holds no audio", reader.name());
    reader.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    fold_to_stereo(&mut audio.channels);
    Ok(audio.channels)
}

impl Source for Looper {
    fn activate(&mut self, sample_rate: f32) -> bool {
        let loops = match MATERIAL.get() {
            Some(Material::Files { main, key }) => load(main.as_deref(), sample_rate)
                .and_then(|main| Ok([main, load(key.as_deref(), sample_rate)?])),
            Some(Material::Demo) | None => {
                let Demo { main, key } = Demo::new(sample_rate);
                Ok([main.into(), vec![key]])
            }
        };
        HEARTBEAT.store(1, Ordering::Relaxed);
        loops
            .map(|loops| self.loops = loops)
            .inspect_err(|error| eprintln!("error: {error:#}"))
            .is_ok()
    }

    fn fill(&mut self, main: &mut [&mut [f32]], sidechain: &mut [&mut [f32]]) {
        HEARTBEAT.fetch_add(1, Ordering::Relaxed);
        let frames = main.first().map_or(0, |channel| channel.len());
        let play = |input: &mut [&mut [f32]], looped: &Block| {
            for (channel, samples) in input.iter_mut().zip(looped.iter().cycle()) {
                let rest = &samples[(self.position % samples.len() as u64) as usize..];
                channel
                    .iter_mut()
                    .zip(rest.iter().chain(samples.iter().cycle()))
                    .for_each(|(out, sample)| *out = *sample);
            }
        };
        play(main, &self.loops[0]);
        play(sidechain, &self.loops[1]);
        self.position += frames as u64;
    }
}
