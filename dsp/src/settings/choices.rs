//! The settings that take one of a few named values.

use std::str::FromStr;

use super::parameter::Choice;
use crate::{Error, Id};

/// A field of the settings, as the `f32` that hosts and files deal in.
pub(super) trait Value {
    fn to_f32(self) -> f32;
    /// `value` is in range.
    fn from_f32(value: f32) -> Self;
}

macro_rules! plain_value {
    ($type:ty, $from:expr) => {
        impl Value for $type {
            fn to_f32(self) -> f32 {
                self.into()
            }
            fn from_f32(value: f32) -> Self {
                $from(value)
            }
        }
    };
}
plain_value!(f32, |value| value);
plain_value!(u8, |value| value as u8);
plain_value!(bool, |value| value != 0.0);

macro_rules! choices {
    ($($(#[$attribute:meta])+ $name:ident { $($variant:ident $id:literal $label:literal $help:literal,)+ })+) => {$(
        $(#[$attribute])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = $help] $variant,)+
        }

        impl $name {
            /// Every value, in the order of their indices.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub(super) const CHOICES: &[Choice] = &[$(Choice { id: $id, label: $label, help: $help }),+];
        }

        impl Value for $name {
            fn to_f32(self) -> f32 {
                f32::from(self as u8)
            }
            fn from_f32(value: f32) -> Self {
                Self::ALL[value as usize]
            }
        }
    )+};
}
pub(super) use choices;

choices! {
    /// What the engine does to the main.
    Mode {
        Duck "duck" "Duck" "Turns the main down while the key is over the threshold.",
        Follow "follow" "Follow" "Gives the main the key's envelope in place of its own.",
        Flatten "flatten" "Flatten" "Levels the main toward a target.",
    }
    /// How far the detector sees ahead, which is also the latency.
    Lookahead {
        Ms0 "0" "0 ms" "No latency.",
        Ms5 "5" "5 ms" "The least that gets the gain down before a transient.",
        Ms10 "10" "10 ms" "Enough for voices and most instruments.",
        Ms20 "20" "20 ms" "Enough for kicks and most bass.",
        Ms40 "40" "40 ms" "Room for a softer attack, and the closest fit on the lowest bass.",
    }
    /// Where the key comes from.
    KeyInput {
        Sidechain "sidechain" "Sidechain" "The second input.",
        Main "main" "Main" "The main itself.",
    }
    /// Which part of a stereo key the detector hears.
    KeySource {
        Louder "louder" "Louder" "Both channels; when they are linked, whichever is louder.",
        Left "left" "Left" "The left channel.",
        Right "right" "Right" "The right channel.",
        Mid "mid" "Mid" "Half the sum of the channels.",
        Side "side" "Side" "Half their difference.",
    }
    /// Which half of the wave a frontier rests on.
    Side {
        Both "both" "Both" "Both halves of the wave, whichever is further from zero.",
        Upper "upper" "Upper" "Only the half of the wave above zero.",
        Lower "lower" "Lower" "Only the half of the wave below zero.",
    }
    /// Which part of a stereo main the gain acts on.
    Channels {
        Stereo "stereo" "Left/right" "Left and right.",
        Mid "mid" "Mid only" "What the channels share.",
        Side "side" "Side only" "What differs between them.",
    }
    /// What comes out.
    Listen {
        Processed "processed" "Processed" "The main, processed.",
        Key "key" "Key" "The key as the detector hears it.",
        Delta "delta" "Delta" "What the processing takes away.",
        Envelope "envelope" "Envelope" "The envelope, as a control signal.",
    }
    /// What plays Shape's curve.
    #[non_exhaustive]
    Trigger {
        Off "off" "Off" "Nothing: Shape is off.",
        Beat "beat" "Beat" "The host's grid, while it plays. It needs no sidechain.",
        Note "note" "Note" "Each MIDI note that is sent to Trundle.",
        Hit "hit" "Hit" "Each hit in the key.",
    }
}

impl Side {
    /// Its name in a command or a file.
    pub fn id(self) -> &'static str {
        Self::CHOICES[self as usize].id
    }
}

impl FromStr for Lookahead {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Id::Lookahead.parameter().parse(text).map(Self::from_f32)
    }
}

impl Lookahead {
    pub(crate) const LONGEST: Self = Self::Ms40;

    /// The lookahead in samples, which is the latency.
    pub fn samples(self, sample_rate: f32) -> usize {
        (f64::from(self.ms()) * f64::from(sample_rate) / 1000.0).round() as usize
    }

    /// The lookahead in milliseconds.
    pub const fn ms(self) -> f32 {
        match self {
            Self::Ms0 => 0.0,
            Self::Ms5 => 5.0,
            Self::Ms10 => 10.0,
            Self::Ms20 => 20.0,
            Self::Ms40 => 40.0,
        }
    }
}
