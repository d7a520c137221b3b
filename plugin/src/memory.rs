//! Keeps the standalone's state in a file, as a host keeps the plugin's in a session.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::Result;
use trundle_save::{Output, printable};

use crate::params::TrundleParams;
use crate::state;

/// A program that is killed loses the edits of this long.
const INTERVAL: Duration = Duration::from_secs(1);

/// Dropping it saves a last time.
pub struct Memory(Option<(Sender<()>, JoinHandle<()>)>);

impl Memory {
    /// Loads `path` if it is there, and from then on saves to it whenever something has changed.
    pub fn new(path: PathBuf, params: Arc<TrundleParams>) -> Self {
        if path.is_file() && fs::read(&path).is_ok_and(|json| !state::load(&params, &json)) {
            let aside = path.with_extension("damaged");
            let _ = fs::rename(&path, &aside);
            eprintln!(
                "warning: {}: it is not a saved state, and is now {}",
                printable(&path),
                printable(aside)
            );
        }
        let ((stop, stopped), mut saved) = (channel(), state::save(&params).unwrap_or_default());
        let keep = move || {
            let mut goes_on = true;
            while goes_on {
                goes_on = stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout);
                if let Some(json) = state::save(&params).ok().filter(|json| *json != saved) {
                    if let Err(error) = write(&path, &json) {
                        return eprintln!(
                            "warning: the settings will not be remembered: {error:#}"
                        );
                    }
                    saved = json;
                }
            }
        };
        Self(Some((stop, std::thread::spawn(keep))))
    }
}

fn write(path: &Path, json: &str) -> Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    Output::write_whole(path, json.as_bytes())
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
