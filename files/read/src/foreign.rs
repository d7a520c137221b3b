//! The error by which a reader hands a file on.

use crate::Opened;

pub(super) enum Foreign {
    /// What it is, such as "WavPack".
    Named(String),
    /// Why it could not be read.
    Unread(String),
    Unknown,
    /// It has several audio tracks, and only ffmpeg can tell which is the default.
    Unchosen,
    /// It has been opened, and will do if there is no ffmpeg.
    Doubtful(Box<std::sync::Mutex<Opened>>),
}

impl std::fmt::Display for Foreign {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Named(name) => write!(formatter, "it is {name}"),
            Self::Unchosen => formatter.write_str("it has several audio tracks"),
            Self::Unread(cause) => formatter.write_str(cause),
            Self::Unknown | Self::Doubtful(_) => {
                formatter.write_str("it is not audio in a format that Trundle knows")
            }
        }
    }
}

impl std::fmt::Debug for Foreign {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Foreign {}
