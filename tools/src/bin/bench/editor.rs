//! The editor's work for a frame: taking in the audio, laying out and making the meshes.

use std::time::Instant;

use trundle_files::Block;
use trundle_plugin::Offscreen;
use trundle_tests::signal::{RATE, cut, settings};

use crate::quantile::quantile;

/// The window draws 50 frames a second.
const FRAME: usize = RATE / 50;
/// Enough to fill the widest scope.
const WARM_UP_FRAMES: usize = 550;
const TIMED_FRAMES: usize = 400;

pub fn run(main: &Block, key: &Block) {
    println!("\nThe editor, in ms a frame: the mean, and the 99th percentile");
    for (changes, size, span_ms) in [
        ("mode=duck", [1120.0, 740.0], 1500.0),
        ("mode=duck", [1120.0, 740.0], 60.0),
        ("mode=follow", [1120.0, 740.0], 1500.0),
        ("unmask=on", [1120.0, 740.0], 1500.0),
        ("unmask=on", [2560.0, 1440.0], 10_000.0),
    ] {
        let mut editor = Offscreen::new(&settings(changes), size, span_ms);
        let time = |frame: usize| {
            let start = frame % (main[0].len() / FRAME) * FRAME;
            let [mut main, key] = [main, key].map(|block| cut(block, start..start + FRAME));
            editor.play(
                &mut main.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
                &[&key[0], &key[1]],
            );
            let started = Instant::now();
            assert!(editor.draw(FRAME as f32 / RATE as f32) > 0);
            1000.0 * started.elapsed().as_secs_f64()
        };
        let mut times: Vec<f64> = (0..WARM_UP_FRAMES + TIMED_FRAMES).map(time).collect();
        times.drain(..WARM_UP_FRAMES);
        let (mean, high) = (times.iter().sum::<f64>() / TIMED_FRAMES as f64, quantile(times, 990));
        println!(
            "  {changes:<12} {:>4} x {:<4} {span_ms:>6} ms across {mean:>6.2} {high:>6.2}",
            size[0], size[1]
        );
    }
}
