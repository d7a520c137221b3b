//! Note values, in order of length.

use super::choices::{Value, choices};
use super::parameter::Choice;

/// A musical length.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Beats {
    Quarters(f64),
    Bars(f64),
}

impl Beats {
    #[inline(always)]
    pub fn quarters(self, bar_length: f64) -> f64 {
        match self {
            Self::Quarters(quarters) => quarters,
            Self::Bars(bars) => bars * bar_length,
        }
    }
}

macro_rules! lengths {
    ($($variant:ident $id:literal $label:literal $help:literal $unit:ident($count:expr),)+) => {
        choices! {
            /// The step of Beat's grid, and the length of a curve that follows the tempo.
            #[non_exhaustive]
            Length { $($variant $id $label $help,)+ }
        }

        impl Length {
            pub(crate) fn beats(self) -> Beats {
                match self {
                    $(Self::$variant => Beats::$unit($count),)+
                }
            }
        }
    };
}

lengths! {
    ThirtySecondTriplet "1/32t" "1/32 triplet" "A triplet thirty-second note." Quarters(1.0 / 12.0),
    ThirtySecond "1/32" "1/32" "One thirty-second note." Quarters(1.0 / 8.0),
    SixteenthTriplet "1/16t" "1/16 triplet" "A triplet sixteenth note." Quarters(1.0 / 6.0),
    ThirtySecondDotted "1/32d" "1/32 dotted" "A dotted thirty-second note." Quarters(3.0 / 16.0),
    Sixteenth "1/16" "1/16" "One sixteenth note." Quarters(1.0 / 4.0),
    EighthTriplet "1/8t" "1/8 triplet" "A triplet eighth note." Quarters(1.0 / 3.0),
    SixteenthDotted "1/16d" "1/16 dotted" "A dotted sixteenth note." Quarters(3.0 / 8.0),
    Eighth "1/8" "1/8" "One eighth note." Quarters(1.0 / 2.0),
    QuarterTriplet "1/4t" "1/4 triplet" "A triplet quarter note." Quarters(2.0 / 3.0),
    EighthDotted "1/8d" "1/8 dotted" "A dotted eighth note." Quarters(3.0 / 4.0),
    Quarter "1/4" "1/4" "One quarter note." Quarters(1.0),
    HalfTriplet "1/2t" "1/2 triplet" "A triplet half note." Quarters(4.0 / 3.0),
    QuarterDotted "1/4d" "1/4 dotted" "A dotted quarter note." Quarters(3.0 / 2.0),
    Half "1/2" "1/2" "One half note." Quarters(2.0),
    BarTriplet "1bart" "1 bar triplet" "Two thirds of a bar." Bars(2.0 / 3.0),
    HalfDotted "1/2d" "1/2 dotted" "A dotted half note." Quarters(3.0),
    Bar "1bar" "1 bar" "One bar." Bars(1.0),
    TwoBarsTriplet "2barst" "2 bars triplet" "Four thirds of a bar." Bars(4.0 / 3.0),
    BarDotted "1bard" "1 bar dotted" "A bar and a half." Bars(3.0 / 2.0),
    TwoBars "2bars" "2 bars" "Two bars." Bars(2.0),
    FourBarsTriplet "4barst" "4 bars triplet" "Eight thirds of a bar." Bars(8.0 / 3.0),
    ThreeBars "3bars" "3 bars" "Three bars." Bars(3.0),
    FourBars "4bars" "4 bars" "Four bars." Bars(4.0),
}

impl Length {
    /// In quarter notes, where a bar has `bar_length` of them.
    pub fn quarters(self, bar_length: f64) -> f64 {
        self.beats().quarters(bar_length)
    }
}
