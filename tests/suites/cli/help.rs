//! The help has what each command uses, and its examples and the manual's commands run as they are written.

use std::fs;
use std::process::Command;

use trundle_dsp::{Demo, Effect, Id, Kind};
use trundle_tests::built::{Scratch, program, source, succeed, write_wav};
use trundle_tests::corpus::talk;
use trundle_tests::host::TestSong;
use trundle_tests::signal::*;

use crate::{assert_says, complaints, ffmpeg};

fn commands(scratch: &Scratch) -> Vec<String> {
    let list = scratch.trundle("-h");
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

/// A folder with every file that an example reads.
fn examples_folder() -> Scratch {
    let (scratch, Demo { main, key }) = (Scratch::default(), Demo::new(RATE as f32));
    let (music, speech) =
        (cut(&main.into(), 0..4 * RATE), talk::in_room(&[&talk::talker(1, 130.0)[..3 * RATE]]));
    fs::create_dir(scratch.path("takes")).unwrap();
    for (names, sound) in [
        (&["bass.wav", "pad.wav", "music.wav"][..], music),
        (&["kick.wav", "drums.wav"], vec![key[..4 * RATE].to_vec()]),
        (&["talk.wav", "voice.wav"], vec![speech]),
        (&["note.wav", "bird.wav", "takes/one.wav", "takes/two.wav"], vec![sine(RATE, 220.0, 0.5)]),
    ] {
        names.iter().for_each(|name| write_wav(&scratch.path(name), RATE as u32, &sound));
    }
    fs::write(scratch.path("kick.mid"), TestSong::file()).unwrap();
    let row =
        |row: u16| format!("{},{}\n", f32::from(row) / 500.0, f32::from(row % 400).min(38.0).sin());
    let table = "time_s,mV\n".to_owned() + &(0..5000).map(row).collect::<String>();
    ["ecg.csv", "emg.csv"].iter().for_each(|name| fs::write(scratch.path(name), &table).unwrap());
    succeed(&mut ffmpeg(
        &scratch,
        "-f lavfi -i color=s=32x32:d=3 -i talk.wav -c:v mpeg4 -c:a flac film.mkv",
    ));
    scratch
}

/// Runs `line` in a shell. None of its flags may be idle.
fn run(scratch: &Scratch, line: &str) {
    let trundle = program("trundle");
    let folder = std::path::Path::new(trundle.get_program()).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("bash");
    shell.args(["-o", "pipefail", "-c", line]).env("PATH", path).current_dir(scratch.path(""));
    let output = shell.output().unwrap();
    let said = complaints(&output);
    assert!(
        output.status.success() && !said.contains("no effect") && !said.contains("not used"),
        "{line}\n{said}"
    );
}

#[test]
fn each_command_has_a_short_help_that_fits_a_screen_and_two_examples_that_run() {
    let scratch = examples_folder();
    let commands = commands(&scratch);
    assert_eq!(commands.len(), 18);
    for command in commands.iter().map(String::as_str).chain([""]) {
        let [brief, full] =
            ["-h", "--help"].map(|flag| scratch.trundle(format!("{command} {flag}").trim()));
        assert!(
            brief.lines().count() <= 24 && brief.lines().all(|line| line.len() <= 80),
            "{brief}"
        );
        let examples: Vec<&str> =
            full.lines().filter(|line| line.starts_with(&format!("  trundle {command}"))).collect();
        assert_eq!(examples.len(), 2, "{full}");
        examples.iter().for_each(|example| run(&scratch, example));
    }
}

/// The lines of a page's shell blocks, and the commands in its text.
fn commands_on(page: &str) -> Vec<&str> {
    let mut commands = Vec::new();
    for (index, part) in page.split("```").enumerate() {
        match part.strip_prefix("sh\n") {
            Some(block) => commands.extend(block.lines()),
            None if index % 2 == 0 => {
                commands.extend(part.split('`').skip(1).step_by(2).filter(|code| {
                    // One with no file only names a command.
                    code.starts_with("cargo xtask ")
                        || (code.starts_with("trundle ") && code.contains('.'))
                }))
            }
            None => {}
        }
    }
    commands
}

#[test]
fn every_command_in_the_readme_and_the_docs_runs_as_written() {
    let (scratch, tasks) =
        (examples_folder(), fs::read_to_string(source("xtask/src/main.rs")).unwrap());
    let docs = fs::read_dir(source("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in docs.chain([source("README.md")]) {
        for line in commands_on(&fs::read_to_string(page).unwrap()) {
            // Those that build cannot be run from inside the build's own tests.
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["cargo", "xtask", task, ..] => {
                    assert!(tasks.contains(&format!("\n  {task} ")), "{line}")
                }
                ["cargo", "install", "--locked", "--path", folder, ..] => {
                    assert!(source(folder).is_dir())
                }
                ["cargo" | "pip", "install", ..] => {}
                _ => {
                    run(&scratch, line);
                    count += 1;
                }
            }
        }
    }
    assert!(count >= 20, "{count}");
}

#[test]
fn a_modes_help_has_the_settings_that_it_uses_and_any_other_gets_a_warning_and_changes_nothing() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE / 2));
    scratch.write("main.wav", &main);
    scratch.write("key.wav", &key);
    for mode in Effect::ALL.iter().map(|effect| effect.name().to_lowercase()) {
        let (help, start) = (
            scratch.trundle(&format!("{mode} --help")),
            format!("{mode} main.wav -s key.wav -o out.wav"),
        );
        scratch.trundle(&start);
        let plain = scratch.read("out.wav");
        for &id in Id::ALL
            .iter()
            .filter(|id| !id.is_midi() && ![Id::Mode, Id::Unmask, Id::Trigger].contains(id))
        {
            let (flag, (least, most)) =
                (format!("--{}", id.parameter().id.replace('_', "-")), id.parameter().range());
            let value = match id.parameter().kind {
                Kind::Number { .. } => 0.7 * least + 0.3 * most,
                _ if id.default_value() == most => least,
                _ => most,
            };
            let setting = format!("{flag}={}", id.parameter().format(value).replace(' ', ""));
            let said = complaints(&scratch.attempt(&format!("{start} {setting}")));
            let is_listed =
                help.lines().any(|line| line.trim_start().split([' ', '[']).next() == Some(&flag));
            assert_eq!(
                is_listed,
                !said.contains(&format!("{flag} has no effect in")),
                "{mode} {setting}: {said}"
            );
            if said.contains("has no effect") && !said.contains("only turns on") {
                assert!(
                    said.contains("without --") || said.contains("it is for `trundle "),
                    "{said}"
                );
                assert!(scratch.read("out.wav") == plain, "{mode} {setting}: {said}");
            }
        }
    }
}

#[test]
fn a_warning_says_what_would_make_a_flag_count_and_a_note_gives_the_unit() {
    let scratch = examples_folder();
    for (arguments, words) in [
        (
            "flatten talk.wav --threshold -30",
            "--threshold has no effect in Flatten; it is for `trundle duck` and `trundle unmask`",
        ),
        ("duck pad.wav -s kick.wav --auto --ratio 8", "--ratio has no effect without --auto=off"),
        (
            "duck pad.wav -s kick.wav --band-high 99 --linear-phase --lookahead 0",
            "without --lookahead 20",
        ),
        ("duck pad.wav -s kick.wav --listen envelope --range 9", "without --listen processed"),
        ("shape pad.wav --tempo 90 --outside-length 30", "without --band-high and --depth-above"),
        ("shape pad.wav --tempo 90 --key-lowpass 120", "without --trigger hit"),
        (
            "shape pad.wav -s kick.wav --time 90 --tempo 90",
            "--tempo has no effect without --trigger beat",
        ),
    ] {
        assert_says(
            &scratch.attempt(&format!("{arguments} -o out.wav --output-gain -9")),
            0,
            &[words],
        );
    }
    for (arguments, note) in [
        ("envelope note.wav --scale 0.4", "scale 400us"),
        ("envelope note.wav --method rms --window 0.4", "window 400us"),
        ("duck pad.wav -s kick.wav --release 0.2", "--release is 0.2 ms; for seconds, write 0.2s"),
    ] {
        let output = scratch.attempt(&format!("{arguments} -o out.wav"));
        assert!(String::from_utf8_lossy(&output.stderr).contains(note), "{arguments}");
    }
}
