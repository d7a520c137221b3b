//! The envelope at every time scale, beside Hilbert's and the published method's, and what finding the scale costs.

use std::time::Instant;

use anyhow::Result;
use trundle_dsp::Lookahead;
use trundle_dsp::analysis::{Baseline, Method, Radius, Scale, Signal};
use trundle_tests::corpus::scales::{Carrier, PERIODS};

const ADAPTIVE: Method = Method::Adaptive { lookahead: Lookahead::Ms40 };
const RATE: f64 = 48_000.0;

pub fn run(music: &[f32]) -> Result<()> {
    println!(
        "\nMean error in dB, best and worst from {} to {} samples a cycle",
        PERIODS[0],
        PERIODS[PERIODS.len() - 1]
    );
    println!(
        "  {:<24}{}",
        "",
        Carrier::ALL.map(|carrier| format!("{:>14}", format!("{carrier:?}"))).concat()
    );
    for (name, scale, method) in [
        ("adaptive, scale auto", Scale::Auto, ADAPTIVE),
        ("adaptive, scale audio", Scale::Audio, ADAPTIVE),
        ("published", Scale::Audio, Method::Published { radius: Radius::Curvature }),
        ("Hilbert", Scale::Audio, Method::Hilbert { cutoff_hz: None }),
    ] {
        let follow =
            |wave: &[f32]| envelope(wave, scale, Baseline::Level(0.0), method).unwrap_or_default();
        let cell = |carrier: Carrier| {
            let mut errors = PERIODS.map(|period| carrier.error_db(period, follow));
            errors.sort_by(f32::total_cmp);
            format!("{:>8.2}{:>6.2}", errors[0], errors[errors.len() - 1])
        };
        println!("  {name:<24}{}", Carrier::ALL.map(cell).concat());
    }

    println!(
        "\nns per sample of music: at the plugin's scale, at the scale found, and finding it and the baseline too"
    );
    for repeats in [2, 20] {
        let wave = music.repeat(repeats);
        let signal = Signal::new(&wave, RATE, Scale::Auto, Baseline::Auto)?;
        let jobs: [&dyn Fn() -> Result<Vec<f32>>; 3] = [
            &|| envelope(&wave, Scale::Audio, Baseline::Level(0.0), ADAPTIVE),
            &|| Ok(signal.envelope(ADAPTIVE)?),
            &|| envelope(&wave, Scale::Auto, Baseline::Auto, ADAPTIVE),
        ];
        let mut quickest = [f64::MAX; 3];
        for (index, job) in jobs.iter().enumerate().cycle().take(15) {
            let started = Instant::now();
            std::hint::black_box(job()?);
            quickest[index] =
                quickest[index].min(1e9 * started.elapsed().as_secs_f64() / wave.len() as f64);
        }
        let [audio, known, found] = quickest;
        println!(
            "  {:>9} samples {audio:>6.2} {known:>6.2} {found:>6.2}   {:.2} times the second",
            wave.len(),
            found / known
        );
    }
    Ok(())
}

fn envelope(wave: &[f32], scale: Scale, baseline: Baseline, method: Method) -> Result<Vec<f32>> {
    Ok(Signal::new(wave, RATE, scale, baseline)?.envelope(method)?)
}
