//! Standard error and the exit status.

use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU8, Ordering};

use anyhow::Result;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use trundle_dsp::{Mention, Message};
use trundle_files::{Audio, AudioReader, Misuse, spelt};
pub use trundle_files::{Usage, require};

/// The status that shells give a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// How the command line spells what the library's messages name.
fn as_flag(mention: &Mention) -> String {
    let flag = |name: &str| {
        format!("--{}", if name == "key" { "sidechain" } else { name }.replace('_', "-"))
    };
    match mention {
        Mention::Option(name) | Mention::Switch(name, true) => flag(name),
        Mention::Switch(name, false) => flag(name) + "=off",
        Mention::Number(name, value) | Mention::Word(name, value) => {
            format!("{} {value}", flag(name))
        }
        Mention::Command(name) => format!("`trundle {name}`"),
        other => Message::from(other.clone()).to_string(),
    }
}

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

    fn say(&self, kind: &str, message: Message) {
        self.line(&format!("{kind}: {}", message.spelt(as_flag)));
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item: Into<Message>>) {
        warnings.into_iter().for_each(|warning| self.say("warning", warning.into()));
    }

    pub fn note(&self, notes: impl IntoIterator<Item: Into<Message>>) {
        notes.into_iter().for_each(|note| self.say("note", note.into()));
    }

    /// Says all that `reader` has to say.
    pub fn on_reading(&self, reader: &AudioReader) {
        self.note(reader.notes());
        self.warn(reader.messages());
    }

    pub fn error(&self, error: &anyhow::Error) {
        self.line(&format!("error: {}", spelt(error, as_flag)));
        let is_usage = error.is::<Usage>() || error.is::<Misuse>();
        self.status.fetch_max(if is_usage { 2 } else { 1 }, Ordering::Relaxed);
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
