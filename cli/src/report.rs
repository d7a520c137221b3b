//! Standard error and the exit status.

use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU8, Ordering};

use anyhow::Result;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use trundle_files::{Audio, AudioReader};
pub use trundle_files::{Usage, require};

/// The status that shells give a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Shared by all jobs. Its bars are drawn only on a terminal.
pub struct Report {
    bars: MultiProgress,
    status: AtomicU8,
}

impl Report {
    pub fn new() -> Self {
        // A decoder that panics on a damaged file is caught, and reported in one line.
        let default_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !trundle_files::is_decoding() {
                default_hook(panic);
            }
        }));
        // This fails if a signal is being ignored, as under `nohup`, and they are then left as they are.
        let _ = ctrlc::try_set_handler(|| {
            let _held = trundle_files::remove_unfinished();
            std::process::exit(INTERRUPTED);
        });
        Self { bars: MultiProgress::new(), status: AtomicU8::new(0) }
    }

    pub fn line(&self, line: &str) {
        // With standard error closed, there is nowhere left to complain.
        let _ = self.bars.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        warnings.into_iter().for_each(|warning| self.line(&format!("warning: {warning}")));
    }

    pub fn note(&self, notes: impl IntoIterator<Item = String>) {
        notes.into_iter().for_each(|note| self.line(&format!("note: {note}")));
    }

    /// Says all that `reader` has to say.
    pub fn on_reading(&self, reader: &AudioReader) {
        self.note(reader.notes());
        self.warn(reader.warnings());
    }

    pub fn error(&self, error: &anyhow::Error) {
        self.line(&format!("error: {error:#}"));
        self.status.fetch_max(if error.is::<Usage>() { 2 } else { 1 }, Ordering::Relaxed);
    }

    pub fn exit_code(&self) -> ExitCode {
        self.status.load(Ordering::Relaxed).into()
    }

    /// A bar, or a spinner if the length is unknown. It goes when it is dropped.
    pub fn bar(&self, label: &str, length: Option<u64>) -> ProgressBar {
        let (bar, template) = match length {
            Some(length) => {
                (ProgressBar::new(length), "{bar:30} {percent:>3} % {eta:>4} {wide_msg}")
            }
            None => (ProgressBar::no_length(), "{spinner} {elapsed:>4} {wide_msg}"),
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        self.bars.add(
            bar.with_style(style)
                .with_message(label.to_owned())
                .with_finish(ProgressFinish::AndClear),
        )
    }

    /// Reads a whole recording, and returns it with a spinner for the work on it.
    pub fn load(&self, reader: &mut AudioReader) -> Result<(Audio, ProgressBar)> {
        let spinner = self.bar(reader.name(), None);
        if !spinner.is_hidden() {
            spinner.enable_steady_tick(std::time::Duration::from_millis(100));
        }
        let audio = reader.read_all(Audio::MOST_SAMPLES)?;
        self.on_reading(reader);
        Ok((audio, spinner))
    }
}
