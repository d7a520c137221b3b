//! The speakers of a recording's channels, for its loudness.

use std::str::FromStr;

use anyhow::{Error, Result, anyhow, ensure};

const LAYOUTS: [(&str, &str); 7] = [
    ("mono", "C"),
    ("stereo", "L R"),
    ("quad", "L R Ls Rs"),
    ("5.0", "L R C Ls Rs"),
    ("5.1", "L R C LFE Ls Rs"),
    ("7.1", "L R C LFE Lb Rb Ls Rs"),
    ("none", ""),
];
/// Bits of WAV's mask, by how they count. Those of the back pair count for more only if there is no side pair.
const LOW_FREQUENCY: u64 = 1 << 3 | 1 << 18;
const BESIDE: u64 = 0b11 << 9;
const FULL: u64 = !(LOW_FREQUENCY | BESIDE | 0b11 << 4);

/// Speakers as a user names them: a layout such as `5.1`, or a list such as `L,C,R,Ls,Rs,LFE`. With `none`,
/// any number of channels all count in full.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Speakers(u64);

impl Speakers {
    /// What six or eight channels are taken for if their file does not say.
    pub(super) fn usual(channels: usize) -> Option<(&'static str, Self)> {
        let name = [(6, "5.1"), (8, "7.1")].into_iter().find(|usual| usual.0 == channels)?.1;
        Some((name, name.parse().ok()?))
    }

    /// A mask whose speakers count as these do, in their order.
    pub fn mask(self, channels: usize) -> Result<u64> {
        let count = self.0.count_ones() as usize;
        ensure!(
            count == 0 || count == channels,
            "--speakers names {count} channels, and it has {channels}"
        );
        Ok(self.0)
    }
}

impl FromStr for Speakers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let layout = LAYOUTS.iter().find(|layout| layout.0.eq_ignore_ascii_case(text.trim()));
        let list = layout.map_or(text, |layout| layout.1).to_lowercase();
        let names: Vec<&str> = list.split([',', ' ']).filter(|name| !name.is_empty()).collect();
        let fault = || {
            anyhow!(
                "the speakers must be mono, stereo, quad, 5.0, 5.1, 7.1, none, or a list of L, R, C, LFE, Ls, Rs, Lb and Rb in one of the usual orders"
            )
        };
        let mut mask = 0u64;
        for name in &names {
            let bits = match *name {
                "lfe" => LOW_FREQUENCY,
                "ls" | "rs" => BESIDE,
                "lb" | "rb" if !names.contains(&"ls") => BESIDE,
                "l" | "r" | "c" | "lb" | "rb" => FULL,
                _ => return Err(fault()),
            };
            let free = bits & u64::MAX.checked_shl(u64::BITS - mask.leading_zeros()).unwrap_or(0);
            mask |= 1u64.checked_shl(free.trailing_zeros()).ok_or_else(fault)?;
        }
        (layout.is_some() || mask != 0).then_some(Self(mask)).ok_or_else(fault)
    }
}
