//! Ripple against recovery time. All three duck a constant by 4:1 over -30 dB, under a burst at -6 dB.

use anyhow::Result;
use trundle_dsp::gain_to_db;
use trundle_files::Block;
use trundle_files::chart::{self, PALETTE, Panel, Picture, Series, Style};
use trundle_tests::built::source;
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::ffmpeg::{self, Ffmpeg};
use crate::lsp::{self, Lsp};

const FRAMES: usize = 5 * RATE;
const BURST: std::ops::Range<usize> = RATE / 2..5 * RATE / 2;
const ATTACKS_MS: [f32; 2] = [0.1, 5.0];
const RELEASES_MS: [f32; 10] = [0.5, 2.0, 5.0, 10.0, 20.0, 40.0, 80.0, 200.0, 500.0, 1200.0];
/// The law asks for 18 dB. A setting that gives less than this is not doing the same job.
const LEAST_DEPTH_DB: f32 = 12.0;
const INAUDIBLE_DB: f64 = 0.1;

/// Milliseconds from the burst's end until the gain is within 1 dB of unity, and the ripple in dB.
fn measure(gain: &[f32]) -> Option<(f64, f64)> {
    let steady = &gain[BURST.end - RATE / 2..BURST.end - RATE / 10];
    let (high, low) =
        (peak_db(steady), gain_to_db(steady.iter().copied().fold(f32::MAX, f32::min)));
    let last = gain[..FRAMES - RATE / 2].iter().rposition(|&gain| gain_to_db(gain) < -1.0)?;
    (low < -LEAST_DEPTH_DB)
        .then(|| (1000.0 * (last as f64 - BURST.end as f64) / RATE as f64, f64::from(high - low)))
}

fn lsp(main: &Block, key: &Block) -> Result<Vec<(f64, f64)>> {
    let mut points = Vec::new();
    for (detector, lookahead_ms) in
        lsp::DETECTORS.into_iter().flat_map(|detector| [(detector, 0.0), (detector, 20.0)])
    {
        for (attack, release) in sweep() {
            points.extend(measure(
                &Lsp::ducker([-30.0, 0.0], detector, lookahead_ms, attack, release)?
                    .render(main, key)[0],
            ));
        }
    }
    Ok(points)
}

fn sweep() -> impl Iterator<Item = (f32, f32)> {
    ATTACKS_MS.into_iter().flat_map(|attack| RELEASES_MS.map(|release| (attack, release)))
}

pub fn run() -> Result<()> {
    println!(
        "\nQuickest recovery in ms: with ripple under {INAUDIBLE_DB} dB, and at any ripple (with that ripple in dB)"
    );
    let mut panels = Vec::new();
    for (hz, x, y) in [(41.0, -20.0..600.0, -0.15..4.0), (1000.0, -6.0..40.0, -0.04..1.0)] {
        let (main, key) = (stereo(vec![1.0; FRAMES]), stereo(burst(FRAMES, hz, BURST)));
        let trundle = |lookahead: u8| {
            let point = |attack: u8| {
                let changes =
                    format!("threshold=-30 knee=0 release=0 lookahead={lookahead} attack={attack}");
                measure(&Plugin::render(&main, &key, &settings(&changes))[0])
            };
            [1, 5, 20].into_iter().filter_map(point).collect()
        };
        let ffmpeg = Ffmpeg::new(&main, &key);
        let options =
            sweep().flat_map(|(attack, release)| ffmpeg::duckers([-30.0, 0.0], attack, release));
        let series = [
            ("LSP", 3, lsp(&main, &key)?),
            (
                "ffmpeg",
                4,
                options.filter_map(|options| measure(&ffmpeg.render(&options)[0])).collect(),
            ),
            ("Trundle, 20 ms lookahead", 0, trundle(20)),
            ("Trundle, none", 2, trundle(0)),
        ];
        for (name, _, points) in &series {
            let quickest = |most_db: f64| {
                // With lookahead a peer can let go while the key still sounds, which is no recovery.
                points
                    .iter()
                    .filter(|point| point.0 > -1.0 && point.1 < most_db)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
            };
            let clean =
                quickest(INAUDIBLE_DB).map_or("none".to_owned(), |point| format!("{:.1}", point.0));
            let (ms, ripple_db) = quickest(f64::MAX).copied().unwrap_or((f64::NAN, f64::NAN));
            println!("  {hz:>4} Hz  {name:<26} {clean:>7} {ms:>7.1} ({ripple_db:.3})");
        }
        let series = series.map(|(name, colour, points)| {
            let shown =
                points.into_iter().filter(|point| x.contains(&point.0) && y.contains(&point.1));
            Series::new(name, PALETTE[colour], Style::Dots, shown.collect())
        });
        let title = format!("A {hz} Hz key: each dot is one setting, and the lower left is best");
        panels.push(Panel {
            title,
            x_label: "Recovery after the key stops (ms)",
            y_label: "Gain ripple (dB)",
            x,
            y: Some(y),
            series: series.into(),
        });
    }
    chart::save(&source("assets/ripple.png"), Picture::Png, (1400, 460), 2, &panels)
}
