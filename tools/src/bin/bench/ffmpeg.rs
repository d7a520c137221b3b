//! ffmpeg's `sidechaincompress`.

use std::process::Command;
use std::time::Instant;

use trundle_files::Block;
use trundle_tests::built::{Scratch, succeed};

/// The options for 4:1 with a knee of `knee_db` to either side, with each of its detectors.
pub fn duckers([threshold_db, knee_db]: [f32; 2], attack_ms: f32, release_ms: f32) -> [String; 2] {
    let knee = trundle_dsp::db_to_gain(2.0 * knee_db).min(8.0);
    ["peak", "rms"].map(|detection| format!("threshold={threshold_db}dB:ratio=4:knee={knee}:attack={attack_ms}:release={release_ms}:detection={detection}"))
}

/// A folder with a main and a key for ffmpeg to work on.
pub struct Ffmpeg {
    scratch: Scratch,
    frames: usize,
}

impl Ffmpeg {
    pub fn new(main: &Block, key: &Block) -> Self {
        let scratch = Scratch::default();
        scratch.write("main.wav", main);
        scratch.write("key.wav", key);
        Self { scratch, frames: main[0].len() }
    }

    fn run(&self, loops: usize, graph: &str, output: &str) {
        let input =
            |name: &str| format!("-stream_loop {} -max_size 65536 -i {name}.wav", loops - 1);
        let arguments = format!(
            "-v error -y -filter_complex_threads 1 {} {} -filter_complex {graph} {output}",
            input("main"),
            input("key")
        );
        succeed(
            Command::new("ffmpeg").args(arguments.split(' ')).current_dir(self.scratch.path("")),
        );
    }

    pub fn render(&self, options: &str) -> Block {
        self.run(1, &format!("sidechaincompress={options}"), "-c:a pcm_f32le out.wav");
        self.scratch.read("out.wav")
    }

    /// The cost of a run with the filter, and of one that only reads and converts the same audio.
    pub fn nanoseconds_per_frame(&self) -> [f64; 2] {
        const INPUTS: &str = "[0]aformat=dbl[main];[1]aformat=dbl[key];";
        let loops = 20_000_000usize.div_ceil(self.frames);
        ["[main][key]sidechaincompress=threshold=0.063:ratio=4", "[key]anullsink;[main]anull"].map(
            |graph| {
                let started = Instant::now();
                self.run(loops, &format!("{INPUTS}{graph}"), "-c:a pcm_f64le -f null -");
                started.elapsed().as_nanos() as f64 / (loops * self.frames) as f64
            },
        )
    }
}
