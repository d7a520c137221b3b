//! What Symphonia leaves out of Matroska and WebM: the encoder's padding at the end, and whether a file
//! that does not give its size is whole.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

/// The elements that hold blocks: segment, cluster and block group.
const PARENTS: [u64; 3] = [0x1853_8067, 0x1f43_b675, 0xa0];
/// The plain kind, and the simple.
const BLOCKS: [u64; 2] = [0xa1, 0xa3];
const DISCARD_PADDING: u64 = 0x75a2;

#[derive(Default)]
pub(super) struct Survey {
    /// By track: the seconds to drop from its last block.
    pub paddings: HashMap<u64, f64>,
    /// It ends where an element does, and no parent claims more.
    pub is_whole: bool,
}

impl Survey {
    pub fn of(file: &File) -> Self {
        let mut survey = Self::default();
        survey.is_whole = survey.walk(file).unwrap_or(false);
        survey
    }

    /// Passes every element, parents and children alike, in the order that they lie in.
    fn walk(&mut self, mut file: &File) -> io::Result<bool> {
        let length = file.metadata()?.len();
        file.rewind()?;
        let mut file = BufReader::with_capacity(1 << 12, file);
        let (mut position, mut claimed_end, mut track) = (0, 0, 0);
        while position < length {
            let (id, size) = (Number::read(&mut file)?, Number::read(&mut file)?);
            position += id.bytes + size.bytes;
            if PARENTS.contains(&id.marked) {
                if !size.is_unknown() {
                    claimed_end = claimed_end.max(position + size.value());
                }
                continue;
            }
            let mut left = size.value() as i64;
            if BLOCKS.contains(&id.marked) {
                let number = Number::read(&mut file)?;
                (track, left) = (number.value(), left - number.bytes as i64);
                self.paddings.remove(&track);
            } else if id.marked == DISCARD_PADDING && (1..=8).contains(&left) {
                let (mut bytes, unused) = ([0; 8], 8 * (8 - left));
                file.read_exact(&mut bytes[..std::mem::take(&mut left) as usize])?;
                self.paddings.insert(track, (i64::from_be_bytes(bytes) >> unused) as f64 / 1e9);
            }
            file.seek_relative(left)?;
            position += size.value();
        }
        Ok(position == length && claimed_end <= length)
    }
}

/// One of one to eight bytes, whose first set bit marks its length.
struct Number {
    marked: u64,
    bytes: u64,
}

impl Number {
    fn read(file: &mut impl Read) -> io::Result<Self> {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes[..1])?;
        let count = bytes[0].leading_zeros() as usize + 1;
        file.read_exact(bytes.get_mut(1..count).ok_or(io::ErrorKind::InvalidData)?)?;
        Ok(Self { marked: u64::from_be_bytes(bytes) >> (8 * (8 - count)), bytes: count as u64 })
    }

    fn value(&self) -> u64 {
        self.marked ^ 1 << (7 * self.bytes)
    }

    fn is_unknown(&self) -> bool {
        self.value() + 1 == 1 << (7 * self.bytes)
    }
}
