//! Faults in how something was asked for, as opposed to faults in a file, and how a program words any fault.

use std::fmt;

use trundle_dsp::{Mention, Message};

/// Such a fault, in words.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Returns a [`Usage`] error unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        anyhow::ensure!($condition, $crate::Usage(format!($($message)+)))
    };
}

/// Such a fault, with the options that it is about.
#[derive(Debug)]
#[non_exhaustive]
pub struct Misuse(pub Message);

impl From<Message> for Misuse {
    fn from(message: Message) -> Self {
        Self(message)
    }
}

impl fmt::Display for Misuse {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Misuse {}

/// Returns a [`Misuse`] with these parts of a message unless the condition holds.
macro_rules! insist {
    ($condition:expr, $($part:tt)+) => {
        anyhow::ensure!($condition, $crate::Misuse(trundle_dsp::message!($($part)+)))
    };
}
pub(crate) use insist;

/// `error` and its causes on one line, with each option as `spell` gives it.
pub fn spelt(error: &anyhow::Error, spell: impl Fn(&Mention) -> String) -> String {
    let text = |cause: &(dyn std::error::Error + 'static)| {
        let message = cause.downcast_ref().or(cause.downcast_ref().map(|Misuse(message)| message));
        message.map_or_else(|| cause.to_string(), |message: &Message| message.spelt(&spell))
    };
    error.chain().map(text).collect::<Vec<_>>().join(": ")
}
