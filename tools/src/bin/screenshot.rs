//! `cargo xtask screenshot`: photographs the standalone's real window, and draws the manual's
//! pictures, from the project's own sounds. Given `--main FILE --key FILE`, it photographs every mode
//! at three sizes with those instead, into `target/screenshots/`.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};
use trundle_dsp::{Demo, Id, Settings};
use trundle_tests::built::{Scratch, program, source, succeed, target};
use trundle_tests::display::{Display, Running, wait_for};
use trundle_tests::signal::{RATE, sampled, settings};

const MODES: [(&str, &str); 8] = [
    ("duck", ""),
    ("auto", "auto=on range=12"),
    ("unmask", "unmask=on"),
    ("follow", "mode=follow"),
    ("flatten", "mode=flatten speed=800 floor=-50"),
    ("loudness", "mode=flatten target_lufs=-16 ceiling=-1"),
    ("beat", "trigger=beat range=18"),
    ("hit", "trigger=hit range=18"),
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
    let sources: Vec<_> = std::env::args_os().skip(1).collect();
    if !sources.is_empty() {
        let folder = target().join("screenshots");
        std::fs::create_dir_all(&folder).unwrap();
        for ((mode, changes), (name, size, scale)) in
            MODES.into_iter().flat_map(|mode| SIZES.map(|size| (mode, size)))
        {
            shoot(
                &sources,
                &settings(changes),
                &json!({"size": size, "scale": scale}),
                &folder.join(format!("{mode}-{name}.png")),
            );
        }
        return;
    }

    let (scratch, assets) = (Scratch::default(), source("assets"));
    let Demo { main: [music, _], key } = Demo::new(RATE as f32);
    scratch.write("bass-and-pad.wav", &vec![music]);
    let fitted = settings("trigger=beat").fitted_to(&[&key], RATE as f32).unwrap();
    shoot(&["--demo"], &fitted, &json!({}), &assets.join("shape.png"));
    scratch.write("kick.wav", &vec![key]);
    let lead = |time: f64| {
        let partial = |number: f64| (TAU * 523.0 * number * time).sin() / number;
        (0.09 + 0.05 * (TAU * 2.0 * time).sin()) * (partial(1.0) + partial(2.0) + partial(3.0))
    };
    scratch.write("lead.wav", &vec![sampled(RATE, lead)]);
    shoot(&["--demo"], &settings("auto=on range=12"), &json!({}), &assets.join("editor.png"));
    let [bass, lead] =
        ["bass-and-pad.wav", "lead.wav"].map(|name| scratch.path(name).into_os_string());
    let sources = ["--key".into(), lead, "--main".into(), bass.clone()];
    shoot(&sources, &settings("unmask=on"), &json!({"page": "Band"}), &assets.join("unmask.png"));
    let view = json!({"span_ms": 110, "shows_follower": true, "shows_cycle": true});
    shoot(
        &["--key".into(), bass.clone(), "--main".into(), bass],
        &Settings::default(),
        &view,
        &assets.join("circle.png"),
    );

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
