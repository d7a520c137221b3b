//! Gives each input to every parser that this project wrote. Each turns away the others' formats at
//! once, so one corpus serves them all.

#![no_main]

use std::io::Cursor;

use trundle_dsp::Id;
use trundle_files::{AudioReader, ModelFile, Preset};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Other audio goes to Symphonia, which has fuzzers of its own.
    let is_ours = [b"RIFF", b"RIFX", b"RF64", b"FORM", b"caff"].iter().any(|start| bytes.starts_with(*start));
    if is_ours || bytes.get(4..8) == Some(b"ftyp") {
        // libFuzzer aborts on any panic, even a decoder's that the reader would catch.
        static HOOK: std::sync::Once = std::sync::Once::new();
        HOOK.call_once(|| {
            let abort = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| if !trundle_files::is_decoding() { abort(panic) }));
        });
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        for mut reader in [AudioReader::open(file.path()), AudioReader::from_stream("pipe", Cursor::new(bytes.to_vec()))].into_iter().flatten() {
            if let Ok(audio) = reader.read_all(1 << 20) {
                assert!(audio.channels.iter().all(|channel| channel.len() == audio.frames()));
                assert!(reader.exact_frames().is_none_or(|frames| frames == audio.frames() as u64));
            }
        }
    }
    if let Err(error) = Preset::parse(bytes) {
        assert!(!format!("{error:#}").contains('\n'));
    }
    for model in ModelFile::parse(bytes).iter().flat_map(|file| file.channels.iter().flatten()) {
        assert!(model.render(0..64).iter().all(|sample| sample.is_finite()));
    }
    if let Ok(text) = str::from_utf8(&bytes[..bytes.len().min(24)]) {
        for parameter in Id::ALL.iter().map(|id| id.parameter()) {
            assert!(parameter.parse_clamped(text).is_none_or(|value| parameter.parse(&parameter.format(value)).is_ok()));
        }
    }
});
