//! Whatever goes wrong gives one clear line, and loses nothing.

use std::fs;
use std::process::Stdio;

use trundle_tests::built::Scratch;
use trundle_tests::signal::*;

use crate::assert_says;

fn with_input() -> (Scratch, Vec<u8>) {
    let scratch = Scratch::default();
    scratch.write("in.wav", &vec![sine(RATE, 100.0, 0.5)]);
    let bytes = fs::read(scratch.path("in.wav")).unwrap();
    (scratch, bytes)
}

#[test]
fn a_broken_input_is_named_and_the_earlier_output_is_kept() {
    let (scratch, good) = with_input();
    let patched = |patches: &[(usize, &[u8])]| {
        let mut bytes = good.clone();
        patches.iter().for_each(|(at, patch)| bytes[*at..at + patch.len()].copy_from_slice(patch));
        bytes
    };
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (b"Some notes.\n".repeat(99), "not audio"),
        (good[..52].to_vec(), "ends inside its header"),
        (good[..82].to_vec(), "holds no audio"),
        (patched(&[(52, &[0xff; 4])]), "absurd"),
        (patched(&[(58, &[0xff; 2])]), "65535 channels"),
        (patched(&[(60, &[0; 4])]), "sample rate of 0"),
        (patched(&[(0, b"RF64"), (12, b"ds64"), (35, &[0x10]), (78, &[0xff; 4])]), "absurd length"),
    ] {
        fs::write(scratch.path("bad.wav"), bytes).unwrap();
        fs::write(scratch.path("out.wav"), "earlier").unwrap();
        for command in [
            "envelope bad.wav",
            "envelope bad.wav --method hilbert",
            "duck in.wav --sidechain bad.wav",
        ] {
            assert_says(&scratch.attempt(&format!("{command} -o out.wav")), 1, &["bad.wav", cause]);
        }
        assert_eq!(fs::read(scratch.path("out.wav")).unwrap(), b"earlier");
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 3, "a part file was left");
    }
}

#[test]
fn no_input_is_written_over_by_any_name() {
    let (scratch, good) = with_input();
    fs::hard_link(scratch.path("in.wav"), scratch.path("link.wav")).unwrap();
    fs::hard_link(scratch.path("in.wav"), scratch.path("link.csv")).unwrap();
    scratch.write("main.wav", &vec![vec![0.0; 10]]);
    for arguments in [
        "envelope in.wav -o ./in.wav",
        "envelope in.wav -o link.wav",
        "duck main.wav -s in.wav -o in.wav",
        "carrier in.wav --out-dir .",
        "compare in.wav -o link.csv",
    ] {
        assert_says(&scratch.attempt(arguments), 1, &["will not be written over"]);
    }
    assert_eq!(fs::read(scratch.path("in.wav")).unwrap(), good);
}

#[test]
fn a_closed_pipe_a_full_disk_and_a_missing_folder_give_one_line() {
    let (scratch, _) = with_input();
    let mut child = scratch
        .command("envelope in.wav -o -".split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_says(&child.wait_with_output().unwrap(), 1, &["standard output", "pipe was closed"]);
    assert_says(
        &scratch.attempt("envelope in.wav -o nowhere/out.wav"),
        1,
        &["out.wav", "folder does not exist"],
    );
    #[cfg(target_os = "linux")]
    assert_says(&scratch.attempt("envelope in.wav -o /dev/full"), 1, &["/dev/full", "No space"]);
}

#[test]
fn bad_usage_has_status_2_and_says_what_to_do() {
    let (scratch, _) = with_input();
    for (arguments, advice) in [
        ("envelope in.wav", "-o FILE"),
        ("envelope in.wav -o out.mp3", "wav, csv, npy or mid"),
        ("frontiers in.wav -o out.csv", "the result is JSON"),
        ("model in.wav -o out.wav", "the result is JSON"),
        ("envelope in.wav -o out.wav --format csv", "the result is CSV"),
        ("carrier in.wav -o out.mid", "only an envelope or a gain"),
        ("envelope in.wav -o out.csv --rate 23,976", "with a point"),
        ("envelope in.wav in.wav -o out.wav", "--out-dir"),
        ("envelope in.wav -o out.wav --bunch 30", "--method jarne"),
        ("envelope in.wav -o out.wav --lookahead 7", "0, 5, 10, 20, 40"),
        ("duck in.wav -o out.wav", "--sidechain"),
        ("duck - -s - -o out.wav", "only once"),
        ("duck in.wav -s in.wav -o out.wav --ratio 0.5", "1 to 100"),
        ("cycles in.wav --method rms", "adaptive, published"),
    ] {
        let output = scratch.attempt(arguments);
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains(advice),
            "{arguments}: {output:?}"
        );
    }
}

#[test]
fn a_job_over_the_limits_is_refused_at_once() {
    let scratch = Scratch::default();
    trundle_tests::built::write_wav(&scratch.path("main.wav"), 768_000, &vec![vec![0.1; 100]]);
    trundle_tests::built::write_wav(&scratch.path("key.wav"), 1000, &vec![vec![0.1; 50]; 1024]);
    assert_says(
        &scratch.attempt("duck main.wav -s key.wav -o out.wav"),
        1,
        &["key.wav", "over the limit of 128"],
    );
    scratch.trundle("duck main.wav -s key.wav -o out.wav --key-source left");
}

#[test]
#[cfg(unix)]
fn an_interruption_leaves_no_partial_file() {
    use std::io::Write;
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let (scratch, bytes) = with_input();
        let mut command = scratch.command("envelope - -o out.wav".split(' '));
        // SAFETY: `signal` may be called between a fork and an exec. A test may be run with it ignored.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                [libc::SIGINT, libc::SIGHUP]
                    .into_iter()
                    .for_each(|signal| _ = libc::signal(signal, libc::SIG_DFL));
                Ok(())
            })
        };
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let (mut pipe, files) =
            (child.stdin.take().unwrap(), || fs::read_dir(scratch.path("")).unwrap().count());
        pipe.write_all(&bytes[..bytes.len() / 2]).unwrap();
        trundle_tests::display::wait_for("the result to be begun", || (files() == 2).then_some(()));
        // SAFETY: it is this test's own child, and has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!((child.wait().unwrap().code(), files()), (Some(130), 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_differ_only_in_bytes_that_are_not_text_do_not_collide() {
    use std::os::unix::ffi::OsStrExt;
    let (scratch, bytes) = with_input();
    fs::create_dir(scratch.path("takes")).unwrap();
    for name in [b"takes/caf\xe9.wav", b"takes/caf\xe8.wav"] {
        fs::write(scratch.path(std::ffi::OsStr::from_bytes(name)), &bytes).unwrap();
    }
    scratch.trundle("envelope takes --out-dir out");
    assert!(scratch.path(std::ffi::OsStr::from_bytes(b"out/caf\xe8.wav")).exists());
    assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 2);
}
