//! The standalone's own transport. It always plays, and counts from the start of its loops.

use trundle_dsp::Transport;

use crate::params::TrundleParams;

#[derive(Default)]
pub struct Metronome {
    /// Since the loops last started.
    frames: u64,
    /// What the back end last gave.
    given_tempo: Option<f64>,
}

impl Metronome {
    /// Where it is at the start of a block of `frames`. A new tempo from the back end, such as JACK's,
    /// is taken up as if it had been typed.
    pub fn advance(
        &mut self,
        frames: usize,
        starts_again: bool,
        back_end: &nice_plug::prelude::Transport,
        params: &TrundleParams,
    ) -> Transport {
        let last_given = std::mem::replace(&mut self.given_tempo, back_end.tempo);
        if let Some(tempo) =
            back_end.tempo.filter(|&tempo| tempo != last_given.unwrap_or(Transport::USUAL_TEMPO))
        {
            params.set_own_tempo(tempo);
        }
        let start = if starts_again { 0 } else { self.frames };
        self.frames = start + frames as u64;
        let tempo = params.own_tempo();
        let position = start as f64 / f64::from(back_end.sample_rate) * tempo / 60.0;
        let metre = back_end.time_sig_numerator.zip(back_end.time_sig_denominator);
        Transport::new(true, Some(tempo), Some(position), None, metre)
    }
}
