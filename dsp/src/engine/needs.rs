//! What one stage asks of the others. It is all that they know of each other.

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, PartialEq)]
    pub(super) struct Needs: u16 {
        /// The detectors' level of the key, and its peaks.
        const KEY_LEVEL = 1;
        /// Their level of the main. Both levels then come a few cells early.
        const MAIN_LEVEL = 1 << 1;
        /// Those for each channel too, as far as Stereo link asks.
        const LEVELS_BY_CHANNEL = 1 << 2;
        /// The samples that each channel's own lane hears.
        const OWN_LANES = 1 << 3;
        /// All channels of the key and of the main, to filter the main by.
        const CHANNELS = 1 << 4;
        /// The key and its envelope, in line with the output.
        const ENVELOPE = 1 << 5;
        /// Cells that keep their places when the key starts after a pause.
        const STEADY_CELLS = 1 << 6;
        /// One cell at a time, since something may start or stop after any.
        const SINGLE_CELLS = 1 << 7;
        /// A limit on the gain, sample by sample, for want of lookahead.
        const BRAKE = 1 << 8;
        /// The key's mid in place of its louder side, whose leaps from side to side are sounds of their own.
        const MID_KEY = 1 << 9;
        /// Gains for below and above the band.
        const OUTSIDE = 1 << 10;
        /// The part of the main that the gain acts on, before its delay.
        const EARLY_PART = 1 << 11;
    }
}

impl Needs {
    /// These if `is_so`, and otherwise none.
    pub fn when(self, is_so: bool) -> Self {
        if is_so { self } else { Self::empty() }
    }

    /// Whether the lanes hear the main as well as the key.
    pub fn has_main(self) -> bool {
        self.intersects(Self::MAIN_LEVEL | Self::CHANNELS)
    }
}
