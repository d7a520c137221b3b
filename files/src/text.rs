//! Text files as editors save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

/// Reads a whole file, or standard input, of at most `most_bytes`.
pub(crate) fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>> {
    let too_large = || format!("it is over the limit of {} MB for such a file", most_bytes >> 20);
    let source: Box<dyn Read> = if crate::is_standard_stream(path) {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        ensure!(file.metadata()?.len() <= most_bytes, too_large());
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(most_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= most_bytes, too_large());
    Ok(bytes)
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, with any kind of line ending.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).context("it is not valid UTF-16 text")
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
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The line, from 1, that the byte at `offset` is on.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}
