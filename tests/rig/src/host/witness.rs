//! Keeps what the plugin has told its host, and each rule that it has broken.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard};
use std::thread::ThreadId;

thread_local! {
    /// A test may play audio on its main thread, which for that time counts as the audio thread.
    static IS_AUDIO: Cell<bool> = const { Cell::new(false) };
}

/// Recording an edit allocates nothing, since CLAP's come on the audio thread.
#[derive(Default)]
pub struct Testimony {
    /// Requests to take up a new latency.
    pub restarts: u32,
    /// The parameters whose gestures have begun and not ended.
    pub held: Vec<u32>,
    pub finished_gestures: u32,
    /// A parameter's number and its value.
    pub last_edit: Option<(u32, f64)>,
    /// The last size that the editor asked for.
    pub asked_size: Option<[u32; 2]>,
    /// The plugin has said that its editor is gone. Only CLAP can.
    pub is_editor_closed: bool,
    /// The parameter whose menu the host has been asked to open, and where.
    pub menu: Option<(u32, [i32; 2])>,
    faults: Vec<String>,
}

pub struct Witness {
    main_thread: ThreadId,
    heard: Mutex<Testimony>,
}

impl Default for Witness {
    fn default() -> Self {
        let heard = Testimony { held: Vec::with_capacity(64), ..Testimony::default() };
        Self { main_thread: std::thread::current().id(), heard: Mutex::new(heard) }
    }
}

impl Witness {
    pub fn as_audio_thread<T>(work: impl FnOnce() -> T) -> T {
        IS_AUDIO.set(true);
        let result = work();
        IS_AUDIO.set(false);
        result
    }

    pub fn is_audio_thread() -> bool {
        IS_AUDIO.get()
    }

    pub fn is_main_thread(&self) -> bool {
        !IS_AUDIO.get() && std::thread::current().id() == self.main_thread
    }

    pub fn heard(&self) -> MutexGuard<'_, Testimony> {
        self.heard.lock().unwrap()
    }

    /// A panic could not cross the plugin, so the fault waits for [`check`](Self::check).
    pub fn require(&self, is_kept: bool, fault: &str) {
        if !is_kept {
            self.heard().faults.push(fault.to_owned());
        }
    }

    pub fn require_main_thread(&self, call: &str) {
        if !self.is_main_thread() {
            self.require(false, &format!("{call} came off the main thread"));
        }
    }

    #[track_caller]
    pub fn check(&self) {
        let mut faults = std::mem::take(&mut self.heard().faults);
        faults.dedup();
        assert!(faults.is_empty(), "the plugin broke its format's rules: {faults:?}");
    }

    pub fn begin_edit(&self, number: u32) {
        let is_held = self.heard().held.contains(&number);
        self.require(!is_held, "a gesture began twice");
        self.heard().held.push(number);
    }

    pub fn edit(&self, number: u32, value: f64) {
        let is_held = self.heard().held.contains(&number);
        self.require(is_held, "an edit came outside a gesture");
        self.heard().last_edit = Some((number, value));
    }

    pub fn end_edit(&self, number: u32) {
        let is_held = self.heard().held.contains(&number);
        self.require(is_held, "a gesture ended that had not begun");
        let mut heard = self.heard();
        heard.held.retain(|&held| held != number);
        heard.finished_gestures += 1;
    }
}
