//! Measurements in NumPy's, MATLAB's and EDF files.

use std::fs;

use trundle_files::{Audio, AudioReader, ReadOptions};
use trundle_tests::built::{Scratch, python, succeed};

use crate::results::rows;
use crate::{assert_says, complaints};

/// Two signals at 500 Hz of heights 1 and 2, one at 100 Hz of height 3, and annotations, for three seconds.
fn edf(bytes_each: usize) -> Vec<u8> {
    let signals =
        [("left", 500, 1.0), ("right", 500, 2.0), ("belt", 100, 3.0), ("EDF Annotations", 30, 0.0)];
    let mut header = format!(
        "{:160}{:16}{:<8}{:44}{:<8}{:<8}{:<4}",
        "", "01.01.2000.00.00", 1280, "EDF+C", 3, 1, 4
    );
    header.extend(signals.map(|signal| format!("{:16}", signal.0)));
    header += &" ".repeat(4 * 88);
    header.extend([-4, 4, -32_000, 32_000].map(|limit| format!("{limit:<8}").repeat(4)));
    header += &" ".repeat(4 * 80);
    header.extend(signals.map(|signal| format!("{:<8}", signal.1)));
    header += &" ".repeat(4 * 32);
    let mut bytes = [[b"0       ", b"\xffBIOSEMI"][bytes_each - 2], header.as_bytes()].concat();
    for second in 0..3 {
        for (_, rate, height) in signals {
            let count =
                |n: i32| (8000.0 * height * (0.37 * f64::from(second * rate + n)).sin()) as i32;
            bytes.extend(
                (0..rate).flat_map(|n| count(n).to_le_bytes().into_iter().take(bytes_each)),
            );
        }
    }
    bytes
}

fn with_arrays() -> Scratch {
    let scratch = Scratch::default();
    succeed(python("write_arrays.py").current_dir(scratch.path("")));
    fs::write(scratch.path("in.edf"), edf(2)).unwrap();
    fs::write(scratch.path("in.bdf"), edf(3)).unwrap();
    scratch
}

#[test]
fn each_kind_is_read_with_its_rate_and_a_column_picks_a_variable() {
    let scratch = with_arrays();
    let pair = &[1.0, 2.0][..];
    for (arguments, rate, heights, warning) in [
        ("rows.npy --sample-rate 500", 500.0, pair, ""),
        ("columns.npy --sample-rate 500", 500.0, pair, ""),
        ("fortran.npy --sample-rate 500", 500.0, pair, ""),
        ("far.npy --sample-rate 500", 500.0, pair, ""),
        ("rows.npy --sample-rate 500 --column 2", 500.0, &[2.0], ""),
        ("four.mat", 500.0, pair, ""),
        ("five.mat", 500.0, pair, ""),
        ("seven.mat", 500.0, pair, ""),
        ("seven.mat --sample-rate 50", 50.0, pair, ""),
        ("several.mat", 500.0, pair, "it also has force"),
        ("several.mat --column force", 500.0, &[300.0], ""),
        ("in.edf", 500.0, pair, "it also has belt, which"),
        ("in.bdf --column Belt", 100.0, &[3.0], ""),
    ] {
        let output = scratch.attempt(&format!("envelope {arguments} -o out.csv"));
        let said = complaints(&output);
        assert!(output.status.success() && said.contains(warning), "{arguments}: {said}");
        assert_eq!(said.is_empty(), warning.is_empty(), "{arguments}: {said}");
        let found = rows(&scratch, "out.csv");
        assert!(
            (found[200][0] * rate - 200.0).abs() < 1e-3 && found[200].len() == 1 + heights.len(),
            "{arguments}"
        );
        for (level, height) in found[200][1..].iter().zip(heights) {
            assert!((level / height - 1.0).abs() < 0.03, "{arguments}: {level}");
        }
    }
}

#[test]
fn an_array_that_is_written_has_the_bits_of_the_wav() {
    let scratch = with_arrays();
    scratch.trundle("envelope seven.mat -o out.npy");
    scratch.trundle("envelope seven.mat -o out.wav");
    let mut options = ReadOptions::default();
    options.sample_rate = Some(500.0);
    let mut reader = AudioReader::open_with(&scratch.path("out.npy"), &options).unwrap();
    assert!(reader.read_all(Audio::MOST_SAMPLES).unwrap().channels == scratch.read("out.wav"));
}

#[test]
fn what_is_not_read_is_named_with_a_remedy() {
    let scratch = with_arrays();
    for (name, start) in [
        ("a.h5", &b"\x89HDF\r\n\x1a\n"[..]),
        ("new.mat", b"MATLAB 7.3 MAT-file"),
        ("a.tdms", b"TDSm\x0e"),
        ("a.mseed", b"000001D "),
        ("100.dat", b"\xe3\x33\xf3"),
        ("100.hea", b"100 2 360"),
    ] {
        fs::write(scratch.path(name), [start, &[0; 900]].concat()).unwrap();
    }
    fs::write(scratch.path("cut.mat"), &fs::read(scratch.path("five.mat")).unwrap()[..5000])
        .unwrap();
    for (arguments, words) in [
        ("a.h5", ["HDF5", "h5py"]),
        ("new.mat", ["7.3", "-v7"]),
        ("a.tdms", ["TDMS", "npTDMS"]),
        ("a.mseed", ["miniSEED", "ObsPy"]),
        ("100.dat", ["WFDB", "numpy.save"]),
        ("both.npz", ["archive", "numpy.load"]),
        ("complex.npy", ["complex", "numpy.abs"]),
        ("cube.npy", ["cube.npy", "two axes"]),
        ("rows.npy", ["rows.npy", "--sample-rate"]),
        ("cut.mat", ["cut.mat", "cut off"]),
        ("in.edf --column chin", ["`chin`", "left, right, belt"]),
    ] {
        assert_says(&scratch.attempt(&format!("envelope {arguments} -o out.csv")), 1, &words);
    }
}

#[test]
fn a_damaged_file_gives_an_error_or_no_more_samples_than_it_could_hold() {
    let (scratch, mut random) = (with_arrays(), fastrand::Rng::with_seed(28));
    let mut options = ReadOptions::default();
    options.sample_rate = Some(500.0);
    for name in ["rows.npy", "four.mat", "five.mat", "seven.mat", "several.mat", "in.edf", "in.bdf"]
    {
        let (whole, mut opened) = (fs::read(scratch.path(name)).unwrap(), 0);
        for _ in 0..1500 {
            let mut bytes = whole.clone();
            for _ in 0..random.usize(1..4) {
                // The first bytes stay, or ffmpeg would be asked each time.
                let reach = [60, 300, 1300][random.usize(..3)];
                let place = random.usize(20..reach);
                bytes[place] = [0, 0xff, b'9', b'-', random.u8(..)][random.usize(..5)];
            }
            bytes.truncate(random.usize(200..4 * whole.len()));
            fs::write(scratch.path(name), &bytes).unwrap();
            if let Ok(mut reader) = AudioReader::open_with(&scratch.path(name), &options)
                && let Ok(audio) = reader.read_all(Audio::MOST_SAMPLES)
            {
                assert!(audio.channels.concat().len() <= whole.len(), "{name}");
                opened += 1;
            }
        }
        assert!((1..1500).contains(&opened), "{name}: {opened}");
    }
}
