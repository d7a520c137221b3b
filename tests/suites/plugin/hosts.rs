//! The VST3 bundle in other people's hosts.

use trundle_tests::built::{Scratch, bundle, python, succeed};
use trundle_tests::host::TestSong;
use trundle_tests::signal::*;

#[test]
fn dawdreamer_gives_what_the_command_line_does_shifted_by_the_reported_latency() {
    let (scratch, (main, key)) = (Scratch::default(), music(2 * RATE));
    for (positions, changes, latency) in [
        ("Threshold=0.5", "threshold=-36", 960),
        ("Mode=0.5 Lookahead=0.5", "mode=follow lookahead=10", 480),
    ] {
        let expected = scratch.render(&main, &key, &settings(changes));
        let files = ["main.wav", "key.wav", "out.wav"].map(|name| scratch.path(name));
        let reported = succeed(
            python("dawdreamer_render.py")
                .arg(bundle("vst3"))
                .args(files)
                .args(positions.split(' ')),
        );
        assert_eq!(reported.trim(), latency.to_string());
        assert_eq!(
            difference(
                &cut(&scratch.read("out.wav"), latency..2 * RATE),
                &cut(&expected, 0..2 * RATE - latency)
            ),
            0.0
        );
    }
}

#[test]
fn dawdreamer_plays_the_beat_and_the_notes_as_the_command_line_does() {
    let (scratch, (main, key)) = (Scratch::default(), music(TestSong::FRAMES));
    scratch.write("main.wav", &main);
    scratch.write("key.wav", &key);
    std::fs::write(scratch.path("song.mid"), TestSong::file()).unwrap();
    for (positions, flags, latency, slack) in [
        ("Trigger=0.34 Lookahead=0 tempo=127", "--tempo 127 --lookahead 0", 0, 0.0),
        // It rounds a note's time down, which can make it a sample early.
        ("Trigger=0.67 Sync=0 notes=song.mid", "--notes song.mid --sync=off", 960, 0.0015),
    ] {
        scratch.trundle(&format!("shape main.wav -o expected.wav {flags}"));
        let mut host = python("dawdreamer_render.py");
        host.arg(bundle("vst3"))
            .args(["main.wav", "key.wav", "out.wav"])
            .args(positions.split(' '));
        succeed(host.current_dir(scratch.path("")));
        let expected = cut(&scratch.read("expected.wav"), 0..TestSong::FRAMES - latency);
        let gap = difference(&cut(&scratch.read("out.wav"), latency..TestSong::FRAMES), &expected);
        assert!(gap <= slack, "{positions}: {gap}");
    }
}

#[test]
fn dawdreamer_loads_a_state_with_no_display() {
    let (scratch, mut host) = (Scratch::default(), python("dawdreamer_state.py"));
    host.arg(bundle("vst3")).arg(scratch.path("state")).env_remove("DISPLAY");
    assert_eq!(succeed(&mut host).trim(), "96.0 dB");
}

#[test]
fn pedalboard_gives_the_same_in_mono_and_stereo_from_saved_state() {
    let (scratch, (_, kick)) = (Scratch::default(), music(RATE));
    for main in [kick[..1].to_vec(), kick] {
        let expected = scratch.render(&main, &main, &settings("key_input=main lookahead=10"));
        succeed(
            python("pedalboard_render.py")
                .arg(bundle("vst3"))
                .args([scratch.path("main.wav"), scratch.path("out.wav")]),
        );
        assert_eq!(difference(&scratch.read("out.wav"), &expected), 0.0);
    }
}

#[cfg(target_os = "linux")]
mod ardour {
    use std::fs;
    use std::path::PathBuf;
    use std::process::Command;

    use trundle_tests::built::source;

    use super::*;

    const PRESET: &str = "7472756e-646c-4500-8000-000000000001";
    /// The ID of Ardour's own 32-bit float format.
    const FLOAT: &str = "20b4ab09-6452-4cb3-bd66-b921cdbd2942";

    /// Ardour, with a home folder of its own in which Trundle has been scanned.
    struct Ardour {
        scratch: Scratch,
        name: String,
    }

    impl Ardour {
        fn new(scratch: Scratch) -> Self {
            let mut names = (7..20).map(|major| format!("ardour{major}"));
            let name = names
                .rfind(|name| PathBuf::from("/usr/lib").join(name).is_dir())
                .expect("Ardour is installed");
            let (library, exports) = (
                PathBuf::from("/usr/lib").join(&name),
                scratch.path(format!(".config/{name}/export")),
            );
            fs::create_dir_all(&exports).unwrap();
            fs::write(exports.join("float.preset"), format!(r#"<ExportPreset id="{PRESET}" name="Float"><ExportFormat id="{FLOAT}"/></ExportPreset>"#)).unwrap();
            fs::create_dir(scratch.path(".vst3")).unwrap();
            // With its old dates, or Ardour would take its scan to be stale.
            succeed(Command::new("cp").arg("-rp").arg(bundle("vst3")).arg(scratch.path(".vst3")));
            let ardour = Self { scratch, name };
            succeed(
                ardour
                    .command(library.join("ardour-vst3-scanner"))
                    .arg(ardour.scratch.path(".vst3/Trundle.vst3"))
                    .env("LD_LIBRARY_PATH", library),
            );
            ardour
        }

        fn command(&self, program: PathBuf) -> Command {
            let mut command = Command::new(program);
            command
                .env("HOME", self.scratch.path(""))
                .env_remove("XDG_CONFIG_HOME")
                .env_remove("XDG_CACHE_HOME");
            command
        }

        /// Ardour 7.3 corrupts its heap in about one export of ten, with only its own plugins too. Mostly it
        /// dies after the file is whole, so a step is judged by the mark that it leaves. Only a step that
        /// Ardour dies in is tried again, and never for its sound.
        fn step(&self, step: &str, changes: &str) {
            const ATTEMPTS: usize = 4;
            for attempt in 1..=ATTEMPTS {
                let mut command = self.command(format!("{}-lua", self.name).into());
                command
                    .arg(source("tests/hosts/ardour_session.lua"))
                    .arg(step)
                    .arg(self.scratch.path("."));
                let output = command.arg(PRESET).args(changes.split_whitespace()).output().unwrap();
                if self.scratch.path(format!("{step}.done")).exists() {
                    return;
                }
                let has_died = output.status.code().is_none() && step != "create";
                assert!(has_died && attempt < ATTEMPTS, "{step}: {output:?}");
                let _ = fs::remove_file(self.scratch.path(format!("{step}.wav")));
            }
        }
    }

    #[test]
    fn ducks_in_time_with_the_key_and_exports_the_same_when_reopened() {
        // The main is a constant on the left, so the export's left is the gain and its right the key.
        let (silence, key) = (vec![0.0; 2 * RATE], burst(2 * RATE, 100.0, RATE / 2..RATE));
        let scratch = Scratch::default();
        let expected = scratch.render(
            &vec![vec![0.5; 2 * RATE], silence.clone()],
            &vec![silence, key.clone()],
            &settings("threshold=-30"),
        );
        let ardour = Ardour::new(scratch);
        ardour.step("create", "Threshold=-30");
        let [first, reopened] = ["first", "reopened"].map(|step| {
            ardour.step(step, "");
            ardour.scratch.read(&format!("{step}.wav"))
        });
        // Ardour fades the ends of each region.
        let clear = 100..2 * RATE - 100;
        // The key's way to the right channel does not pass through Trundle.
        let wanted = cut(&vec![expected[0].clone(), key], clear.clone());
        let given = cut(&first, clear);
        let key_gap = difference(&given[1..].to_vec(), &wanted[1..].to_vec());
        assert!(key_gap < 1e-6, "Ardour has changed the key");
        assert!(difference(&given, &wanted) < 1e-6, "the gain is wrong");
        assert!(first[0][RATE / 2 + 120] < 0.064, "the gain is not down by the key's first peak");
        assert_eq!(difference(&first, &reopened), 0.0);
    }

    /// The frames on which Beat ducks in an export of a song with these values.
    fn beats(values: &str, half_attack: usize) -> Vec<usize> {
        let scratch = Scratch::default();
        scratch.write("main.wav", &vec![vec![0.5; 2 * RATE], vec![0.0; 2 * RATE]]);
        scratch.write("key.wav", &stereo(vec![0.0; 2 * RATE]));
        let ardour = Ardour::new(scratch);
        ardour.step("create", &format!("Trigger=1 {values}"));
        ardour.step("export", "");
        let output = ardour.scratch.read("export.wav").remove(0);
        assert!(trundle_dsp::peak(&output[..1000]) < 0.032, "the first beat is not down");
        let half = 0.25 * (1.0 + trundle_dsp::db_to_gain(-24.0));
        let falls = (200..2 * RATE - 200)
            .filter(|&frame| output[frame - 1] >= half && output[frame] < half);
        falls.map(|frame| frame + half_attack).collect()
    }

    #[test]
    fn an_export_with_a_change_or_a_ramp_of_tempo_is_ducked_on_its_grid_with_and_without_lookahead()
    {
        let changed = vec![24_000, 48_000, 62_400, 76_800, 91_200];
        // Ardour's ramp adds as much tempo with each beat: here 15 to the 120.
        let ramp = |beat: f64| 4.0 * RATE as f64 * (1.0 + beat / 8.0).ln();
        let mut ramped = [1.0, 2.0, 3.0, 4.0].map(|beat| ramp(beat) as usize).to_vec();
        ramped.push(ramped[3] + RATE / 3);
        for (lookahead, half_attack) in [(0, 480), (3, 468)] {
            // Ardour gives its position in ticks of up to 13 samples. A ramp's tempo has to be measured.
            for (song, wanted, slack) in [("tempo=200", &changed, 15), ("ramp=180", &ramped, 96)] {
                let beats = beats(&format!("Lookahead={lookahead} {song}"), half_attack);
                println!("{song} {lookahead}: {beats:?} should be {wanted:?}");
                let is_near = |(beat, wanted): (&usize, &usize)| beat.abs_diff(*wanted) <= slack;
                assert!(beats.len() == wanted.len() && beats.iter().zip(wanted).all(is_near));
            }
        }
    }
}
