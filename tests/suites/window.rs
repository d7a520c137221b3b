//! The real editor window, on a private X server: inside a host, and standalone on JACK.

#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use trundle_dsp::{Id, Settings};
use trundle_tests::built::{Scratch, program, python, succeed};
use trundle_tests::clap::Plugin;
use trundle_tests::display::{Display, Running, wait_for};
use trundle_tests::signal::*;

/// Opens the editor in `frame`. Returns its window and the height of its threshold line.
fn open(plugin: &mut Plugin, display: &Display, frame: u32) -> (u32, usize) {
    let gui: PluginGui = plugin.extension();
    gui.create(
        &plugin.handle(),
        GuiConfiguration { api_type: GuiApiType::X11, is_floating: false },
    )
    .unwrap();
    // SAFETY: the frame lasts as long as the display, which outlives the editor.
    unsafe { gui.set_parent(&plugin.handle(), Window::from_x11_handle(frame.into())) }.unwrap();
    gui.show(&plugin.handle()).unwrap();
    wait_for("the editor", || {
        plugin.idle();
        display.editor(frame)
    })
}

fn close(plugin: &mut Plugin, display: &Display, frame: u32) {
    plugin.extension::<PluginGui>().destroy(&plugin.handle());
    wait_for("the editor to go", || display.child(frame).is_none().then_some(()));
}

/// Ends the audio thread even if the test fails.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// One test, because a plugin finds its display through the environment of the whole process.
#[test]
fn embedded_editors_reopen_resize_and_work_side_by_side_without_changing_the_sound() {
    let (display, scratch) = (Display::new(96), Scratch::default());
    // SAFETY: the other tests read the environment only through `std`, which locks it.
    unsafe {
        std::env::set_var("DISPLAY", &display.name);
        std::env::set_var("TRUNDLE_PRESETS", scratch.path("presets"));
    }
    let frames = [display.frame(0), display.frame(1200)];
    let [mut first, mut second] = [0, 1].map(|_| Plugin::new(2, &Settings::default()));
    let mut streams = [first.activate(RATE as f64), second.activate(RATE as f64)];
    let (main, key) = music(RATE / 10);
    let expected = streams[0].run(&main, &key, 480, &[]);
    let is_over = AtomicBool::new(false);

    std::thread::scope(|scope| {
        let _stop = Stop(&is_over);
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                streams[0].reset();
                assert_eq!(difference(&streams[0].run(&main, &key, 480, &[]), &expected), 0.0);
                streams[1].run(&main, &key, 480, &[]);
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
        });
        for _ in 0..50 {
            open(&mut first, &display, frames[0]);
            close(&mut first, &display, frames[0]);
        }

        let (window, _) = open(&mut first, &display, frames[0]);
        let (other, line) = open(&mut second, &display, frames[1]);
        display.drag(other, [400, line], [400, line - 60]);
        wait_for("the second threshold to move", || {
            (second.settings().threshold_db > -12.0).then_some(())
        });
        assert_eq!(first.text(Id::Threshold), "-24.0 dB");
        close(&mut second, &display, frames[1]);

        let (gui, size): (PluginGui, _) = (first.extension(), GuiSize { width: 950, height: 610 });
        gui.set_size(&first.handle(), size).unwrap();
        wait_for("the new size", || {
            first.idle();
            (display.picture(window)?.size == [950, 610]
                && gui.get_size(&first.handle()) == Some(size))
            .then_some(())
        });
        close(&mut first, &display, frames[0]);
        assert!(second.load(&first.save()));
        let (restored, _) = open(&mut second, &display, frames[1]);
        assert_eq!(display.picture(restored).unwrap().size, [950, 610]);
        close(&mut second, &display, frames[1]);
    });
}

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
fn the_standalone_ducks_on_jack_and_a_real_drag_moves_its_threshold() {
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
    let (window, line) = wait_for("the editor", || display.editor(display.root()));
    let gain_db = |key: &str| {
        succeed(python("jack_probe.py").arg(key).env("JACK_DEFAULT_SERVER", &server_name))
            .trim()
            .parse::<f32>()
            .unwrap()
    };

    assert_near(gain_db("0"), 0.0, 0.01);
    assert_near(gain_db("0.5"), -13.48, 0.1);
    display.drag(window, [400, line], [400, line - 30]);
    assert!((-9.0..-2.0).contains(&gain_db("0.5")));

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
    display.drag(window, [800, line], [800, line - 100]);
    wait_for("the line to follow the pointer", || {
        display.editor(display.root()).filter(|moved| moved.1.abs_diff(line - 100) <= 3)
    });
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
