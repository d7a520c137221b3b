//! Warnings and errors that name options. Each program spells those in its own way, as flags or as keywords.

use std::fmt;

/// An option or a command that a [`Message`] names.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Mention {
    /// An option, by its name in lower case with underscores.
    Option(&'static str),
    /// One that is on or off.
    Switch(&'static str, bool),
    /// One with a number.
    Number(&'static str, String),
    /// One with a word, or a number and its unit.
    Word(&'static str, String),
    /// What does the job, such as `duck`.
    Command(String),
}

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Text(String),
    Mention(Mention),
}

/// Text with [`Mention`]s in it. Text that came from a user is never taken for one.
///
/// ```
/// use trundle_dsp::{Mention, message};
///
/// let columns = 3;
/// let message = message!("it has {columns} columns; choose one with ", Mention::Option("column"));
/// assert_eq!(message.spelt(|_| "-c".to_owned()), "it has 3 columns; choose one with -c");
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Message(Vec<Part>);

/// Joins texts, mentions and messages into a [`Message`]. A literal is a format string.
#[macro_export]
macro_rules! message {
    (@one $text:literal) => { format!($text) };
    (@one $other:expr) => { $other };
    ($($part:expr),+ $(,)?) => { $crate::Message::default()$(.and($crate::message!(@one $part)))+ };
}

impl Message {
    /// This, and then `more`.
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// `items` with commas between them, and `last` before the last.
    pub fn list(items: impl IntoIterator<Item: Into<Self>>, last: &str) -> Self {
        let mut items = items.into_iter().peekable();
        let mut list = items.next().map(Into::into).unwrap_or_default();
        while let Some(item) = items.next() {
            let before = if items.peek().is_some() { ", ".to_owned() } else { format!(" {last} ") };
            list = list.and(before).and(item);
        }
        list
    }

    /// The text, with each mention as `spell` gives it.
    pub fn spelt(&self, spell: impl Fn(&Mention) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Mention(mention) => spell(mention),
        };
        self.0.iter().map(text).collect()
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        Self(vec![Part::Mention(mention)])
    }
}

/// For a program that has no spelling of its own.
impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.spelt(|mention| match mention {
            Mention::Option(name) | Mention::Switch(name, true) => format!("`{name}`"),
            Mention::Switch(name, false) => format!("`{name}` off"),
            Mention::Number(name, value) | Mention::Word(name, value) => {
                format!("`{name}` {value}")
            }
            Mention::Command(name) => format!("`{name}`"),
        }))
    }
}

impl std::error::Error for Message {}
