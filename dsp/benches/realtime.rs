//! The cost of the detector and the engine. One iteration is one frame, so Criterion's times read
//! directly as ns per frame.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use trundle_dsp::{Demo, Detector, Engine, Lookahead, Mode, Settings};

const RATE: f32 = 48_000.0;
const BLOCK: usize = 256;

/// Times `frames` frames, in blocks that cycle through a signal of `length`.
fn time(frames: u64, length: usize, mut process: impl FnMut(std::ops::Range<usize>)) -> Duration {
    let blocks = (frames as usize).div_ceil(BLOCK);
    let started = Instant::now();
    for block in 0..blocks {
        let start = block % (length / BLOCK) * BLOCK;
        process(start..start + BLOCK);
    }
    started.elapsed().mul_f64(frames as f64 / (blocks * BLOCK) as f64)
}

fn realtime(criterion: &mut Criterion) {
    let demo = Demo::new(RATE);
    let length = demo.key.len();
    let noise: Vec<f32> =
        (0..length).scan(fastrand::Rng::with_seed(1), |rng, _| Some(rng.f32() - 0.5)).collect();

    for (name, key) in [("kick", &demo.key), ("music", &demo.main[0]), ("noise", &noise)] {
        let mut detector = Detector::new(RATE, Lookahead::Ms20).unwrap();
        let mut envelope = [0.0; BLOCK];
        criterion.bench_function(&format!("detector/{name}"), |bencher| {
            bencher.iter_custom(|frames| {
                time(frames, length, |block| {
                    detector.process(&key[block], black_box(&mut envelope))
                })
            });
        });
    }
    for &mode in Mode::ALL {
        let mut settings = Settings::default();
        settings.mode = mode;
        let mut engine = Engine::new(RATE, &settings).unwrap();
        let [mut left, mut right] = [[0.0; BLOCK]; 2];
        criterion.bench_function(&format!("engine/{mode:?}"), |bencher| {
            bencher.iter_custom(|frames| {
                time(frames, length, |block| {
                    left.copy_from_slice(&demo.main[0][block.clone()]);
                    right.copy_from_slice(&demo.main[1][block.clone()]);
                    engine.process(black_box(&mut [&mut left, &mut right]), &[&demo.key[block]]);
                })
            });
        });
    }
}

criterion_group!(benches, realtime);
criterion_main!(benches);
