//! Numbers as binary files have them.

use anyhow::{Context, Result, ensure};

use super::MOST_VALUES;
use crate::integer;

pub(super) const CUT_OFF: &str = "it is cut off or damaged: it has less than its header claims";

/// A kind of number, with its bytes.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Number {
    pub fn bytes(self) -> usize {
        let (Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes)) = self;
        bytes
    }

    /// Of one number's `bytes`.
    pub fn value(self, bytes: &[u8], is_big_endian: bool) -> f64 {
        let (bits, spare) = (integer(bytes, is_big_endian), 64 - 8 * bytes.len());
        match self {
            Self::Signed(_) => ((bits << spare).cast_signed() >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }

    /// The values of an array of this `shape`, from the start of `bytes`.
    pub fn read(self, bytes: &[u8], shape: &[usize], is_big_endian: bool) -> Result<Vec<f64>> {
        let length = shape.iter().try_fold(self.bytes(), |length, &axis| length.checked_mul(axis));
        let numbers = length
            .and_then(|length| bytes.get(..length))
            .context(CUT_OFF)?
            .chunks_exact(self.bytes());
        ensure!(
            numbers.len() <= MOST_VALUES,
            "it has over {MOST_VALUES} numbers; save a shorter part"
        );
        Ok(numbers.map(|number| self.value(number, is_big_endian)).collect())
    }
}
