//! LSP's sidechain compressors, hosted through LADSPA.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};

use anyhow::{Context, Result};
use libloading::Library;
use trundle_files::Block;
use trundle_tests::signal::{RATE, cut, padded};

const LABEL_START: &str = "http://lsp-plug.in/plugins/ladspa/";
/// The plugin's documented defaults where LADSPA's coarse hints cannot give them, and the sidechain
/// set to external.
const DEFAULTS: [(&str, f32); 5] = [
    ("Sidechain type", 2.0),
    ("Sidechain reactivity (ms)", 10.0),
    ("Attack time (ms)", 20.0),
    ("Attack threshold (G)", 0.063),
    ("Ratio", 4.0),
];

#[derive(Debug, Clone, Copy)]
pub enum Detector {
    Peak,
    /// Over this many ms.
    Rms(f32),
}

pub const DETECTORS: [Detector; 5] = [
    Detector::Peak,
    Detector::Rms(2.0),
    Detector::Rms(10.0),
    Detector::Rms(20.0),
    Detector::Rms(40.0),
];

#[repr(C)]
struct Hint {
    flags: c_int,
    range: [f32; 2],
}

/// `LADSPA_Descriptor`, with the fields that are not needed run together.
#[repr(C)]
struct Descriptor {
    _id: c_ulong,
    label: *const c_char,
    _properties: c_int,
    _credits: [*const c_char; 3],
    ports: c_ulong,
    _kinds: *const c_int,
    names: *const *const c_char,
    hints: *const Hint,
    _private: *mut c_void,
    instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> *mut c_void,
    connect: unsafe extern "C" fn(*mut c_void, c_ulong, *mut f32),
    activate: unsafe extern "C" fn(*mut c_void),
    run: unsafe extern "C" fn(*mut c_void, c_ulong),
    _optional: [*const c_void; 3],
    cleanup: unsafe extern "C" fn(*mut c_void),
}

impl Hint {
    fn default_value(&self) -> f32 {
        let [low, high] = self.range;
        let is_logarithmic = self.flags & 0x10 != 0 && low > 0.0;
        let between = |share: f32| {
            if is_logarithmic { low * (high / low).powf(share) } else { low + share * (high - low) }
        };
        match (self.flags >> 6) & 15 {
            step @ 1..=5 => between((step - 1) as f32 / 4.0),
            9 => 1.0,
            10 => 100.0,
            _ => 0.0,
        }
    }
}

pub struct Lsp {
    descriptor: &'static Descriptor,
    handle: *mut c_void,
    /// By port. The first six are audio: main, output and key, left and right.
    controls: Box<[f32]>,
}

impl Lsp {
    pub fn new(changes: &[(&str, f32)]) -> Result<Self> {
        Self::load(
            "sc_compressor_stereo",
            DEFAULTS.iter().chain(changes).map(|&(name, value)| (name.to_owned(), value)),
        )
    }

    /// Eight bands, each ducked by the sidechain, with its analysers off. Its classic mode adds no latency.
    pub fn multiband(is_classic: bool) -> Result<Self> {
        let mut ports = vec![("Compressor mode".to_owned(), f32::from(!is_classic))];
        for (side, end) in
            ["Left", "Right"].into_iter().flat_map(|side| [(side, "Input"), (side, "Output")])
        {
            ports.push((format!("{end} FFT graph enable {side}"), 0.0));
        }
        for band in 0..8 {
            if band > 0 {
                ports.push((format!("Compression band enable {band}"), 1.0));
                ports.push((format!("Split frequency {band} (Hz)"), 45.0 * 2.1f32.powi(band)));
            }
            ports.extend([
                (format!("External sidechain enable {band}"), 1.0),
                (format!("Sidechain reactivity {band} (ms)"), 10.0),
                (format!("Attack threshold {band} (G)"), 0.01),
                (format!("Attack time {band} (ms)"), 5.0),
                (format!("Ratio {band}"), 4.0),
            ]);
        }
        Self::load("sc_mb_compressor_stereo", ports.into_iter())
    }

    fn load(label: &str, changes: impl Iterator<Item = (String, f32)>) -> Result<Self> {
        let files = std::fs::read_dir("/usr/lib/ladspa")
            .context("LSP's LADSPA plugins are not installed")?
            .flatten();
        let path = files
            .map(|file| file.path())
            .find(|path| path.to_string_lossy().contains("lsp-plugins"))
            .context("LSP is not installed")?;
        // SAFETY: this follows ladspa.h. The library is never unloaded, and `controls` never moves.
        unsafe {
            let list = *Box::leak(Box::new(Library::new(path)?))
                .get::<unsafe extern "C" fn(c_ulong) -> *const Descriptor>(
                b"ladspa_descriptor",
            )?;
            let descriptor = (0..)
                .map_while(|index| list(index).as_ref())
                .find(|plugin| {
                    CStr::from_ptr(plugin.label).to_string_lossy().strip_prefix(LABEL_START)
                        == Some(label)
                })
                .context("LSP lacks the compressor")?;
            let ports = 0..descriptor.ports as usize;
            let mut controls: Box<[f32]> =
                ports.clone().map(|port| (*descriptor.hints.add(port)).default_value()).collect();
            for (name, value) in changes {
                let port = ports.clone().find(|&port| {
                    CStr::from_ptr(*descriptor.names.add(port)).to_bytes() == name.as_bytes()
                });
                controls[port.with_context(|| format!("LSP has no port {name}"))?] = value;
            }
            let handle = (descriptor.instantiate)(descriptor, RATE as c_ulong);
            controls
                .iter_mut()
                .zip(0..)
                .for_each(|(control, port)| (descriptor.connect)(handle, port, control));
            (descriptor.activate)(handle);
            Ok(Self { descriptor, handle, controls })
        }
    }

    /// 4:1, with a knee that reaches `knee_db` to either side of the threshold.
    pub fn ducker(
        [threshold_db, knee_db]: [f32; 2],
        detector: Detector,
        lookahead_ms: f32,
        attack_ms: f32,
        release_ms: f32,
    ) -> Result<Self> {
        let (mode, window_ms) = match detector {
            Detector::Peak => (0.0, 10.0),
            Detector::Rms(window_ms) => (1.0, window_ms),
        };
        Self::new(&[
            ("Attack threshold (G)", trundle_dsp::db_to_gain(threshold_db)),
            ("Knee (G)", trundle_dsp::db_to_gain(-knee_db)),
            ("Sidechain mode", mode),
            ("Sidechain reactivity (ms)", window_ms),
            ("Sidechain lookahead (ms)", lookahead_ms),
            ("Attack time (ms)", attack_ms),
            ("Release time (ms)", release_ms),
        ])
    }

    /// A whole signal, with the latency taken out.
    pub fn render(&mut self, main: &Block, key: &Block) -> Block {
        let [mut padded_main, mut key, mut output] =
            [main, key, main].map(|block| padded(block, RATE / 10));
        self.process(&mut padded_main, &mut key, &mut output);
        // It reports the latency on its last port, once it has run.
        let latency = self.controls[self.controls.len() - 1] as usize;
        cut(&output, latency..latency + main[0].len())
    }

    /// One stereo block.
    pub fn process(&mut self, main: &mut Block, key: &mut Block, output: &mut Block) {
        let frames = main[0].len() as c_ulong;
        // SAFETY: the six buffers are of one length, and outlive the call.
        unsafe {
            for (channel, port) in main.iter_mut().chain(output).chain(key).zip(0..) {
                (self.descriptor.connect)(self.handle, port, channel.as_mut_ptr());
            }
            (self.descriptor.run)(self.handle, frames);
        }
    }
}

impl Drop for Lsp {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.descriptor.cleanup)(self.handle) }
    }
}
