//! Each row of `speed`, beside another build of the CLAP bundle.

use std::path::Path;

use anyhow::{Result, ensure};
use trundle_dsp::Settings;
use trundle_files::Block;
use trundle_tests::clap::{Clap, Plugin};
use trundle_tests::signal::{RATE, settings};

use crate::speed::{
    TRIED_HARD, UNMASK, WHOLE_BAND, hard_signals, rates_and_blocks, with_silent_key,
};
use crate::timing::{BLOCK, Blocks, quickest};

pub fn run(main: &Block, key: &Block, bundle: &Path) -> Result<()> {
    ensure!(bundle.exists(), "there is no bundle {}", bundle.display());
    println!("\nBeside {}: ns per frame here and there, and their ratio", bundle.display());
    let other = |settings: &Settings| {
        Plugin::made_by(|witness| Clap::of(bundle, witness), [2, 2], settings)
    };
    let compare = |changes: &str, case: &str, rate: f64, blocks: &mut Blocks| -> Result<()> {
        let (name, settings) = (format!("{changes}{case}"), settings(changes));
        if !other(&Settings::default()).knows(&settings) {
            println!("  {name:<80} not in that build");
            return Ok(());
        }
        let costs = quickest(|| {
            Ok(blocks.in_turn(rate, vec![Plugin::new(2, &settings), other(&settings)]))
        })?;
        println!("  {name:<80} {:>6.1} {:>6.1} {:>6.2}", costs[0], costs[1], costs[0] / costs[1]);
        Ok(())
    };
    let (usual, mut music) = (RATE as f64, Blocks::new(main, key, BLOCK));
    for changes in WHOLE_BAND.iter().chain(&UNMASK) {
        compare(changes, "", usual, &mut music)?;
    }
    compare(UNMASK[0], ", silent key", usual, &mut with_silent_key(main))?;
    for (rate, frames) in rates_and_blocks() {
        let case = format!(", {rate} Hz in blocks of {frames}");
        compare(WHOLE_BAND[0], &case, rate, &mut Blocks::new(main, key, frames))?;
    }
    for changes in TRIED_HARD {
        for (signal, mut blocks) in hard_signals(main, key) {
            compare(changes, &format!(", {signal} in small blocks"), usual, &mut blocks)?;
        }
    }
    Ok(())
}
