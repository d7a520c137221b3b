//! One instance in a host, as both formats share it.
//!
//! **Guards** against nice-plug's `process`, which hosts never reach. Besides its faults with
//! [buses](super::buses), it takes a mutex in every block, allocates when there are many events, and
//! posts each automated value to a worker thread. That thread dies if it meets an open editor or an
//! instance that has gone, and unloading then aborts the host (`NP/vst3/inner.rs:713`,
//! `event_loop/background_thread.rs:150`). **Can go** when its `process` does none of these.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use trundle_dsp::{Cue, Id, Layout, Listen, Lookahead};

use super::buses::{Buses, Scratch};
use super::position::{Position, Report};
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::processor::Processor;

/// After the delay has emptied, the band filter and the bells may ring for about this long.
const RING_MS: f32 = 250.0;

thread_local! {
    /// The framework makes its plugin with no arguments, so the parameters reach it here.
    static OFFER: Cell<Option<Arc<TrundleParams>>> = const { Cell::new(None) };
}

/// The parameters of the [`Hosted`] that is being made on this thread, if one is.
pub fn offered_params() -> Option<Arc<TrundleParams>> {
    OFFER.take()
}

/// A block's events, and the way out for its MIDI.
pub trait Events {
    /// Applies the changes that are due by `frame`, and gives `cue` the notes and moves of the transport
    /// that are. Returns the frame of the next event, which is later.
    fn apply(&mut self, frame: usize, cue: &mut dyn FnMut(Cue)) -> Option<usize>;

    fn send_midi(&mut self, frame: usize, message: [u8; 3]);
}

pub struct Hosted {
    pub params: Arc<TrundleParams>,
    pub feed: Arc<Feed>,
    /// The lookahead that the host compensates for. The sound keeps to it until the host knows of
    /// another, so that the track is never out of time.
    pub agreed_lookahead: AtomicCell<Lookahead>,
    /// A window has been tried, and could not be made.
    pub has_no_window: AtomicCell<bool>,
    /// What hosts call each parameter, by `Id as usize`.
    numbers: Box<[u32]>,
    /// The audio thread only tries it, and finds it taken only if the host activates during a block.
    audio: Mutex<(Processor, Box<Scratch>, Position)>,
}

impl Hosted {
    /// Makes an instance, and with `make_wrapper` the framework's wrapper of the same parameters.
    /// `number` asks the wrapper what hosts call the parameter at an index.
    pub fn new<T>(
        make_wrapper: impl FnOnce() -> T,
        number: impl Fn(&T, usize) -> u32,
    ) -> (Arc<Self>, T) {
        let params = Arc::<TrundleParams>::default();
        OFFER.set(Some(params.clone()));
        let wrapper = make_wrapper();
        let processor = Processor::new(params.clone());
        let hosted = Self {
            feed: processor.feed().clone(),
            agreed_lookahead: params.store.lookahead().into(),
            has_no_window: false.into(),
            params,
            numbers: (0..Id::ALL.len()).map(|index| number(&wrapper, index)).collect(),
            audio: Mutex::new((processor, Box::default(), Position::default())),
        };
        (Arc::new(hosted), wrapper)
    }

    pub fn number(&self, id: Id) -> u32 {
        self.numbers[id as usize]
    }

    pub fn find(&self, number: u32) -> Option<Id> {
        self.numbers.iter().position(|&known| known == number).map(|index| Id::ALL[index])
    }

    pub fn activate(&self, sample_rate: f32, layout: Layout) -> bool {
        let lookahead = self.params.store.lookahead();
        self.agreed_lookahead.store(lookahead);
        self.audio.lock().unwrap_or_else(PoisonError::into_inner).0.activate(
            sample_rate,
            layout,
            lookahead,
        )
    }

    pub fn reset(&self) {
        if let Ok(mut audio) = self.audio.try_lock() {
            audio.0.reset();
        }
    }

    /// How long the output outlasts a silent main, in samples; both formats take `u32::MAX` as for
    /// ever. It needs no audio to have run, and does not depend on the lookahead, because some hosts
    /// keep their first answer (`NP/vst3/wrapper.rs:1659` says 0 until then).
    pub fn tail(&self, sample_rate: f32) -> u32 {
        let is = |id: Id, value: u8| self.params.store.heard(id) == f32::from(value);
        // The key alone makes these outputs.
        if is(Id::Midi, 1)
            || is(Id::HitNotes, 1)
            || is(Id::Listen, Listen::Key as u8)
            || is(Id::Listen, Listen::Envelope as u8)
        {
            return u32::MAX;
        }
        (sample_rate * (Lookahead::Ms40.ms() + RING_MS) / 1000.0) as u32
    }

    /// Processes a block of any length, split at its events.
    ///
    /// # Safety
    /// Each channel of `buses` has `frames` samples.
    pub unsafe fn process(
        &self,
        buses: &Buses,
        frames: usize,
        report: Report,
        events: &mut impl Events,
    ) {
        let Ok(mut audio) = self.audio.try_lock() else {
            // SAFETY: the caller's.
            unsafe { buses.silence(0..frames) };
            events.apply(usize::MAX, &mut |_| {});
            return;
        };
        let (processor, scratch, position) = &mut *audio;
        let (lookahead, sample_rate) = (self.agreed_lookahead.load(), self.feed.sample_rate.load());
        let take = |cue: Cue, processor: &mut Processor, position: &mut Position| match cue {
            Cue::Transport(transport) => processor
                .cue(Cue::Transport(position.judge(Report { transport, ..report })), lookahead),
            _ => processor.cue(cue, lookahead),
        };
        // A block with no audio may say nothing of the song, and does not stop it.
        let frames = if buses.has_output() { frames } else { 0 };
        if frames > 0 {
            take(Cue::Transport(report.transport), processor, position);
        }
        let (mut start, mut next_event) = (0, Some(0));
        while start < frames {
            if next_event.is_some_and(|frame| frame <= start) {
                next_event = events.apply(start, &mut |cue| take(cue, processor, position));
            }
            let end = next_event.unwrap_or(frames).min(frames).min(start + Scratch::FRAMES);
            let work = |main: &mut [&mut [f32]], key: &[&[f32]]| {
                let send = |frame: usize, message| events.send_midi(start + frame, message);
                processor.process(main, key, lookahead, send);
            };
            // SAFETY: the piece lies within the block.
            unsafe { scratch.process(buses, start..end, work) };
            position.pass((end - start) as f64 / f64::from(sample_rate));
            start = end;
        }
        // What is timed past the end of the block still counts, as do values and notes that come with no audio.
        if next_event.is_some() {
            events.apply(usize::MAX, &mut |cue| take(cue, processor, position));
        }
    }
}
