//! Plays the demo or two files round and round, in place of the inputs.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use anyhow::{Result, ensure};
use crossbeam::atomic::AtomicCell;
use trundle_dsp::Demo;
use trundle_plugin::{Input, Player, Source};
use trundle_read::AudioReader;
use trundle_save::{Block, fold_to_stereo, input_name, printable};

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
/// Zero if none was asked for.
static TEMPO: AtomicCell<f64> = AtomicCell::new(0.0);
/// Zero until the plugin is active, then one more for each block.
static HEARTBEAT: AtomicU64 = AtomicU64::new(0);

/// Sets what every `Looper` plays, once it has seen that the files open.
pub fn choose(material: Material, tempo: Option<f64>) -> Result<()> {
    if let Material::Files { main, key } = &material {
        for path in [main, key].into_iter().flatten() {
            open(path)?;
        }
    }
    MATERIAL.get_or_init(|| material);
    TEMPO.store(tempo.unwrap_or(0.0));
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

/// What one input loops. With no channels it is live.
#[derive(Default)]
struct Tape {
    samples: Block,
    name: String,
}

/// Passes tapes to the audio thread, which swaps each for the one that it has and so frees nothing.
#[derive(Default)]
struct Deck {
    sample_rate: AtomicCell<f32>,
    /// These are by input. A slot says whether its tape is still to be played.
    slots: [Mutex<(Block, bool)>; 2],
    names: [Mutex<String>; 2],
    /// Counts the requests, so that a slow load does not replace a later one.
    requests: [AtomicU64; 2],
    outcome: Mutex<Option<Result<String, String>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Deck {
    fn put(&self, input: Input, tape: Tape) {
        *lock(&self.names[input as usize]) = tape.name;
        *lock(&self.slots[input as usize]) = (tape.samples, true);
    }
}

struct Remote(Arc<Deck>);

impl Player for Remote {
    fn playing(&self, input: Input) -> String {
        lock(&self.0.names[input as usize]).clone()
    }

    fn play(&self, input: Input, file: Option<&Path>) {
        let (deck, file) = (self.0.clone(), file.map(Path::to_owned));
        let request = deck.requests[input as usize].fetch_add(1, Ordering::Relaxed) + 1;
        std::thread::spawn(move || {
            let tape = load(file.as_deref(), deck.sample_rate.load());
            if deck.requests[input as usize].load(Ordering::Relaxed) == request {
                let outcome = tape.map(|tape| {
                    let news = format!("{input:?}: {}.", tape.name);
                    deck.put(input, tape);
                    news
                });
                *lock(&deck.outcome) = Some(outcome.map_err(|error| format!("{error:#}")));
            }
        });
    }

    fn take_outcome(&self) -> Option<Result<String, String>> {
        lock(&self.0.outcome).take()
    }
}

#[derive(Default)]
pub struct Looper {
    deck: Arc<Deck>,
    /// The main and the key.
    loops: [Block; 2],
    /// Frames played since a loop last changed. Each wraps at its own length.
    position: u64,
    has_restarted: bool,
}

fn open(path: &Path) -> Result<AudioReader> {
    ensure!(
        !trundle_save::is_standard_stream(path) && (path.is_file() || !path.exists()),
        "{}: only a file can be looped",
        input_name(path)
    );
    AudioReader::open(path)
}

fn load(path: Option<&Path>, sample_rate: f32) -> Result<Tape> {
    let Some(path) = path else {
        return Ok(Tape { samples: Block::new(), name: "Live input".to_owned() });
    };
    let mut reader = open(path)?.at_rate(sample_rate as u32)?;
    let mut audio = reader.read_all(MOST_SAMPLES)?;
    ensure!(audio.frames() > 0, "{}: it holds no audio", reader.name());
    reader.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    fold_to_stereo(&mut audio.channels);
    Ok(Tape { samples: audio.channels, name: printable(path.file_name().unwrap_or_default()) })
}

impl Source for Looper {
    fn activate(&mut self, sample_rate: f32) -> bool {
        HEARTBEAT.fetch_add(1, Ordering::Relaxed);
        // A new lookahead activates it again, which must not undo a choice made in the window.
        if self.deck.sample_rate.swap(sample_rate) == sample_rate {
            return true;
        }
        let tapes = match MATERIAL.get() {
            Some(Material::Files { main, key }) => load(main.as_deref(), sample_rate)
                .and_then(|main| Ok([main, load(key.as_deref(), sample_rate)?])),
            Some(Material::Demo) | None => {
                let Demo { main, key } = Demo::new(sample_rate);
                Ok([(main.into(), "Demo bass and pad"), (vec![key], "Demo kick")]
                    .map(|(samples, name)| Tape { samples, name: name.to_owned() }))
            }
        };
        let put = |tapes: [Tape; 2]| {
            [Input::Main, Input::Key]
                .into_iter()
                .zip(tapes)
                .for_each(|(input, tape)| self.deck.put(input, tape))
        };
        tapes.map(put).inspect_err(|error| eprintln!("error: {error:#}")).is_ok()
    }

    fn fill(&mut self, main: &mut [&mut [f32]], sidechain: &mut [&mut [f32]]) {
        HEARTBEAT.fetch_add(1, Ordering::Relaxed);
        for (looped, slot) in self.loops.iter_mut().zip(&self.deck.slots) {
            if let Ok((tape, is_new @ true)) = slot.try_lock().as_deref_mut() {
                std::mem::swap(looped, tape);
                *is_new = false;
                self.position = 0;
                self.has_restarted = true;
            }
        }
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

    fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.has_restarted)
    }

    fn tempo(&self) -> Option<f64> {
        Some(TEMPO.load()).filter(|&tempo| tempo > 0.0)
    }

    fn player(&self) -> Option<Arc<dyn Player>> {
        Some(Arc::new(Remote(self.deck.clone())))
    }

    fn memory(&self) -> Option<PathBuf> {
        match std::env::var_os("TRUNDLE_STANDALONE") {
            Some(path) => Some(path).filter(|path| !path.is_empty()).map(PathBuf::from),
            None => Some(dirs::config_dir()?.join("Trundle").join("standalone.json")),
        }
    }
}
