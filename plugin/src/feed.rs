//! The one-way, lock-free path from the audio thread to the editor.
//!
//! The first editor makes the rings, so an instance that is never opened has none. The audio thread is not
//! told when an editor closes. Once nothing drains the ring it is full, and from then on the engine skips
//! all the work that only the display needs.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crossbeam::atomic::AtomicCell;
use ringbuf::traits::{Observer as _, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use trundle_dsp::{Contact, Found, Hit, ScopeFrame, SoundFrame, Sweep, Transport, band_centres_hz};

use crate::loudness::Readings;

/// 0.7 s at 48 kHz and 0.17 s at 192 kHz: several of the editor's frames, even slow ones.
const FRAMES: usize = 1 << 15;
const CONTACTS: usize = 1 << 11;

const MARKS: usize = 64;
const SWEEPS: usize = 256;
const FINDINGS: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct Frame {
    /// The low bits of its position, by which the editor notices a gap.
    pub stamp: u32,
    /// Its gain is the one that is heard, after the mix and the bypass.
    pub scope: ScopeFrame,
    pub sound: SoundFrame,
}

/// The highest magnitude since the editor last looked.
#[derive(Default)]
pub struct Peak(AtomicU32);

impl Peak {
    pub fn raise(&self, samples: &[f32]) {
        // Floats that are not negative sort as their bits do.
        self.0.fetch_max(trundle_dsp::peak(samples).to_bits(), Ordering::Relaxed);
    }

    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Ordering::Relaxed))
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Ordering::Relaxed))
    }
}

/// The editor's ends of the rings.
pub struct Rings {
    pub frames: HeapCons<Frame>,
    pub contacts: HeapCons<Contact>,
    /// The transport, now and then, with the stamp of its frame.
    pub marks: HeapCons<(u32, Transport)>,
    pub findings: HeapCons<Found>,
    pub sweeps: HeapCons<Sweep>,
    pub passed_over: HeapCons<Hit>,
    /// The key before its gain and filters: the loudest of its odd channels, and of its even ones.
    pub raw_key: HeapCons<[f32; 2]>,
}

/// The audio thread's.
struct Inlets {
    frames: HeapProd<Frame>,
    contacts: HeapProd<Contact>,
    marks: HeapProd<(u32, Transport)>,
    findings: HeapProd<Found>,
    sweeps: HeapProd<Sweep>,
    passed_over: HeapProd<Hit>,
    raw_key: HeapProd<[f32; 2]>,
}

const _: () = assert!(AtomicCell::<Option<Box<Inlets>>>::is_lock_free());

/// What the two threads share.
pub struct Feed {
    /// Locked by the editor alone.
    rings: OnceLock<Mutex<Rings>>,
    /// Their other ends, until the audio thread takes them.
    inlets: AtomicCell<Option<Box<Inlets>>>,
    pub input: [Peak; 2],
    pub output: [Peak; 2],
    /// The highest output, if it has passed full scale. The editor keeps it here, to outlast its window.
    pub clipped: Peak,
    /// Before the key's gain and filters.
    pub sidechain: Peak,
    /// What the ceiling takes, in dB.
    pub limited: Peak,
    pub loudness: Readings,
    /// Unmask's, in dB.
    pub cuts: Box<[Peak]>,
    pub is_playing: AtomicBool,
    /// The number of the last MIDI note that came in; over 127 until one has.
    pub last_note: AtomicCell<u8>,
    pub sample_rate: AtomicCell<f32>,
    pub latency_samples: AtomicCell<u32>,
}

impl Feed {
    /// For the editor alone.
    pub fn rings(&self) -> MutexGuard<'_, Rings> {
        let make = || {
            let (frames, contacts) = (HeapRb::new(FRAMES).split(), HeapRb::new(CONTACTS).split());
            let (marks, sweeps) = (HeapRb::new(MARKS).split(), HeapRb::new(SWEEPS).split());
            let findings = HeapRb::new(FINDINGS).split();
            let (passed_over, raw_key) = (HeapRb::new(SWEEPS).split(), HeapRb::new(FRAMES).split());
            let inlets = Inlets {
                frames: frames.0,
                contacts: contacts.0,
                marks: marks.0,
                findings: findings.0,
                sweeps: sweeps.0,
                passed_over: passed_over.0,
                raw_key: raw_key.0,
            };
            self.inlets.store(Some(Box::new(inlets)));
            Mutex::new(Rings {
                frames: frames.1,
                contacts: contacts.1,
                marks: marks.1,
                findings: findings.1,
                sweeps: sweeps.1,
                passed_over: passed_over.1,
                raw_key: raw_key.1,
            })
        };
        self.rings.get_or_init(make).lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The audio thread's end. What does not fit is dropped: the display misses it, and nothing else is affected.
pub struct Sender {
    inlets: Option<Box<Inlets>>,
    last_mark: u32,
    pub feed: Arc<Feed>,
}

impl Default for Sender {
    fn default() -> Self {
        let feed = Feed {
            rings: OnceLock::new(),
            inlets: AtomicCell::new(None),
            input: Default::default(),
            output: Default::default(),
            clipped: Peak::default(),
            sidechain: Peak::default(),
            limited: Peak::default(),
            loudness: Readings::default(),
            cuts: band_centres_hz().map(|_| Peak::default()).collect(),
            is_playing: false.into(),
            last_note: u8::MAX.into(),
            sample_rate: AtomicCell::new(48_000.0),
            latency_samples: AtomicCell::new(0),
        };
        Self { inlets: None, last_mark: u32::MAX / 2, feed: Arc::new(feed) }
    }
}

impl Sender {
    pub fn has_room(&mut self, frames: usize) -> bool {
        if self.inlets.is_none() {
            self.inlets = self.feed.inlets.take();
        }
        self.inlets.as_ref().is_some_and(|inlets| inlets.frames.vacant_len() >= frames)
    }

    pub fn send_frames(&mut self, frames: impl Iterator<Item = Frame>) {
        self.inlets.as_mut().map(|inlets| inlets.frames.push_iter(frames));
    }

    /// Sends few enough that their ring lasts as long as the frames'.
    pub fn send_mark(&mut self, stamp: u32, transport: Transport) {
        if stamp.wrapping_sub(self.last_mark) as usize >= FRAMES / MARKS {
            self.last_mark = stamp;
            self.inlets.as_mut().map(|inlets| inlets.marks.try_push((stamp, transport)));
        }
    }

    pub fn send_found(&mut self, found: Found) {
        self.inlets.as_mut().map(|inlets| inlets.findings.try_push(found));
    }

    pub fn send_sweep(&mut self, sweep: Sweep) {
        self.inlets.as_mut().map(|inlets| inlets.sweeps.try_push(sweep));
    }

    pub fn send_passed_over(&mut self, hit: Hit) {
        self.inlets.as_mut().map(|inlets| inlets.passed_over.try_push(hit));
    }

    /// Mono counts as two channels alike.
    pub fn send_raw_key(&mut self, channels: &[impl AsRef<[f32]>], frames: usize) {
        let loudest = |frame: usize, first: usize| {
            let own = channels.iter().skip(first.min(channels.len().saturating_sub(1))).step_by(2);
            let samples = own.filter_map(|channel| channel.as_ref().get(frame).copied());
            samples
                .fold(0.0f32, |most, sample| if sample.abs() > most.abs() { sample } else { most })
        };
        let frames = (0..frames).map(|frame| [loudest(frame, 0), loudest(frame, 1)]);
        self.inlets.as_mut().map(|inlets| inlets.raw_key.push_iter(frames));
    }

    pub fn send_contact(&mut self, contact: Contact) {
        self.inlets.as_mut().map(|inlets| inlets.contacts.try_push(contact));
    }
}
