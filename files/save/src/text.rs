//! Text files as editors save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

/// Reads a whole file, or standard input, of at most `most_bytes`.
pub fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>> {
    if crate::is_standard_stream(path) {
        return read_from(io::stdin(), most_bytes);
    }
    let file = File::open(path)?;
    ensure!(file.metadata()?.len() <= most_bytes, too_large(most_bytes));
    read_from(file, most_bytes)
}

pub fn read_from(source: impl Read, most_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= most_bytes, too_large(most_bytes));
    Ok(bytes)
}

fn too_large(most_bytes: u64) -> String {
    format!("it is over the limit of {} MB for such a file", most_bytes >> 20)
}

fn units(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u16> {
    bytes.as_chunks().0.iter().copied().map(unit).collect()
}

fn with_plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// For text in which only ASCII matters, such as numbers. It also takes UTF-16 with no byte-order mark,
/// and any old code page as Latin-1.
pub fn decode_leniently(bytes: &[u8]) -> String {
    with_plain_line_ends(match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, 1..=255, 0, ..] => {
            String::from_utf16_lossy(&units(rest, u16::from_le_bytes))
        }
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, 0, 1..=255, ..] => {
            String::from_utf16_lossy(&units(rest, u16::from_be_bytes))
        }
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_or_else(|_| rest.iter().copied().map(char::from).collect(), str::to_owned),
    })
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, with any kind of line ending.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&units(bytes, unit)).context("it is not valid UTF-16 text")
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_err(|error| {
                anyhow!(
                    "line {} is not UTF-8 text; save it as UTF-8",
                    line_at(rest, error.valid_up_to())
                )
            })?
            .to_owned(),
    };
    Ok(with_plain_line_ends(text))
}

/// The line, from 1, that the byte at `offset` is on.
pub fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}
