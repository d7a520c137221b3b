//! What files are called.

use std::path::Path;

/// What audio and video files are called. A file that is named outright is recognised by its content.
pub const MEDIA_EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3", "m4a",
    "mp4", "aac", "w64", "opus", "mp2", "m4b", "m4v", "mov", "mkv", "mka", "webm", "wv", "ac3",
    "eac3", "dts", "wma", "wmv", "ape", "avi", "mxf", "mts", "m2ts", "mpg", "3gp", "amr",
];

/// Whether `path` has one of the [`MEDIA_EXTENSIONS`].
pub fn has_media_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        MEDIA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// A name for messages and pictures: one line, with no control characters.
pub fn printable(name: impl AsRef<std::ffi::OsStr>) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { String::from(c) };
    name.as_ref().to_string_lossy().chars().map(escape).collect()
}

/// What messages call the input at `path`.
pub fn input_name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { printable(path) }
}
