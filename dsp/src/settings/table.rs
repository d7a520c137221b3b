//! The settings: field, type, default, lasting ID, name, group, range and help. New ones go last.

use super::band::{HIGHEST_HZ, LOWEST_HZ};
use super::choices::{
    Channels, KeyInput, KeySource, Listen, Lookahead, Mode, Side, Trigger, Value,
};
use super::parameter::{Kind, Parameter, Unit};
use super::{Length, ShapeCurve};

const fn number(min: f32, middle: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number { min, middle, max, unit }
}

const PERCENT: Kind = number(0.0, 50.0, 100.0, Unit::Percent);
const TRIM: Kind = number(-24.0, 0.0, 24.0, Unit::Db);
const LOW_EDGE: Kind = number(LOWEST_HZ, 400.0, 10_000.0, Unit::Hz(LOWEST_HZ));
const HIGH_EDGE: Kind = number(40.0, 1_000.0, HIGHEST_HZ, Unit::Hz(HIGHEST_HZ));

/// Settings that belong together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// What concerns all modes.
    General,
    /// Duck's law and timing.
    Duck,
    /// What only Unmask has.
    Unmask,
    /// Follow's and Flatten's.
    Levelling,
    /// What the detector hears.
    Key,
    /// What the gain acts on, and what comes out.
    Output,
    /// The MIDI that it sends.
    Midi,
    /// What only Shape has.
    Shape,
    /// What slows the envelope where it is put out, as a control signal or as MIDI.
    Envelope,
}

impl Group {
    /// Its name on screen. The general settings have none.
    pub fn name(self) -> &'static str {
        match self {
            Self::General => "",
            Self::Duck => "Duck",
            Self::Unmask => "Unmask",
            Self::Levelling => "Follow and Flatten",
            Self::Key => "Key",
            Self::Output => "Output",
            Self::Midi => "MIDI",
            Self::Shape => "Shape",
            Self::Envelope => "Envelope",
        }
    }
}

macro_rules! settings {
    ($($variant:ident $field:ident: $type:ty = $default:expr, $id:literal, $name:literal, $group:ident, $kind:expr, $help:literal;)+) => {
        /// Everything that sets the engine. Start from [`Settings::default`] and change fields;
        /// the engine takes a value out of range as the nearest one in it.
        #[derive(Debug, Clone, Copy, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $(#[doc = $help] pub $field: $type,)+
            /// What Shape plays. It is the one setting that is not a number, and has no [`Id`].
            pub curve: ShapeCurve,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $default,)+ curve: ShapeCurve::default() }
            }
        }

        /// Names one field of [`Settings`], for code that treats them all alike.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Id {
            $(#[doc = $help] $variant,)+
        }

        impl Id {
            /// Every setting; `ALL[id as usize]` is `id`.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The group that hosts list it in.
            pub fn group(self) -> Group {
                match self {
                    $(Self::$variant => Group::$group,)+
                }
            }

            /// Its names, range and help.
            pub fn parameter(self) -> &'static Parameter {
                match self {
                    $(Self::$variant => const { &Parameter { id: $id, name: $name, help: $help, kind: $kind } },)+
                }
            }
        }

        impl Settings {
            /// The value of one setting. A choice gives its index, a switch 0 or 1.
            pub fn get(&self, id: Id) -> f32 {
                match id {
                    $(Id::$variant => self.$field.to_f32(),)+
                }
            }

            /// Sets one setting to the nearest value that it takes. NaN gives the default.
            pub fn set(&mut self, id: Id, value: f32) {
                let value = id.parameter().nearest(if value.is_nan() { id.default_value() } else { value });
                match id {
                    $(Id::$variant => self.$field = Value::from_f32(value),)+
                }
            }
        }
    };
}

settings! {
    Mode mode: Mode = Mode::Duck, "mode", "Mode", General, Kind::Choice(Mode::CHOICES),
        "Duck the main under the key, make it follow the key's envelope, or flatten its own.";
    Threshold threshold_db: f32 = -24.0, "threshold", "Threshold", Duck, number(-72.0, -36.0, 0.0, Unit::Db),
        "Key level above which the main is turned down.";
    Ratio ratio: f32 = 4.0, "ratio", "Ratio", Duck, number(1.0, 4.0, 100.0, Unit::Ratio),
        "How firmly: at 4:1, each 4 dB of key over the threshold takes 3 dB off the main.";
    Knee knee_db: f32 = 6.0, "knee", "Knee", Duck, number(0.0, 12.0, 24.0, Unit::Db),
        "Width of the zone around the threshold in which ducking sets in gradually.";
    Range range_db: f32 = 24.0, "range", "Range", Duck, number(0.0, 24.0, 96.0, Unit::Db),
        "The most that the main is turned down. With Auto, the key's peaks always reach it.";
    Hold hold_ms: f32 = 0.0, "hold", "Hold", Duck, number(0.0, 100.0, 1_000.0, Unit::Ms),
        "How long the main stays down after the key falls.";
    Release release_ms: f32 = 80.0, "release", "Release", Duck, number(0.0, 200.0, 5_000.0, Unit::Ms),
        "How slowly the main comes back: after this long, a duck of 20 dB has 2 dB left. Even at zero there is no ripple.";
    Amount amount_percent: f32 = 100.0, "amount", "Amount", Levelling, PERCENT,
        "How much of the effect. At 50 %, a change of 12 dB becomes 6.";
    MaxBoost max_boost_db: f32 = 24.0, "max_boost", "Max boost", Levelling, number(0.0, 24.0, 48.0, Unit::Db),
        "The most that Follow and Flatten turn the main up. A main that stays under -80 dB is not turned up at all.";
    Target target_db: f32 = -12.0, "target", "Target", Levelling, number(-48.0, -24.0, 0.0, Unit::Db),
        "Peak level that Flatten aims for.";
    Lookahead lookahead: Lookahead = Lookahead::Ms20, "lookahead", "Lookahead", General, Kind::Choice(Lookahead::CHOICES),
        "How far Trundle hears ahead, in ms, so that the duck can start before the key does. It is also the latency.";
    KeyInput key_input: KeyInput = KeyInput::Sidechain, "key_input", "Key input", Key, Kind::Choice(KeyInput::CHOICES),
        "Take the key from the sidechain or from the main itself.";
    KeySource key_source: KeySource = KeySource::Louder, "key_source", "Key source", Key, Kind::Choice(KeySource::CHOICES),
        "Which part of a stereo key the detector hears.";
    KeyFrontier key_frontier: Side = Side::Both, "key_frontier", "Key frontier", Key, Kind::Choice(Side::CHOICES),
        "Follow both halves of the key's wave, or only the half above or below zero. It matters only for a lopsided key, such as a voice or brass.";
    KeyGain key_gain_db: f32 = 0.0, "key_gain", "Key gain", Key, TRIM,
        "Gain on the key before the detector.";
    KeyHighpass key_highpass_hz: f32 = LOWEST_HZ, "key_highpass", "Key high-pass", Key, LOW_EDGE,
        "The detector ignores the key below this frequency (12 dB per octave).";
    KeyLowpass key_lowpass_hz: f32 = HIGHEST_HZ, "key_lowpass", "Key low-pass", Key, HIGH_EDGE,
        "The detector ignores the key above this frequency (12 dB per octave).";
    Link link_percent: f32 = 100.0, "link", "Stereo link", Output, PERCENT,
        "At 100 % all channels get one gain; at 0 % each follows its own channel.";
    Channels channels: Channels = Channels::Stereo, "channels", "Channels", Output, Kind::Choice(Channels::CHOICES),
        "Process all channels, or only the mid or the side of the front pair.";
    BandLow band_low_hz: f32 = LOWEST_HZ, "band_low", "Band from", Duck, LOW_EDGE,
        "The low edge of the band that is ducked.";
    BandHigh band_high_hz: f32 = HIGHEST_HZ, "band_high", "Band to", Duck, HIGH_EDGE,
        "The high edge of the band that is ducked.";
    Mix mix_percent: f32 = 100.0, "mix", "Mix", Output, PERCENT,
        "Blend of the processed main with the untouched one, which is delayed to match.";
    OutputGain output_gain_db: f32 = 0.0, "output_gain", "Output gain", Output, TRIM,
        "Gain on whatever comes out.";
    Listen listen: Listen = Listen::Processed, "listen", "Output", Output, Kind::Choice(Listen::CHOICES),
        "Put out the processed main, the key, what was taken away (delta), or the envelope as a control signal.";
    Bypass bypass: bool = false, "bypass", "Bypass", General, Kind::Switch,
        "Pass the main untouched, with the same latency.";
    Midi midi: bool = false, "midi", "MIDI out", Midi, Kind::Switch,
        "Send the envelope as a MIDI controller.";
    MidiChannel midi_channel: u8 = 1, "midi_channel", "MIDI channel", Midi, Kind::Integer(1, 16),
        "Channel of the controller messages and notes.";
    MidiController midi_controller: u8 = 1, "midi_cc", "MIDI CC", Midi, Kind::Integer(0, 119),
        "Controller number; 1 is the modulation wheel.";
    MidiMin midi_min: u8 = 0, "midi_min", "MIDI min", Midi, Kind::Integer(0, 127),
        "Value sent for an envelope at or under -60 dB.";
    MidiMax midi_max: u8 = 127, "midi_max", "MIDI max", Midi, Kind::Integer(0, 127),
        "Value sent for an envelope at or over 0 dB.";
    MidiInvert midi_invert: bool = false, "midi_invert", "MIDI invert", Midi, Kind::Switch,
        "Send the maximum for silence and the minimum for full level.";
    Attack attack_ms: f32 = 20.0, "attack", "Attack", Duck, number(0.0, 40.0, 2_000.0, Unit::Ms),
        "How long the main takes to go down. If that is longer than the lookahead, it is fully down only after the key has started.";
    Speed speed_ms: f32 = 0.0, "speed", "Speed", Levelling, number(0.0, 600.0, 5_000.0, Unit::Ms),
        "How long Follow and Flatten take to change the gain. At zero they reshape every note; from about a second they ride the level like a fader.";
    Floor floor_db: f32 = -96.0, "floor", "Floor", Levelling, number(-96.0, -48.0, 0.0, Unit::Db),
        "While the main is under this level the gain rests, so that pauses and room noise are not pulled up.";
    Unmask unmask: bool = false, "unmask", "Unmask", General, Kind::Switch,
        "In place of the mode, cut the main only in the bands where it covers the key.";
    Focus focus_percent: f32 = 50.0, "focus", "Focus", Unmask, PERCENT,
        "How selective Unmask is. Low cuts wherever the key has any sound; high cuts only at its strongest bands.";
    Auto auto: bool = false, "auto", "Auto", Duck, Kind::Switch,
        "Find the threshold by itself: the key's peaks duck by Range, whatever the level of the send.";
    Tail tail_db: f32 = 25.0, "tail", "Tail", Duck, number(6.0, 25.0, 60.0, Unit::Db),
        "With Auto, how far under its peaks the key still ducks. Turn it down to duck only the top of each hit, and up to stay down through its tail.";
    Trigger trigger: Trigger = Trigger::Off, "trigger", "Trigger", Shape, Kind::Choice(Trigger::CHOICES),
        "In place of the mode, play a drawn curve on the host's beat, on each MIDI note, or on each hit in the key.";
    Length length: Length = Length::Quarter, "length", "Length", Shape, Kind::Choice(Length::CHOICES),
        "How often Beat plays the curve and, with Sync, how long the curve lasts.";
    Sync sync: bool = true, "sync", "Sync", Shape, Kind::Switch,
        "The curve lasts for Length, at the host's tempo. Otherwise it lasts for Time.";
    Time time_ms: f32 = 300.0, "time", "Time", Shape, number(10.0, 400.0, 5_000.0, Unit::Ms),
        "How long the curve lasts without Sync.";
    Offset offset_ms: f32 = 0.0, "offset", "Offset", Shape, number(-200.0, 0.0, 200.0, Unit::Ms),
        "Moves the curve earlier or later. On a note or a hit it can come early only as far as the lookahead allows.";
    AnyNote any_note: bool = true, "any_note", "Any note", Shape, Kind::Switch,
        "Every MIDI note plays the curve. Otherwise only the chosen one does.";
    Note note: u8 = 36, "note", "Note", Shape, Kind::Integer(0, 127),
        "The MIDI note that plays the curve without Any note; 36 is the usual kick.";
    Sensitivity sensitivity_percent: f32 = 50.0, "sensitivity", "Sensitivity", Shape, PERCENT,
        "How eager Hit is. Turn it up if soft hits are missed, and down if other drums get through.";
    Loudness loudness: bool = false, "loudness", "Loudness", Levelling, Kind::Switch,
        "Level by how loud it sounds, in LUFS, and not by the peaks. Only speech and music count, so pauses stay quiet.";
    TargetLufs target_lufs: f32 = -16.0, "target_lufs", "Target LUFS", Levelling, number(-36.0, -21.0, -6.0, Unit::Db),
        "Loudness that Flatten aims for: -16 for a podcast, -23 for broadcast.";
    OverKey over_key_lu: f32 = 10.0, "over_key", "Over key", Levelling, number(-30.0, 0.0, 30.0, Unit::Db),
        "With Loudness, how much louder than the key Follow keeps the main.";
    Limit limit: bool = false, "limit", "Limit", Levelling, Kind::Switch,
        "Keep the output's true peak under the ceiling, in Follow and Flatten.";
    Ceiling ceiling_db: f32 = -1.0, "ceiling", "Ceiling", Levelling, number(-24.0, -6.0, 0.0, Unit::Db),
        "The highest true peak that Limit lets out, after Mix and Output gain.";
    Scale scale_ms: f32 = 0.0, "scale", "Scale", Envelope, number(0.0, 400.0, 5_000.0, Unit::Ms),
        "In the envelope output and MIDI, holds each peak for about this long, so repeated hits give one steady level.";
    Rise rise_ms: f32 = 0.0, "rise", "Rise", Envelope, number(0.0, 300.0, 10_000.0, Unit::Ms),
        "Time for the envelope output and MIDI to rise nine tenths of the way.";
    Fall fall_ms: f32 = 0.0, "fall", "Fall", Envelope, number(0.0, 300.0, 10_000.0, Unit::Ms),
        "Time for the envelope output and MIDI to fall nine tenths of the way.";
    VoiceOnly voice_only: bool = false, "voice_only", "Voice only", Duck, Kind::Switch,
        "The key counts only while someone speaks or sings, so typing or a door leaves the main alone.";
    DepthBelow depth_below_percent: f32 = 0.0, "depth_below", "Depth below", Duck, PERCENT,
        "How much of the duck the sound below Band from gets. At 50 %, a duck of 12 dB takes 6 dB off it.";
    DepthAbove depth_above_percent: f32 = 0.0, "depth_above", "Depth above", Duck, PERCENT,
        "How much of the duck the sound above Band to gets. At 50 %, a duck of 12 dB takes 6 dB off it.";
    OutsideLength outside_length_percent: f32 = 100.0, "outside_length", "Outside length", Shape, number(5.0, 52.5, 100.0, Unit::Percent),
        "Plays the curve more quickly below and above the band. At 25 % the highs are back four times as soon as the lows.";
    LinearPhase linear_phase: bool = false, "linear_phase", "Linear phase", Duck, Kind::Switch,
        "Makes the band's edges steep, with no turn of phase. It adds no latency, but needs some lookahead: 20 ms for a bass.";
    Velocity velocity_percent: f32 = 0.0, "velocity", "Velocity", Shape, PERCENT,
        "How much less a soft note or hit ducks. At 100 %, a velocity of 64, or a hit 12 dB under the loud ones, ducks half as far.";
    Sustain sustain: bool = false, "sustain", "Sustain", Shape, Kind::Switch,
        "Holds the curve at its deepest point until the note ends, and then plays the rest.";
    HitNotes hit_notes: bool = false, "hit_notes", "Send hits", Midi, Kind::Switch,
        "Send each hit that plays Shape's curve as a MIDI note, with its velocity.";
    HitNote hit_note: u8 = 36, "hit_note", "Hit note", Midi, Kind::Integer(0, 127),
        "The note that Send hits sends; 36 is the usual kick.";
}

impl Id {
    /// The settings that count in finding hits.
    pub const OF_HITS: &[Self] =
        &[Self::Sensitivity, Self::KeySource, Self::KeyGain, Self::KeyHighpass, Self::KeyLowpass];

    /// What `text` asks of it, for [`Settings::with`]. A length in ms or s is a time.
    pub fn change(self, text: &str) -> Result<(Self, f32), crate::Error> {
        let is_time = self == Self::Length && text.ends_with('s') && Unit::Ms.read(text).is_some();
        let id = if is_time { Self::Time } else { self };
        id.parameter().parse(text).map(|value| (id, value))
    }

    /// Its help, with what it takes and its default.
    pub fn full_help(self) -> String {
        self.help_in(None)
    }

    /// The same with the default of one mode, if that is known.
    pub fn help_in(self, effect: Option<super::Effect>) -> String {
        let (parameter, in_unmask) = (self.parameter(), Settings::unmasking().get(self));
        let mut usual = Settings::default();
        effect.into_iter().for_each(|effect| usual.switch_to(effect));
        let mut default = match parameter.kind {
            Kind::Choice(choices) => choices[usual.get(self) as usize].id.to_owned(),
            _ => parameter.format(usual.get(self)).replace("Off", "off").replace("On", "on"),
        };
        if effect.is_none() && self != Self::Unmask && in_unmask != self.default_value() {
            default += &format!(", and {} in Unmask", parameter.format(in_unmask));
        }
        format!("{} [{}; default: {default}]", parameter.help, parameter.expected())
    }

    /// The setting with this lasting ID.
    pub fn find(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|candidate| candidate.parameter().id == id)
    }

    /// Its value in [`Settings::default`].
    pub fn default_value(self) -> f32 {
        Settings::default().get(self)
    }

    /// Whether it shapes the MIDI output and leaves the sound alone.
    pub fn is_midi(self) -> bool {
        self.group() == Group::Midi
    }

    /// Whether it has any effect in `mode`, with Unmask and Shape off.
    pub fn applies_to(self, mode: Mode) -> bool {
        match self.group() {
            Group::Midi if matches!(self, Self::HitNotes | Self::HitNote) => false,
            Group::Duck => mode == Mode::Duck,
            Group::Unmask => false,
            Group::Shape => self == Self::Trigger,
            Group::Levelling if matches!(self, Self::Target | Self::TargetLufs) => {
                mode == Mode::Flatten
            }
            Group::Levelling if self == Self::OverKey => mode == Mode::Follow,
            Group::Levelling => mode != Mode::Duck,
            Group::Key => mode != Mode::Flatten,
            Group::General | Group::Output | Group::Midi | Group::Envelope => true,
        }
    }
}

impl Settings {
    /// The share that the linked lane has in each channel's gain.
    pub(crate) fn link(&self) -> f32 {
        if self.channels == Channels::Stereo && self.uses(Id::Link) {
            self.link_percent / 100.0
        } else {
            1.0
        }
    }

    /// These settings with every value in range.
    pub(crate) fn valid(mut self) -> Self {
        for &id in Id::ALL {
            self.set(id, self.get(id));
        }
        self
    }
}
