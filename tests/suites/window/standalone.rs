//! The standalone, on JACK and on a private X server.

use std::process::{Command, Stdio};

use trundle_tests::built::{Scratch, program, python, succeed};
use trundle_tests::display::{Display, Running, wait_for};
use trundle_tests::places::*;
use trundle_tests::signal::*;

fn standalone(display: &Display, arguments: &str) -> Command {
    let mut command = program("trundle-standalone");
    command
        .args(arguments.split(' '))
        .env("DISPLAY", &display.name)
        .env("JACK_NO_START_SERVER", "1")
        .stderr(Stdio::piped());
    command
}

#[test]
fn the_standalone_ducks_on_jack_takes_its_notes_and_a_real_drag_moves_its_threshold() {
    let (display, server_name) = (Display::new(96), format!("trundle-test-{}", std::process::id()));
    let server = Running::start(
        Command::new("jackd")
            .args([
                "--no-realtime",
                "--name",
                &server_name,
                "-d",
                "dummy",
                "--rate",
                "48000",
                "--period",
                "2048",
            ])
            .env("JACK_NO_AUDIO_RESERVATION", "1")
            .stdout(Stdio::null())
            .stderr(Stdio::null()),
    );
    succeed(Command::new("jack_wait").args([
        "--server",
        &server_name,
        "--wait",
        "--timeout",
        "30",
    ]));
    let mut app = Running::start(
        standalone(&display, "--backend jack").env("JACK_DEFAULT_SERVER", &server_name),
    );
    wait_for("the editor", || display.editor(display.root()));
    let gain_db = |key: &str| {
        succeed(
            python("jack_probe.py").args(key.split(' ')).env("JACK_DEFAULT_SERVER", &server_name),
        )
        .trim()
        .parse::<f32>()
        .unwrap()
    };

    assert_near(gain_db("0"), 0.0, 0.01);
    assert_near(gain_db("0.5"), -13.48, 0.1);
    // The scope has been enlarged to fit that key.
    let (window, line) = wait_for("the line", || display.editor(display.root()));
    display.drag(window, [400, line], [400, line - 30]);
    assert!((-9.0..-2.0).contains(&gain_db("0.5")));
    // Each click has a frame of its own, since the first brings up the second's button.
    for place in [SHAPE_MODE, NOTE_TRIGGER] {
        display.click(window, place);
        gain_db("0");
    }
    assert_near(gain_db("0.5"), 0.0, 0.01);
    assert_near(gain_db("0 36"), -24.0, 0.01);

    drop(server);
    let status = wait_for("the standalone to notice", || app.0.try_wait().unwrap());
    let message = std::io::read_to_string(app.0.stderr.take().unwrap()).unwrap();
    assert!(
        status.code() == Some(1) && message.contains("the jack back end has stopped"),
        "{status}: {message}"
    );
}

#[test]
fn the_window_is_twice_the_size_on_a_double_density_screen() {
    let display = Display::new(192);
    let _app = Running::start(&mut standalone(&display, "--backend dummy --demo"));
    let (window, line) = wait_for("the editor", || display.editor(display.root()));
    assert_eq!(display.picture(window).unwrap().size, [2240, 1480]);
    display.drag(window, [800, line], [800, line - 50]);
    wait_for("the line to follow the pointer", || {
        display.editor(display.root()).filter(|moved| moved.1.abs_diff(line - 50) <= 3)
    });
}

#[test]
fn ctrl_c_and_a_plain_kill_end_the_standalone() {
    let display = Display::new(96);
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut app = Running::start(&mut standalone(&display, "--backend dummy --demo"));
        wait_for("the editor", || display.editor(display.root()));
        // SAFETY: the process is this test's child, and has not been waited for.
        unsafe { libc::kill(app.0.id().cast_signed(), signal) };
        wait_for("it to end", || app.0.try_wait().unwrap());
    }
}

#[test]
fn a_standalone_that_cannot_run_says_why_and_fails() {
    let display = Display::new(96);
    for (arguments, screen, cause) in [
        ("--backend jack", display.name.as_str(), "could not run on the jack back end"),
        ("--backend dummy --main missing.wav", display.name.as_str(), "missing.wav: No such file"),
        ("--backend dummy", "", "cannot open the window"),
    ] {
        let output = standalone(&display, arguments)
            .env("DISPLAY", screen)
            .env("JACK_DEFAULT_SERVER", "trundle-test-absent")
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn the_standalone_takes_a_file_from_its_window_and_remembers_its_settings() {
    let (display, scratch, home) = (Display::new(96), Scratch::default(), Scratch::default());
    scratch.write("key.wav", &vec![sine(RATE, 100.0, 0.5)]);
    let start = || {
        let mut command = standalone(&display, "--backend dummy");
        let app = Running::start(
            command
                .env("TRUNDLE_STANDALONE", home.path("kept/state.json"))
                .current_dir(scratch.path("")),
        );
        (app, wait_for("the editor", || display.editor(display.root())))
    };
    let (app, (window, line)) = start();
    // The hint's border is the only long line of this colour.
    let has_hint = || display.picture(window).unwrap().row_of([255, 112, 102]).is_some();
    wait_for("the hint", || has_hint().then_some(()));
    display.drag(window, [400, line], [400, line - 20]);
    [FILES_TAB, KEY_FILE, FIRST_FILE].into_iter().for_each(|place| display.click(window, place));
    wait_for("the key to play", || (!has_hint()).then_some(()));

    wait_for("the threshold to be saved", || {
        let state = std::fs::read(home.path("kept/state.json")).ok()?;
        let state: serde_json::Value = serde_json::from_slice(&state).unwrap();
        // Half of the drag would not get this far.
        (state["params"]["threshold"]["f32"].as_f64()? > -15.0).then_some(())
    });
    drop(app);
    wait_for("the window to go", || display.child(display.root()).is_none().then_some(()));
    let (_app, (_, remembered)) = start();
    assert!(remembered.abs_diff(line - 20) <= 2, "{remembered}, from {line}");
}
