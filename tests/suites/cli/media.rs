//! Compressed and damaged files, against what ffmpeg makes of them, with and without it on the PATH.

use std::fs;
use std::process::Output;

use trundle_files::Block;
use trundle_tests::built::{Scratch, read_audio, succeed};
use trundle_tests::signal::*;

use crate::{COPY, assert_says, ffmpeg};

/// `N.wav` for some numbers of channels. Each has its own noise, which is quiet after the first second.
pub fn with_sources(seconds: usize) -> Scratch {
    let scratch = Scratch::default();
    for channels in [1, 2, 6] {
        let channel = |seed: u64| {
            let white = noise(seconds * RATE + 7, seed);
            white
                .windows(8)
                .zip(0..)
                .map(|(near, frame)| {
                    near.iter().sum::<f32>() / if frame < RATE { 6.0 } else { 30.0 }
                })
                .collect()
        };
        scratch.write(&format!("{channels}.wav"), &(0..channels).map(channel).collect());
    }
    scratch
}

pub fn make(scratch: &Scratch, arguments: &str) {
    succeed(&mut ffmpeg(scratch, arguments));
}

/// `input` is a name, with any options before it.
pub fn reference(scratch: &Scratch, input: &str) -> Block {
    make(scratch, &format!("{input} -c:a pcm_f32le reference.wav"));
    scratch.read("reference.wav")
}

pub fn copy(scratch: &Scratch, arguments: &str, has_ffmpeg: bool) -> Output {
    let _ = fs::remove_file(scratch.path("out.wav"));
    let mut command = scratch.command(format!("{COPY} -o out.wav {arguments}").split(' '));
    if !has_ffmpeg {
        command.env("PATH", scratch.path("nothing"));
    }
    command.output().unwrap()
}

/// The error of `found` over `frames`, as a share of `wanted`.
pub fn error(found: &Block, wanted: &Block, frames: std::ops::Range<usize>) -> f32 {
    assert_eq!(found.len(), wanted.len(), "the channels differ");
    let [found, wanted] = [found, wanted].map(|block| cut(block, frames.clone()).concat());
    let (wrong, whole) = found
        .iter()
        .zip(&wanted)
        .fold((0.0, 0.0), |(wrong, whole), (a, b)| (wrong + (a - b).powi(2), whole + b * b));
    f32::sqrt(wrong / whole)
}

/// The same samples at the same times. The lengths may differ by `slack`, for a codec's padding.
#[track_caller]
pub fn assert_reads_as(
    scratch: &Scratch,
    outcome: &Output,
    wanted: &Block,
    slack: usize,
    label: &str,
) {
    assert!(outcome.status.success(), "{label}: {}", String::from_utf8_lossy(&outcome.stderr));
    let found = scratch.read("out.wav");
    let (lengths, both) =
        ([&found, wanted].map(|block| block[0].len()), found[0].len().min(wanted[0].len()));
    assert!(lengths[0].abs_diff(lengths[1]) <= slack, "{label}: {lengths:?} frames");
    // Two right decoders of a lossy codec may differ in their rounding and in the noise that they add.
    assert!(
        error(&found, wanted, 0..both) < 0.02,
        "{label}: an error of {}",
        error(&found, wanted, 0..both)
    );
}

/// Each case is a file's extension and ffmpeg's options, and then by channels 1, 2 and 6: `o` if Trundle
/// reads it on its own, `f` if it needs ffmpeg, and `-` if there is no such file.
fn check_matrix(cases: &[(&str, &str)]) {
    let (scratch, mut faults) = (with_sources(2), Vec::new());
    for (case, readers) in cases {
        for (channels, reader) in
            [1, 2, 6].into_iter().zip(readers.chars()).filter(|case| case.1 != '-')
        {
            let (extension, options) = case.split_once(' ').unwrap();
            let (name, label) =
                (format!("in.{extension}"), format!("{channels} channels of {case}"));
            make(&scratch, &format!("-i {channels}.wav {options} -strict -2 {name}"));
            let decoder =
                if options.contains("libopus") && reader == 'o' { "-c:a libopus " } else { "" };
            let wanted = reference(&scratch, &format!("{decoder}-i {name}"));
            let check = || {
                let mut outcome = copy(&scratch, &name, false);
                if reader == 'f' {
                    assert_says(&outcome, 1, &[&name, "install ffmpeg"]);
                    outcome = copy(&scratch, &name, true);
                }
                assert_reads_as(&scratch, &outcome, &wanted, 1200, &label);
                assert_eq!(String::from_utf8_lossy(&outcome.stderr), "", "{label}");
            };
            faults.extend(std::panic::catch_unwind(check).err().map(|_| label));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn uncompressed_and_lossless_files_read_as_in_ffmpeg() {
    check_matrix(&[
        ("w64 -c:a pcm_s24le", "ooo"),
        ("w64 -c:a pcm_f32le", "o-o"),
        ("aiff -c:a pcm_f32be", "o-o"),
        ("aiff -c:a adpcm_ima_qt", "ff-"),
        ("caf -c:a pcm_s24le", "o-o"),
        ("caf -c:a alac", "oof"),
        ("wav -c:a adpcm_ms", "oo-"),
        ("wav -c:a adpcm_ima_wav", "oo-"),
        ("mov -c:a pcm_s8", "f--"),
        ("mov -c:a pcm_u8", "o--"),
        ("mov -c:a pcm_s16be", "o-f"),
        ("mov -c:a pcm_s16le", "-o-"),
        ("mov -c:a pcm_s24be", "oof"),
        ("mov -c:a pcm_s24le", "-of"),
        ("mov -c:a pcm_s32be", "-o-"),
        ("mov -c:a pcm_f32be", "-o-"),
        ("mov -c:a pcm_f32le", "-o-"),
        ("mov -c:a pcm_f64be", "o--"),
        ("mov -c:a pcm_s24be -ar 96000", "-o-"),
        ("mov -c:a pcm_f32le -ar 96000", "-o-"),
        ("mov -c:a pcm_mulaw", "f--"),
        ("mkv -c:a pcm_s24le", "-oo"),
        ("mkv -c:a pcm_s16be", "-o-"),
        ("mkv -c:a pcm_f32le", "-o-"),
        ("flac -sample_fmt s16", "o-o"),
        ("flac -sample_fmt s32", "-oo"),
        ("oga -c:a flac", "-oo"),
        ("mkv -c:a flac", "-oo"),
        ("mp4 -c:a flac", "-o-"),
        ("m4a -c:a alac", "oof"),
        ("mkv -c:a alac", "-o-"),
        ("wv -c:a wavpack", "-ff"),
        ("avi -c:a pcm_s16le", "-f-"),
        ("au -c:a pcm_s16be", "f--"),
    ]);
}

#[test]
fn lossy_files_read_as_in_ffmpeg() {
    check_matrix(&[
        ("mp3 -q:a 4", "oo-"),
        ("mp3 -q:a 4 -write_xing 0", "oo-"),
        ("mp3 -b:a 64k -ar 22050", "oo-"),
        ("mp3 -b:a 16k -ar 8000", "o--"),
        ("mp2 -b:a 192k", "oo-"),
        ("wav -c:a libmp3lame", "-f-"),
        ("mp4 -c:a libmp3lame", "-o-"),
        ("ogg -c:a libvorbis", "oof"),
        ("webm -c:a libvorbis", "-ff"),
        ("m4a -c:a aac -aac_pns 0", "oof"),
        ("m4a -c:a aac -aac_pns 0 -ar 44100 -movflags frag_keyframe+empty_moov", "-o-"),
        ("aac -c:a aac -aac_pns 0", "oof"),
        ("mkv -c:a aac", "-f-"),
        ("ts -c:a mp2", "-f-"),
        ("mpg -c:a mp2", "-f-"),
        ("ac3 -c:a ac3", "-ff"),
        ("mp4 -c:a ac3", "--f"),
        ("mkv -c:a eac3", "-f-"),
        ("wma -c:a wmav2", "-f-"),
    ]);
}

#[test]
fn opus_of_every_mode_reads_as_in_libopus_with_no_other_program() {
    check_matrix(&[
        ("opus -c:a libopus", "ooo"),
        ("opus -c:a libopus -b:a 10k -application voip", "oo-"),
        ("opus -c:a libopus -b:a 24k -application voip", "oo-"),
        ("opus -c:a libopus -b:a 16k -application voip -frame_duration 60", "oo-"),
        ("opus -c:a libopus -b:a 40k -application voip -frame_duration 120", "oo-"),
        ("opus -c:a libopus -frame_duration 2.5", "ff-"),
        ("opus -c:a libopus -frame_duration 5", "-o-"),
        ("opus -c:a libopus -mapping_family 255", "--f"),
        ("webm -c:a libopus", "o-o"),
        ("mp4 -c:a libopus", "-o-"),
    ]);
}

#[test]
fn a_trimmed_or_delayed_movie_and_joined_files_read_as_in_ffmpeg() {
    let scratch = with_sources(6);
    make(&scratch, "-f lavfi -i testsrc=d=6:s=32x32:r=25 -i 2.wav -c:v mpeg4 -g 125 film.mp4");
    make(&scratch, "-ss 3 -i film.mp4 -t 2 -c copy cut.mp4");
    make(&scratch, "-i film.mp4 -itsoffset 1 -i film.mp4 -map 0:v -map 1:a -c copy late.mp4");
    let joined = ["mp3", "opus", "ogg"].map(|extension| {
        let part = |serial: u8| {
            make(
                &scratch,
                &format!(
                    "-i 2.wav -t {serial} -serial_offset {serial} -fflags bitexact part.{extension}"
                ),
            );
            fs::read(scratch.path(format!("part.{extension}"))).unwrap()
        };
        fs::write(scratch.path(format!("joined.{extension}")), [part(1), part(2)].concat())
            .unwrap();
        format!("joined.{extension}")
    });
    for name in ["cut.mp4", "late.mp4", &joined[0]] {
        assert_reads_as(
            &scratch,
            &copy(&scratch, name, false),
            &reference(&scratch, &format!("-i {name}")),
            1200,
            name,
        );
    }
    assert_says(&copy(&scratch, "late.mp4", false), 0, &["into the movie"]);
    for name in &joined[1..] {
        assert!(copy(&scratch, name, false).status.success());
        assert_eq!(scratch.read("out.wav")[0].len(), 3 * RATE, "{name}");
    }
}

#[test]
fn apples_tag_trims_an_m4a_that_has_no_edit_list() {
    let scratch = with_sources(2);
    make(&scratch, "-i 1.wav -b:a 256k -aac_pns 0 -use_editlist 0 -metadata comment=x in.m4a");
    let whole = reference(&scratch, "-i in.m4a");
    let boxed =
        |name: &[u8], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), name, body].concat();
    let parts = [
        boxed(b"mean", b"\0\0\0\0com.apple.iTunes"),
        boxed(b"name", b"\0\0\0\0iTunSMPB"),
        boxed(b"data", b"\0\0\0\x01\0\0\0\0 00000000 00000840 00000100 0000000000010000"),
    ];
    let (mut bytes, tag) =
        (fs::read(scratch.path("in.m4a")).unwrap(), boxed(b"----", &parts.concat()));
    // These four boxes all end where the file does.
    for name in [b"moov", b"udta", b"meta", b"ilst"] {
        let size = bytes.windows(4).rposition(|window| window == name).unwrap() - 4;
        let grown = (bytes.len() + tag.len() - size) as u32;
        bytes[size..size + 4].copy_from_slice(&grown.to_be_bytes());
    }
    fs::write(scratch.path("apple.m4a"), [bytes, tag].concat()).unwrap();
    assert_reads_as(
        &scratch,
        &copy(&scratch, "apple.m4a", false),
        &cut(&whole, 2112..2112 + 65_536),
        0,
        "iTunSMPB",
    );
}

#[test]
fn he_aac_is_left_to_ffmpeg_and_what_may_be_it_is_warned_of() {
    let scratch = with_sources(1);
    make(&scratch, "-i 2.wav -ar 24000 in.m4a");
    assert_says(&copy(&scratch, "in.m4a", false), 0, &["may be HE-AAC", "install ffmpeg"]);
    assert!(copy(&scratch, "in.m4a", true).stderr.is_empty());
    let mut bytes = fs::read(scratch.path("in.m4a")).unwrap();
    let extension = bytes.windows(3).rposition(|window| window == [0x56, 0xe5, 0]).unwrap();
    bytes[extension + 2] = 0x98;
    fs::write(scratch.path("he.m4a"), bytes).unwrap();
    assert_says(&copy(&scratch, "he.m4a", false), 1, &["it is HE-AAC", "install ffmpeg"]);
}

#[test]
fn the_default_track_is_taken_unless_a_flag_chooses() {
    let scratch = with_sources(1);
    for (name, has_ffmpeg) in [("two.mp4", false), ("two.mkv", true)] {
        make(
            &scratch,
            &format!(
                "-i 2.wav -i 1.wav -map 0 -map 1 -c:a alac -disposition:a:0 0 -disposition:a:1 default {name}"
            ),
        );
        for (flag, source) in [("", "1.wav"), (" --track 1", "2.wav"), (" --track 2", "1.wav")] {
            assert_reads_as(
                &scratch,
                &copy(&scratch, &format!("{name}{flag}"), has_ffmpeg),
                &scratch.read(source),
                0,
                name,
            );
        }
        assert_says(
            &copy(&scratch, &format!("{name} --track 3"), has_ffmpeg),
            1,
            &[name, "no audio track 3"],
        );
    }
    assert_says(&copy(&scratch, "two.mkv", false), 1, &["--track", "install ffmpeg"]);
    scratch.trundle("duck 1.wav -s two.mp4 --key-track 1 -o out.wav");
}

#[test]
fn a_damaged_stretch_becomes_silence_and_the_rest_stays_in_time() {
    let scratch = with_sources(6);
    for (name, options) in [
        ("a.flac", "-sn"),
        ("a.mp3", "-b:a 128k"),
        ("b.mp3", "-q:a 2"),
        ("a.aac", "-aac_pns 0"),
        ("a.m4a", "-aac_pns 0"),
        ("a.ogg", "-q:a 5"),
        ("a.opus", "-sn"),
        ("a.mkv", "-c:a ac3"),
    ] {
        make(&scratch, &format!("-i 2.wav {options} {name}"));
        assert!(copy(&scratch, name, true).status.success());
        let (whole, mut bytes) = (scratch.read("out.wav"), fs::read(scratch.path(name)).unwrap());
        let middle = bytes.len() / 2;
        bytes[middle..middle + if name == "a.mkv" { 300 } else { 1100 }].fill(0);
        fs::write(scratch.path(name), bytes).unwrap();
        let outcome = copy(&scratch, name, true);
        let (found, length) = (scratch.read("out.wav"), whole[0].len());
        assert_eq!(found[0].len(), length, "{name}");
        // AC-3 makes up noise, which is not the same after a fault.
        assert!(
            error(&found, &whole, length - RATE..length) < if name == "a.mkv" { 0.2 } else { 0.01 },
            "{name}"
        );
        // A frame that is only partly damaged can decode to a peak, which gets a warning too.
        let said = String::from_utf8_lossy(&outcome.stderr);
        assert!(outcome.status.success() && said.contains(&format!("{name}: damaged")), "{said}");
    }
}

#[test]
fn a_change_of_format_part_way_is_converted_by_ffmpeg_or_refused() {
    let scratch = with_sources(1);
    for extension in ["mp3", "ogg"] {
        let part = |options: &str| {
            make(&scratch, &format!("{options} part.{extension}"));
            fs::read(scratch.path(format!("part.{extension}"))).unwrap()
        };
        let name = format!("mixed.{extension}");
        fs::write(scratch.path(&name), [part("-i 2.wav"), part("-i 1.wav -ar 32000")].concat())
            .unwrap();
        assert_says(&copy(&scratch, &name, false), 1, &[&name, "changes", "ffmpeg"]);
    }
    assert!(copy(&scratch, "mixed.mp3", true).status.success());
    let whole = read_audio(&scratch.path("out.wav"));
    assert!((whole.frames() as f64 / f64::from(whole.sample_rate) - 2.0).abs() < 0.1);
}

#[test]
fn a_flac_with_tags_or_a_faulty_cue_sheet_is_read_whole() {
    let scratch = with_sources(1);
    make(&scratch, "-i 2.wav in.flac");
    let (flac, whole) =
        (fs::read(scratch.path("in.flac")).unwrap(), reference(&scratch, "-i in.flac"));
    let cue_sheet = [&flac[..42], &[5, 0, 2, 0], &[0xee; 512], &flac[42..]].concat();
    let tagged = [b"ID3\x03\0\0\0\0\x01\0", &[0; 128][..], &flac, b"TAG", &[b' '; 125]].concat();
    for bytes in [cue_sheet, tagged] {
        fs::write(scratch.path("odd.flac"), bytes).unwrap();
        assert!(copy(&scratch, "odd.flac", false).stderr.is_empty());
        assert_eq!(difference(&scratch.read("out.wav"), &whole), 0.0);
    }
}

#[test]
fn an_unfinished_wav_and_padded_samples_give_their_audio() {
    let scratch = with_sources(1);
    make(&scratch, "-i 2.wav -c:a pcm_s24le short.wav");
    make(&scratch, "-i short.wav -c:a pcm_s32le wide.wav");
    let (whole, bytes) = (scratch.read("wide.wav"), fs::read(scratch.path("wide.wav")).unwrap());
    let data = bytes.windows(4).position(|window| window == b"data").unwrap() + 8;
    for stale in [0u32, 8000] {
        fs::write(
            scratch.path("odd.wav"),
            [&bytes[..data - 4], &stale.to_le_bytes(), &bytes[data..]].concat(),
        )
        .unwrap();
        assert_says(&copy(&scratch, "odd.wav", false), 0, &["odd.wav", "not finished"]);
        assert_eq!(difference(&scratch.read("out.wav"), &whole), 0.0);
    }
    let format = [
        &b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0"[..],
        &bytes[24..34],
        &[24, 0],
        &bytes[data - 8..data],
    ]
    .concat();
    let shifts: [fn(i32) -> i32; 3] =
        [|sample| sample, |sample| sample >> 8, |sample| (sample as u32 >> 8) as i32];
    for shift in shifts {
        let samples = bytes[data..]
            .as_chunks()
            .0
            .iter()
            .flat_map(|&sample| shift(i32::from_le_bytes(sample)).to_le_bytes());
        fs::write(
            scratch.path("odd.wav"),
            format.iter().copied().chain(samples).collect::<Vec<u8>>(),
        )
        .unwrap();
        assert!(copy(&scratch, "odd.wav", false).status.success());
        assert_eq!(difference(&scratch.read("out.wav"), &whole), 0.0);
    }
}

#[test]
fn ffmpeg_gets_any_name_as_a_plain_file_and_a_pipe_too_and_no_playlist() {
    let scratch = with_sources(1);
    make(&scratch, "-i 2.wav in.wv");
    let whole = reference(&scratch, "-i in.wv");
    for name in ["-version", "concat:1.wav|2.wav", "pipe:0", "%d.wv"] {
        fs::copy(scratch.path("in.wv"), scratch.path(name)).unwrap();
        assert_reads_as(&scratch, &copy(&scratch, &format!("-- {name}"), true), &whole, 0, name);
    }
    let mut piped = scratch.command(format!("{COPY} - -o out.wav").split(' '));
    assert_reads_as(
        &scratch,
        &piped.stdin(fs::File::open(scratch.path("in.wv")).unwrap()).output().unwrap(),
        &whole,
        0,
        "a pipe",
    );
    fs::write(scratch.path("list.bin"), b"ffconcat version 1.0\nfile 1.wav\n#\x01\x02\n").unwrap();
    assert_says(&copy(&scratch, "list.bin", true), 1, &["list.bin", "not audio"]);
}

#[test]
fn the_speakers_of_every_kind_of_file_are_kept() {
    let scratch = with_sources(1);
    for (name, layout, mask) in [
        ("a.wav", "5.1(side)", 0x60f),
        ("a.flac", "5.1(side)", 0x60f),
        ("b.flac", "hexagonal", 0x137),
        ("a.opus", "5.1", 0x3f),
        ("a.ac3", "5.1(side)", 0x60f),
        ("a.caf", "5.1", 0x3f),
    ] {
        make(
            &scratch,
            &format!("-i 6.wav -af channelmap=map=0|1|2|3|4|5:channel_layout={layout} {name}"),
        );
        assert!(copy(&scratch, name, true).status.success());
        assert_eq!(
            fs::read(scratch.path("out.wav")).unwrap()[76..80],
            u32::to_le_bytes(mask),
            "{name}"
        );
    }
}

#[test]
fn a_32_bit_stereo_flac_that_ffmpeg_cannot_decode_is_named() {
    let scratch = with_sources(1);
    make(&scratch, "-i 2.wav in.flac");
    // Its header comes to claim 32 bits, and its frames go.
    let mut flac = fs::read(scratch.path("in.flac")).unwrap()[..42].to_vec();
    (flac[4], flac[20], flac[21]) = (0x80, flac[20] | 1, flac[21] | 0xf0);
    fs::write(scratch.path("wide.flac"), [&flac[..], &[0; 4000]].concat()).unwrap();
    assert_says(&scratch.attempt("loudness wide.flac"), 1, &["wide.flac", "32-bit stereo FLAC"]);
}
