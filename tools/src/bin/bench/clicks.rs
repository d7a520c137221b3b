//! The click on a sub bass under kicks. All three duck by 4:1 with 20 ms of lookahead, and
//! each peer is swept for its cleanest setting that does the job.

use anyhow::Result;
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::kicks::{self, Duck};
use trundle_tests::signal::*;

use crate::ffmpeg::{self, Ffmpeg};
use crate::lsp::{self, Lsp};

const ATTACKS_MS: [f32; 4] = [3.0, 10.0, 20.0, 40.0];
const RELEASES_MS: [f32; 3] = [30.0, 80.0, 200.0];
/// A follower with a soft attack reads low, and may make up for it.
const THRESHOLDS_DB: [f32; 4] = [-24.0, -28.0, -33.0, -40.0];
/// Both peers click least with a soft knee.
const KNEE_DB: f32 = 12.0;
/// The law asks for 15.75 dB at the kick's peak. The job is to come within 3 dB of it, and to be back
/// before the next eighth note.
const LEAST_DEPTH_DB: f32 = 12.75;
const LATEST_MS: f32 = 250.0;

fn print(name: &str, ducks: Vec<(String, Duck)>) {
    let able = ducks
        .into_iter()
        .filter(|(_, duck)| duck.at_peak_db < -LEAST_DEPTH_DB && duck.late_ms < LATEST_MS);
    match able.min_by(|a, b| a.1.click_db.total_cmp(&b.1.click_db)) {
        Some((setting, Duck { click_db, at_peak_db, early_ms, late_ms, .. })) => {
            println!(
                "  {name:<8} {click_db:>6.1} {at_peak_db:>6.1} {early_ms:>6.1} {late_ms:>5.0}  {setting}"
            )
        }
        None => println!("  {name:<8} no setting does the job"),
    }
}

/// Without `hits`, the synthesised ones.
pub fn run(hits: &Block) -> Result<()> {
    let keys = if hits.is_empty() {
        kicks::keys()
    } else {
        hits.iter().map(|hit| kicks::pattern(hit)).collect()
    };
    let (bass, stereo_keys): (_, Vec<Block>) =
        (kicks::bass(), keys.iter().cloned().map(stereo).collect());
    let sweep = || {
        let times =
            ATTACKS_MS.into_iter().flat_map(|attack| RELEASES_MS.map(|release| (attack, release)));
        times.flat_map(|(attack, release)| {
            THRESHOLDS_DB.map(|threshold| (threshold, attack, release))
        })
    };
    println!(
        "\nThe worst click in dB, the gain at the kick's peak in dB, and ms down before and after the kick"
    );
    for changes in ["", "release=0"] {
        let outputs = stereo_keys.iter().map(|key| Plugin::render(&bass, key, &settings(changes)));
        print("Trundle", vec![(changes.to_owned(), Duck::worst(&keys, outputs))]);
    }

    let mut ducks = Vec::new();
    for (detector, (threshold, attack, release)) in
        lsp::DETECTORS.into_iter().flat_map(|detector| sweep().map(move |times| (detector, times)))
    {
        let render = |key: &Block| {
            Ok(Lsp::ducker([threshold, KNEE_DB], detector, 20.0, attack, release)?
                .render(&bass, key))
        };
        let outputs = stereo_keys.iter().map(render).collect::<Result<Vec<Block>>>()?;
        ducks.push((
            format!("{detector:?}, threshold {threshold}, attack {attack}, release {release}"),
            Duck::worst(&keys, outputs),
        ));
    }
    print("LSP", ducks);

    // It has no lookahead of its own, so it gets the key early.
    let early = |key: &Block| padded(&cut(key, RATE / 50..key[0].len()), RATE / 50);
    let folders: Vec<Ffmpeg> =
        stereo_keys.iter().map(|key| Ffmpeg::new(&bass, &early(key))).collect();
    let options = sweep().flat_map(|(threshold, attack, release)| {
        ffmpeg::duckers([threshold, KNEE_DB], attack, release)
    });
    let measure = |options: String| {
        let duck = Duck::worst(&keys, folders.iter().map(|ffmpeg| ffmpeg.render(&options)));
        (options, duck)
    };
    print("ffmpeg", options.map(measure).collect());
    Ok(())
}
