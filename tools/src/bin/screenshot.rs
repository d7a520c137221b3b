//! `cargo xtask screenshot`: photographs the standalone's real window. Given `--sounds FOLDER`, with the recordings
//! that the README credits, it makes the manual's pictures. Given `--main FILE --key FILE`, it photographs every
//! mode at three sizes with those, into `target/screenshots/`.

use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};
use trundle_dsp::{Id, Settings};
use trundle_tests::built::{Scratch, program, read_audio, source, succeed, target, write_wav};
use trundle_tests::display::{Display, Running, wait_for};
use trundle_tests::signal::settings;

const THREE_REGIONS: &str = "auto=on range=12 hold=150 release=400 band_low=250 band_high=5000 depth_below=30 depth_above=50 linear_phase=on";
const LONG_LOWS: &str =
    "trigger=beat range=18 band_high=150 depth_above=70 outside_length=30 linear_phase=on";
const MODES: [(&str, &str); 10] = [
    ("bands", THREE_REGIONS),
    ("beat-bands", LONG_LOWS),
    ("duck", ""),
    ("auto", "auto=on range=12"),
    ("unmask", "unmask=on"),
    ("follow", "mode=follow"),
    ("flatten", "mode=flatten speed=800 floor=-50"),
    ("loudness", "mode=flatten target_lufs=-16 ceiling=-1"),
    ("beat", "trigger=beat range=18"),
    ("hit", "trigger=hit range=18 time=250 key_lowpass=120"),
];
const SIZES: [(&str, [u32; 2], f32); 3] =
    [("smallest", [880, 580], 1.0), ("default", [1120, 740], 1.0), ("large", [2000, 1300], 1.5)];

/// Opens the standalone with these settings and this view, lets it play, and saves its picture.
fn shoot(
    arguments: &[impl AsRef<std::ffi::OsStr>],
    settings: &Settings,
    view: &Value,
    path: &Path,
) {
    let (display, scratch) = (Display::new(96), Scratch::default());
    let values =
        Id::ALL.iter().map(|&id| (id.parameter().id.to_owned(), json!({"f32": settings.get(id)})));
    let state = json!({"params": Value::Object(values.collect()), "fields": {"curve": settings.curve.to_string(), "format": Settings::VERSION.to_string(), "view": view.to_string()}});
    std::fs::write(scratch.path("state.json"), state.to_string()).unwrap();
    display.xdotool("mousemove 2399 1599");
    let mut command = program("trundle-standalone");
    command.args(["--backend", "dummy"]).args(arguments).stderr(Stdio::null());
    command.env("DISPLAY", &display.name).env("TRUNDLE_PRESETS", scratch.path("presets"));
    let _standalone = Running::start(command.env("TRUNDLE_STANDALONE", scratch.path("state.json")));
    let window = wait_for("the editor", || display.child(display.root()));
    std::thread::sleep(Duration::from_millis(4600));
    wait_for("its picture", || display.picture(window)).save(path);
    println!("Wrote {}", path.display());
}

fn main() {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [] => eprintln!("Give --sounds FOLDER, or --main FILE --key FILE."),
        [flag, folder] if flag == "--sounds" => manual(Path::new(folder)),
        sources => {
            let folder = target().join("screenshots");
            std::fs::create_dir_all(&folder).unwrap();
            for ((mode, changes), (name, size, scale)) in
                MODES.into_iter().flat_map(|mode| SIZES.map(|size| (mode, size)))
            {
                let (view, path) = (
                    view(mode, json!({"size": size, "scale": scale})),
                    format!("{mode}-{name}.png"),
                );
                shoot(sources, &settings(changes), &view, &folder.join(path));
            }
        }
    }
}

/// Opens the band's page for the pictures that are about it.
fn view(name: &str, mut view: Value) -> Value {
    if name.ends_with("bands") || name == "unmask" {
        (view["page"], view["shows_spectrum"]) = (json!("Band"), json!([true, true]));
    }
    view
}

fn manual(sounds: &Path) {
    let (scratch, assets) = (Scratch::default(), source("assets"));
    let kick = read_audio(&sounds.join("bd_haus.flac"));
    let beat = |channel: &Vec<f32>| {
        let mut beat: Vec<f32> = channel.iter().map(|sample| 0.65 * sample).collect();
        beat.resize(kick.sample_rate as usize / 2, 0.0);
        beat.repeat(8)
    };
    let kicks = scratch.path("kick.wav");
    write_wav(&kicks, kick.sample_rate, &kick.channels.iter().map(beat).collect());
    let [bass, drone, speech, music] =
        ["bass_thick_c.flac", "loop_drone_g_97.flac", "speech.ogg", "vibe_ace.ogg"]
            .map(|name| sounds.join(name));
    let close = json!({"span_ms": 110, "shows_follower": true, "shows_cycle": true});
    for (name, [main, key], changes, start) in [
        ("editor", [&drone, &kicks], "auto=on range=12", json!({})),
        ("shape", [&bass, &kicks], LONG_LOWS, json!({})),
        ("bands", [&music, &speech], THREE_REGIONS, json!({"span_ms": 4000})),
        ("unmask", [&music, &speech], "unmask=on auto=on", json!({"span_ms": 4000})),
        ("circle", [&bass, &bass], "", close),
    ] {
        let sources = [Path::new("--main"), main, Path::new("--key"), key];
        shoot(
            &sources,
            &settings(changes),
            &view(name, start),
            &assets.join(name).with_extension("png"),
        );
    }

    for (name, arguments) in [
        ("frontiers", "--from 470 --to 800 --width 1100 --height 440"),
        ("methods", "--kind methods --from 450 --to 800 --width 1300"),
    ] {
        let path = assets.join(name).with_extension("png");
        succeed(
            scratch.command(["plot", "kick.wav"]).args(arguments.split(' ')).arg("-o").arg(&path),
        );
        println!("Wrote {}", path.display());
    }
}
