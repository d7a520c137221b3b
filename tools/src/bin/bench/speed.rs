//! Cost and memory of the built CLAP bundle, host and wrapper included.

use anyhow::Result;
use trundle_files::Block;
use trundle_tests::built::memory;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::ffmpeg::Ffmpeg;
use crate::lsp::Lsp;
use crate::quantile::quantile;
use crate::timing::{BLOCK, Blocks, PASSES, mean, quickest};

const SMALL_BLOCK: usize = 64;
pub const WHOLE_BAND: [&str; 21] = [
    "mode=duck",
    "auto=on",
    "trigger=beat",
    "trigger=note",
    "trigger=hit",
    "trigger=hit key_lowpass=120",
    "band_high=200",
    "band_low=200 band_high=2000 depth_below=25 depth_above=50",
    "band_low=200 band_high=2000 depth_below=25 depth_above=50 linear_phase=on",
    "trigger=beat band_high=150 depth_above=100 outside_length=30 linear_phase=on",
    "link=0",
    "mode=follow",
    "mode=flatten",
    "link=50 band_high=200 key_highpass=80",
    "mode=flatten speed=1500 floor=-46",
    "mode=flatten link=0",
    "mode=flatten target_lufs=-16 ceiling=-1",
    "mode=follow link=0 key_highpass=80",
    "mode=follow link=50 key_highpass=80 speed=500 floor=-50",
    "mode=follow link=50 key_highpass=80 speed=500 floor=-50 lookahead=0",
    "mode=follow link=50 key_highpass=80 speed=500 floor=-50 listen=envelope",
];
pub const UNMASK: [&str; 3] = ["unmask=on", "unmask=on auto=on", "unmask=on link=50"];
/// The settings that get the hard signals.
pub const TRIED_HARD: [&str; 2] = ["mode=duck", "unmask=on"];

pub fn rates_and_blocks() -> Vec<(f64, usize)> {
    let rates = [44_100.0, 48e3, 88_200.0, 96e3, 192e3].map(|rate| (rate, BLOCK));
    [&rates[..], &[32, 64, 128, 1024].map(|frames| (48e3, frames))].concat()
}

/// Music, and then signals that might cost more.
pub fn hard_signals(main: &Block, key: &Block) -> Vec<(&'static str, Blocks)> {
    let frames = 8 * RATE;
    let hard = [
        ("noise", noise(frames, 1)),
        ("Nyquist tone", (0..frames).map(|frame| [0.5, -0.5][frame % 2]).collect()),
        ("silence", vec![0.0; frames]),
        ("denormals", noise(frames, 2).iter().map(|sample| sample * 1e-39).collect()),
        ("long decay", sampled(frames, |time| (-13.0 * time).exp() * (400.0 * time).sin())),
    ];
    let mut cases = vec![("music", Blocks::new(main, key, SMALL_BLOCK))];
    for (name, samples) in hard {
        let signal = stereo(samples);
        cases.push((name, Blocks::new(&signal, &signal, SMALL_BLOCK)));
    }
    cases
}

pub fn with_silent_key(main: &Block) -> Blocks {
    Blocks::new(main, &stereo(vec![0.0; main[0].len()]), BLOCK)
}

fn in_turn(blocks: &mut Blocks, rows: &[&str]) -> Vec<f64> {
    blocks.in_turn(RATE as f64, rows.iter().map(|row| Plugin::new(2, &settings(row))).collect())
}

fn lsp_cost(blocks: &mut Blocks, passes: usize, mut lsp: Lsp) -> f64 {
    mean(&blocks.times(passes, |main, key, output| lsp.process(main, key, output)), BLOCK)
}

/// The most that any block takes, each at its median over the passes. A burst of work comes back in
/// every pass, and the system's interruptions do not.
fn costliest_block(times: &[Vec<f64>]) -> f64 {
    let median = |block: usize| quantile(times.iter().map(|pass| pass[block]).collect(), 500);
    (0..times[0].len()).map(median).fold(0.0, f64::max)
}

fn whole_band(blocks: &mut Blocks, ffmpeg: &Ffmpeg) -> Result<()> {
    const PEERS: [&str; 2] = ["LSP Sidechain Compressor Stereo", "ffmpeg sidechaincompress"];
    println!("\nStereo at 48 kHz in blocks of {BLOCK}: ns per frame, and against the faster peer");
    let mut ffmpeg_runs = Vec::new();
    let mut costs = quickest(|| {
        ffmpeg_runs.push(ffmpeg.nanoseconds_per_frame());
        let lsp = lsp_cost(blocks, PASSES, Lsp::new(&[])?);
        let own = in_turn(blocks, &WHOLE_BAND);
        Ok([&[lsp][..], &own].concat())
    })?;
    let [with, without] =
        [0, 1].map(|run| ffmpeg_runs.iter().map(|both| both[run]).fold(f64::MAX, f64::min));
    costs.insert(1, with - without);
    for (name, cost) in PEERS.iter().chain(&WHOLE_BAND).zip(&costs) {
        println!("  {name:<72} {cost:>6.1} {:>6.2}", cost / costs[0].min(costs[1]));
    }
    Ok(())
}

fn multiband(blocks: &mut Blocks, unkeyed: &mut Blocks) -> Result<()> {
    const PEERS: [&str; 2] = ["LSP, eight bands, classic", "LSP, eight bands, modern"];
    const SILENT: &str = "unmask=on, after a second of silent key";
    println!("\nUnmask: ns per frame, and against the faster mode of LSP's multiband compressor");
    let costs = quickest(|| {
        let peers = [
            lsp_cost(blocks, 1, Lsp::multiband(true)?),
            lsp_cost(blocks, 1, Lsp::multiband(false)?),
        ];
        let own = in_turn(blocks, &UNMASK);
        // The first pass is that second.
        let silent = mean(&unkeyed.trundle(RATE as f64, UNMASK[0])[1..], BLOCK);
        Ok([&peers[..], &own, &[silent]].concat())
    })?;
    for (name, cost) in PEERS.iter().chain(&UNMASK).chain([&SILENT]).zip(&costs) {
        println!("  {name:<72} {cost:>6.1} {:>6.3}", cost / costs[0].min(costs[1]));
    }
    Ok(())
}

pub fn run(main: &Block, key: &Block) -> Result<()> {
    let mut blocks = Blocks::new(main, key, BLOCK);
    instances(&mut blocks);
    whole_band(&mut blocks, &Ffmpeg::new(main, key))?;
    multiband(&mut blocks, &mut with_silent_key(main))?;

    by_rate_and_block(main, key)?;
    TRIED_HARD.into_iter().try_for_each(|changes| worst_cases(main, key, changes))
}

fn by_rate_and_block(main: &Block, key: &Block) -> Result<()> {
    println!("\nDuck by rate and block: ns per frame, and % of one core");
    let cases = rates_and_blocks();
    let cost = |&(rate, frames): &(f64, usize)| {
        mean(&Blocks::new(main, key, frames).trundle(rate, ""), frames)
    };
    let costs = quickest(|| Ok(cases.iter().map(cost).collect()))?;
    for ((rate, frames), cost) in cases.iter().zip(costs) {
        println!("  {rate:<8} {frames:<6} {cost:>6.1} {:>6.3}", cost * rate / 1e7);
    }
    Ok(())
}

fn worst_cases(main: &Block, key: &Block, changes: &str) -> Result<()> {
    println!(
        "\nWith {changes} in blocks of {SMALL_BLOCK}: ns per frame, against music, and in % of the deadline the 99.9th percentile block and the costliest block"
    );
    let mut cases = hard_signals(main, key);
    let costs = quickest(|| {
        let cost =
            |case: &mut (&str, Blocks)| mean(&case.1.trundle(RATE as f64, changes), SMALL_BLOCK);
        Ok(cases.iter_mut().map(cost).collect())
    })?;
    for ((name, blocks), cost) in cases.iter_mut().zip(&costs) {
        let times = blocks.trundle(RATE as f64, changes);
        let [percentile, costliest] = [quantile(times.concat(), 999), costliest_block(&times)]
            .map(|time| time / (1e7 * SMALL_BLOCK as f64 / RATE as f64));
        println!(
            "  {name:<14} {cost:>6.1} {:>6.2} {percentile:>6.2} {costliest:>6.2}",
            cost / costs[0]
        );
    }
    Ok(())
}

/// Runs first, before freed memory could hide any growth.
fn instances(blocks: &mut Blocks) {
    const COUNT: usize = 100;
    let resident = || memory(std::process::id(), "VmRSS").unwrap_or(0) as f64;
    let (_loaded, before) = (Plugin::new(2, &settings("")), resident());
    let mut plugins: Vec<Plugin> =
        (0..COUNT).map(|_| Plugin::new(2, &settings("unmask=on"))).collect();
    let mut streams: Vec<_> =
        plugins.iter_mut().map(|plugin| plugin.activate(RATE as f64)).collect();
    let mut cost = |count: usize| {
        let times = blocks.times(1, |main, key, output| {
            streams[..count].iter_mut().for_each(|stream| stream.process(main, key, output, &[]))
        });
        mean(&times, BLOCK) / count as f64
    };
    // One alone is timed for as long as all are, or it would more often miss the machine's busy spells.
    let mut round = || [(0..COUNT).map(|_| cost(1)).sum::<f64>() / COUNT as f64, cost(COUNT)];
    let ([one, each], [one_again, each_again]) = (round(), round());
    let (one, each) = (one.min(one_again), each.min(each_again));
    let megabytes = (resident() - before) / COUNT as f64 / 1e6;
    println!(
        "\n{COUNT} instances of Unmask: {each:.1} ns per frame each, {:.2} times one alone, and {megabytes:.2} MB each",
        each / one
    );
}
