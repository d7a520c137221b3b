//! MATLAB's files, as in "MAT-File Format": level 5, which is versions 5 to 7, and level 4. Real matrices are
//! read, also as the fields of a structure.

use anyhow::{Context, Result, ensure};
use trundle_save::printable;

use super::numbers::{CUT_OFF, Number};
use super::{MOST_BYTES, MOST_VALUES, Variable};
use crate::field;

/// Kinds of element.
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
/// Classes of matrix, and the flag of a complex one.
const STRUCTURE: u64 = 2;
const NUMERIC: std::ops::RangeInclusive<u64> = 6..=15;
const COMPLEX: u64 = 0x800;
const DEEPEST: usize = 8;

struct Reader {
    is_big_endian: bool,
    variables: Vec<Variable>,
    /// What all that is compressed may still come to, in bytes, and all variables in numbers.
    room: [usize; 2],
    /// Why the first that was passed over was.
    fault: Option<anyhow::Error>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Variable>> {
    let mut reader = Reader::new(bytes.get(126) == Some(&b'M'));
    let mut rest = bytes.get(128..).context(CUT_OFF)?;
    while rest.len() >= 8 {
        match reader.element(&mut rest)? {
            (COMPRESSED, packed) => {
                let plain =
                    miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(packed, reader.room[0]);
                let plain = plain.ok().context("it is damaged, or comes to over 2 GB")?;
                reader.room[0] -= plain.len();
                reader.matrix(reader.element(&mut &plain[..])?, "", 0)?;
            }
            element => reader.matrix(element, "", 0)?,
        }
    }
    reader.finish()
}

impl Reader {
    fn new(is_big_endian: bool) -> Self {
        Self {
            is_big_endian,
            variables: Vec::new(),
            room: [MOST_BYTES as usize, MOST_VALUES],
            fault: None,
        }
    }

    fn finish(self) -> Result<Vec<Variable>> {
        let has_samples = self.variables.iter().any(|variable| variable.length() > 1);
        self.fault.filter(|_| !has_samples).map_or(Ok(self.variables), Err)
    }

    fn keep(
        &mut self,
        name: String,
        values: Vec<f64>,
        shape: &[usize],
        is_complex: bool,
    ) -> Result<()> {
        self.room[1] = self.room[1]
            .checked_sub(values.len())
            .context("it has too many numbers; save fewer")?;
        let shown = printable(&name);
        let variable = Variable::new(name, values, shape, true).and_then(|variable| {
            ensure!(
                !is_complex,
                "its numbers are complex; save their magnitude, abs(x), or their real part"
            );
            Ok(variable)
        });
        match variable {
            Ok(variable) => self.variables.push(variable),
            Err(fault) => _ = self.fault.get_or_insert(fault.context(shown)),
        }
        Ok(())
    }

    /// Takes the kind and the contents of the next element off `bytes`.
    fn element<'a>(&self, bytes: &mut &'a [u8]) -> Result<(u64, &'a [u8])> {
        let [tag, length] = [0, 4].map(|at| field(bytes, at, 4, self.is_big_endian));
        // A small one has its length in its tag.
        let (kind, start, length) = if tag >> 16 == 0 {
            (tag, 8, length as usize)
        } else {
            (tag & 0xffff, 4, tag as usize >> 16)
        };
        let contents = bytes.get(start..start + length).context(CUT_OFF)?;
        let end =
            if kind == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        *bytes = &bytes[end.min(bytes.len())..];
        Ok((kind, contents))
    }

    fn matrix(&mut self, (kind, mut bytes): (u64, &[u8]), path: &str, depth: usize) -> Result<()> {
        if kind != MATRIX || bytes.is_empty() {
            return Ok(());
        }
        let flags = field(self.element(&mut bytes)?.1, 0, 4, self.is_big_endian);
        if flags & 0xff != STRUCTURE && !NUMERIC.contains(&(flags & 0xff)) {
            return Ok(());
        }
        let axes = self.element(&mut bytes)?.1.chunks_exact(4);
        let shape: Vec<usize> =
            axes.map(|axis| field(axis, 0, 4, self.is_big_endian) as usize).collect();
        let name = path.to_owned() + &text(self.element(&mut bytes)?.1);
        let (kind, contents) = self.element(&mut bytes)?;
        if flags & 0xff != STRUCTURE {
            let number = match kind {
                1 | 3 | 5 => Number::Signed(1 << (kind / 2)),
                2 | 4 | 6 => Number::Unsigned(1 << (kind / 2 - 1)),
                7 => Number::Float(4),
                12 => Number::Signed(8),
                13 => Number::Unsigned(8),
                _ => Number::Float(8),
            };
            let values = number.read(contents, &shape, self.is_big_endian)?;
            self.keep(name, values, &shape, flags & COMPLEX != 0)?;
        } else if shape.iter().all(|&axis| axis == 1) && depth < DEEPEST {
            let width = (field(contents, 0, 4, self.is_big_endian) as usize).max(1);
            for field in self.element(&mut bytes)?.1.chunks(width) {
                self.matrix(
                    self.element(&mut bytes)?,
                    &format!("{name}.{}", text(field)),
                    depth + 1,
                )?;
            }
        }
        Ok(())
    }
}

/// A name, up to its first zero. MATLAB's are no longer than 63.
fn text(bytes: &[u8]) -> String {
    bytes.iter().take(63).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

/// Level 4 starts with a number of four decimal digits, of which the first says the order of the bytes.
fn old_order(bytes: &[u8]) -> Option<bool> {
    let fits = |is_big_endian: &bool| {
        let [kind, complex, name] = [0, 12, 16].map(|at| field(bytes, at, 4, *is_big_endian));
        kind.wrapping_sub(1000 * u64::from(*is_big_endian)) <= 52
            && complex <= 1
            && (1..=64).contains(&name)
    };
    [false, true].into_iter().find(fits)
}

pub(super) fn is_old(start: &[u8]) -> bool {
    old_order(start).is_some()
}

pub(super) fn read_old(mut bytes: &[u8]) -> Result<Vec<Variable>> {
    use Number::{Float, Signed, Unsigned};
    let mut reader = Reader::new(false);
    while !bytes.is_empty() {
        let is_big_endian = old_order(bytes).context(CUT_OFF)?;
        let [kind, rows, columns, complex, name] =
            [0, 4, 8, 12, 16].map(|at| field(bytes, at, 4, is_big_endian) as usize);
        let number =
            [Float(8), Float(4), Signed(4), Signed(2), Unsigned(2), Unsigned(1)][kind / 10 % 10];
        let (header, rest) = bytes.split_at_checked(20 + name).context(CUT_OFF)?;
        let values = number.read(rest, &[rows, columns], is_big_endian)?;
        bytes = rest.get(values.len() * number.bytes() * (1 + complex)..).context(CUT_OFF)?;
        // The others are text, or sparse.
        if kind % 10 == 0 {
            reader.keep(text(&header[20..]), values, &[rows, columns], complex == 1)?;
        }
    }
    reader.finish()
}
