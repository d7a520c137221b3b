//! `cargo xtask screenshot`: photographs the standalone's real window, and draws the manual's
//! pictures. The README's and the manual's go to `assets/`; the rest, for checking the layout, to
//! `target/screenshots/`.

use std::path::PathBuf;
use std::process::Stdio;

use trundle_dsp::Demo;
use trundle_tests::built::{Scratch, program, source, succeed, target};
use trundle_tests::display::{Display, Running, wait_for};
use trundle_tests::signal::RATE;

struct Session {
    window: u32,
    _standalone: Running,
    display: Display,
}

impl Session {
    fn new(dots_per_inch: u32, arguments: &[&str], scratch: &Scratch) -> Self {
        let display = Display::new(dots_per_inch);
        let mut command = program("trundle-standalone");
        command
            .args(["--backend", "dummy"])
            .args(arguments)
            .current_dir(scratch.path(""))
            .stderr(Stdio::null());
        let standalone = Running::start(
            command.env("DISPLAY", &display.name).env("TRUNDLE_PRESETS", scratch.path("presets")),
        );
        let (window, _) = wait_for("the editor", || display.editor(display.root()));
        Self { window, _standalone: standalone, display }
    }

    fn click(&self, x: u32, y: u32) -> &Self {
        self.display.xdotool(&format!(
            "mousemove --window {} {x} {y} sleep 0.3 click 1 sleep 0.4",
            self.window
        ));
        self
    }

    fn resize(&self, width: u32, height: u32) -> &Self {
        self.display.xdotool(&format!("windowsize {} {width} {height} sleep 0.5", self.window));
        self
    }

    fn shoot(&self, path: PathBuf) -> &Self {
        self.display.xdotool("mousemove 2399 1599 sleep 2");
        self.display.picture(self.window).unwrap().save(&path);
        println!("Wrote {}", path.display());
        self
    }
}

fn main() {
    let (scratch, assets, checks) =
        (Scratch::default(), source("assets"), target().join("screenshots"));
    std::fs::create_dir_all(&checks).unwrap();
    let Demo { main: [music, _], key } = Demo::new(RATE as f32);
    scratch.write("bass-and-pad.wav", &vec![music]);
    scratch.write("kick.wav", &vec![key]);

    let demo = Session::new(96, &["--demo"], &scratch);
    demo.shoot(assets.join("editor.png")).resize(1800, 1100).shoot(checks.join("large.png"));
    demo.resize(880, 580)
        .shoot(checks.join("smallest.png"))
        .click(272, 24)
        .shoot(checks.join("follow.png"));
    demo.click(352, 24).click(560, 24).shoot(checks.join("flatten-and-presets.png"));
    drop(demo);
    // The zoom slider, then the peak follower.
    Session::new(96, &["--key", "bass-and-pad.wav", "--main", "bass-and-pad.wav"], &scratch)
        .click(612, 65)
        .click(730, 65)
        .shoot(assets.join("circle.png"));
    Session::new(96, &[], &scratch).shoot(checks.join("silent-sidechain.png"));
    Session::new(192, &["--demo"], &scratch).shoot(checks.join("hidpi.png"));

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
