//! `cargo xtask demo`: ducks the synthesised loop in the built CLAP bundle.

use anyhow::Result;
use trundle_chart::{self as chart, GREY, INK, PALETTE, Panel, Picture, Series, Style};
use trundle_dsp::{Demo, Detector, Settings};
use trundle_rig::clap::Plugin;
use trundle_rig::paths::{bundle, target};
use trundle_rig::signal::{RATE, peak_db, stereo};
use trundle_save::{Audio, AudioWriter, Block, Encoding};

fn main() -> Result<()> {
    let (Demo { main, key }, settings) = (Demo::new(RATE as f32), Settings::default());
    let main = Block::from(main);
    let ducked = Plugin::render(&main, &stereo(key.clone()), &settings);

    let unmasked = Plugin::render(&main, &stereo(key.clone()), &Settings::unmasking());

    let folder = target().join("demo");
    std::fs::create_dir_all(&folder)?;
    let with_kick = |music: &Block| -> Block {
        music
            .iter()
            .map(|channel| {
                channel.iter().zip(&key).map(|(music, kick)| 0.7 * (music + kick)).collect()
            })
            .collect()
    };
    for (name, channels) in [
        ("before", with_kick(&main)),
        ("after", with_kick(&ducked)),
        ("unmasked", with_kick(&unmasked)),
        ("main", main.clone()),
        ("key", vec![key.clone()]),
        ("ducked", ducked.clone()),
    ] {
        let path = folder.join(name).with_extension("wav");
        AudioWriter::write_whole(
            &path,
            Encoding::Float,
            &Audio { sample_rate: RATE as u32, channels },
        )?;
    }

    let shown = RATE * 2 / 5..RATE * 19 / 10;
    let seconds = |frame: usize| frame as f64 / RATE as f64;
    let curve = |label: &str, colour, style, samples: &[f32]| {
        Series::new(label, colour, style, Series::thin_out(samples, shown.clone(), seconds))
    };
    let panel = |title: &str, series: Vec<Series>| Panel {
        title: title.to_owned(),
        x_label: "Time (s)",
        y_label: "Amplitude",
        x: seconds(shown.start)..seconds(shown.end),
        y: None,
        series,
    };
    let envelope = Detector::new(RATE as f32, settings.lookahead)?.envelope(&key);
    let panels = [
        panel(
            "The key",
            vec![
                curve("kick", GREY, Style::Thin, &key),
                curve("envelope", INK, Style::Line, &envelope),
            ],
        ),
        panel(
            "The main",
            vec![
                curve("before", GREY, Style::Thin, &main[0]),
                curve("after", PALETTE[0], Style::Thin, &ducked[0]),
            ],
        ),
    ];
    chart::save(&folder.join("demo.png"), Picture::Png, (1400, 700), 1, &panels)?;

    let kick = RATE / 2..RATE / 2 + RATE / 40;
    println!(
        "\nThe CLAP bundle ducked a bass and pad by {:.1} dB under a kick. In {}:\n\n  \
         before.wav, after.wav          the mix without and with ducking\n  \
         unmasked.wav                   the same with Unmask, which leaves the pad alone\n  \
         main.wav, key.wav, ducked.wav  what went in, and what came out\n  \
         demo.png                       a picture of it\n\n\
         `cargo xtask install` puts these in your plugin folders:\n\n  {}\n  {}",
        peak_db(&main[0][kick.clone()]) - peak_db(&ducked[0][kick]),
        folder.display(),
        bundle("clap").display(),
        bundle("vst3").display(),
    );
    Ok(())
}
