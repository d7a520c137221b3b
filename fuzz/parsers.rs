//! Gives each input to the parsers that this project wrote. Each turns away the others' formats at
//! once, so the seeds decide which of them a run works on.

#![no_main]

use std::io::Cursor;
use std::sync::Once;

use trundle_dsp::Id;
use trundle_files::{AudioReader, ModelFile, Preset, ReadOptions, Song};

fn read_audio(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut as_table = ReadOptions::default();
    as_table.sample_rate = Some(100.0);
    // A pipe of anything else only goes to a file first.
    let is_streamed = [b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"caff"].iter().any(|start| bytes.starts_with(*start));
    let other = match is_streamed {
        true => AudioReader::from_stream("pipe", Cursor::new(bytes.to_vec())),
        false => AudioReader::open_with(file.path(), &as_table),
    };
    for reader in [AudioReader::open(file.path()), other] {
        let checked = reader.and_then(|mut reader| {
            let audio = reader.read_all(1 << 18)?;
            assert!(audio.channels.iter().all(|channel| channel.len() == audio.frames()));
            assert!(reader.exact_frames().is_none_or(|frames| frames == audio.frames() as u64));
            Ok(())
        });
        assert!(checked.err().is_none_or(|error| !format!("{error:#}").contains('\n')));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(|| {
        // SAFETY: there is no other thread that reads the environment. With no PATH, ffmpeg is never started.
        unsafe { std::env::set_var("PATH", "/nonexistent") };
        // libFuzzer aborts on any panic, even a decoder's that the reader would catch.
        let abort = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !trundle_files::is_decoding() || panic.location().is_some_and(|place| place.file().contains("files/")) {
                abort(panic);
            }
        }));
    });
    read_audio(bytes);
    if let Err(error) = Preset::parse(bytes) {
        assert!(!format!("{error:#}").contains('\n'));
    }
    if let Ok(song) = Song::parse(bytes) {
        assert!(song.performance(48_000.0).is_sorted_by_key(|cue| cue.0));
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
