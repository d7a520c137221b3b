//! The preset "Podcast voice" beside ffmpeg's `loudnorm`.

use std::process::Command;
use std::time::Instant;

use trundle_files::Block;
use trundle_tests::built::{Scratch, succeed};
use trundle_tests::corpus::talk::{Figures, SECONDS, at, in_room, talker};
use trundle_tests::signal::RATE;

/// `loudnorm`'s loudness ranges. Each of its figures is the best of these.
const RANGES: [u32; 4] = [1, 3, 7, 11];

fn trundle(scratch: &Scratch, flags: &str) -> Command {
    let mut command =
        scratch.command("flatten take.wav -o out.wav --preset podcast-voice".split(' '));
    command.args(flags.split_whitespace());
    command
}

/// It works at 192 kHz. It is timed there, since its way back to the input's rate is another filter.
fn loudnorm(scratch: &Scratch, range: u32, output: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    let arguments =
        format!("-v error -y -i take.wav -af loudnorm=I=-16:TP=-1:LRA={range} {output}");
    command.args(arguments.split(' ')).current_dir(scratch.path(""));
    command
}

fn values(figures: Figures) -> [f32; 6] {
    let Figures { off_target, turns_apart, first_second, after_a_knock, room_lifted, over_ceiling } =
        figures;
    [off_target, turns_apart, first_second, after_a_knock, room_lifted, over_ceiling]
}

/// `voices` are two recordings, or none for generated talkers.
pub fn run(voices: &Block) {
    let talkers = [(0, 190.0), (1, 105.0)].map(|(index, hz)| match voices.get(index) {
        Some(voice) => voice.iter().copied().cycle().take(SECONDS * RATE).collect(),
        None => talker(index as u64 + 1, hz),
    });
    let scratch = Scratch::default();
    let measure = |command: &dyn Fn() -> Command| {
        values(Figures::of([&talkers[0], &talkers[1]], |take| {
            scratch.write("take.wav", &vec![take.to_vec()]);
            succeed(&mut command());
            scratch.read("out.wav").remove(0)
        }))
    };
    let peers = RANGES
        .map(|range| measure(&|| loudnorm(&scratch, range, "-ar 48000 -c:a pcm_f32le out.wav")));
    let best = std::array::from_fn(|index| {
        peers.iter().map(|values| values[index]).fold(f32::MAX, f32::min)
    });
    let own = ["", "--whole-file"].map(|flags| measure(&|| trundle(&scratch, flags)));

    let take = in_room(&[&at(&talkers[0], -30.0), &at(&talkers[1], -20.0)]).repeat(5);
    scratch.write("take.wav", &vec![take.clone(); 2]);
    let mut commands = [
        loudnorm(&scratch, RANGES[0], "-c:a pcm_f64le -f null -"),
        trundle(&scratch, ""),
        trundle(&scratch, "--whole-file"),
    ];
    let mut costs = [f64::MAX; 3];
    for _round in 0..3 {
        for (command, cost) in commands.iter_mut().zip(&mut costs) {
            let started = Instant::now();
            succeed(command);
            *cost = cost.min(started.elapsed().as_nanos() as f64 / take.len() as f64);
        }
    }

    println!(
        "\nLevelling to -16 LUFS under -1 dBTP, in dB; and ns per stereo frame, against loudnorm"
    );
    println!(
        "  {:<32} off target, turns apart, first second, after a knock, room, over the ceiling",
        ""
    );
    let names =
        ["loudnorm, 3 s of lookahead", "Trundle, 20 ms of lookahead", "Trundle, whole file"];
    for ((name, values), cost) in names.into_iter().zip([best, own[0], own[1]]).zip(costs) {
        let values = values.map(|value| format!("{value:>6.2}")).concat();
        println!("  {name:<32} {values} {cost:>8.0} {:>6.3}", cost / costs[0]);
    }
}
