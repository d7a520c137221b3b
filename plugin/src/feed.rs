//! The one-way, lock-free path from the audio thread to the editor.
//!
//! The audio thread is never told whether an editor is open. Once nothing drains the ring it is
//! full, and from then on the engine skips all the work that only the display needs.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use ringbuf::traits::{Observer as _, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use trundle_dsp::{Contact, ScopeFrame};

/// 0.7 s at 48 kHz and 0.17 s at 192 kHz: several of the editor's frames, even slow ones.
const FRAMES: usize = 1 << 15;
const CONTACTS: usize = 1 << 11;

/// A frame, and the low bits of its position, by which the editor notices a gap.
pub type Stamped = (u32, ScopeFrame);

/// The highest magnitude since the editor last looked.
#[derive(Default)]
pub struct Peak(AtomicU32);

impl Peak {
    pub fn raise(&self, samples: &[f32]) {
        // Floats that are not negative sort as their bits do.
        self.0.fetch_max(trundle_dsp::peak(samples).to_bits(), Ordering::Relaxed);
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Ordering::Relaxed))
    }
}

/// The editor's ends of the rings.
pub struct Rings {
    pub frames: HeapCons<Stamped>,
    pub contacts: HeapCons<Contact>,
}

/// What the two threads share.
pub struct Feed {
    /// Locked by the editor alone.
    pub rings: Mutex<Rings>,
    pub input: [Peak; 2],
    pub output: [Peak; 2],
    /// Before the key's gain and filters.
    pub sidechain: Peak,
    pub sample_rate: AtomicCell<f32>,
    pub latency_samples: AtomicCell<u32>,
}

/// The audio thread's end.
pub struct Sender {
    frames: HeapProd<Stamped>,
    contacts: HeapProd<Contact>,
    pub feed: Arc<Feed>,
}

impl Default for Sender {
    fn default() -> Self {
        let (frames, contacts) = (HeapRb::new(FRAMES).split(), HeapRb::new(CONTACTS).split());
        let feed = Feed {
            rings: Mutex::new(Rings { frames: frames.1, contacts: contacts.1 }),
            input: Default::default(),
            output: Default::default(),
            sidechain: Peak::default(),
            sample_rate: AtomicCell::new(48_000.0),
            latency_samples: AtomicCell::new(0),
        };
        Self { frames: frames.0, contacts: contacts.0, feed: Arc::new(feed) }
    }
}

impl Sender {
    pub fn has_room(&self, frames: usize) -> bool {
        self.frames.vacant_len() >= frames
    }

    pub fn send_frames(&mut self, position: i64, frames: &[ScopeFrame]) {
        self.frames.push_iter(
            frames.iter().zip(position..).map(|(&frame, position)| (position as u32, frame)),
        );
    }

    pub fn send_contact(&mut self, contact: Contact) {
        // With the ring full, the display misses a point and nothing else is affected.
        let _ = self.contacts.try_push(contact);
    }
}
