//! Where the song is. What a host says of that is evidence, which is checked against what it has said
//! before and against the samples that have passed.

use trundle_dsp::Transport;

/// The tempo is measured over this long. Shorter is thrown by hosts that give the position in ticks; longer
/// trails a ramp.
const SPAN_SECONDS: f64 = 0.05;
/// Two spans in a row whose tempos are within this share of each other have had no jump.
const STEADY: f64 = 0.05;
/// A stated tempo that is within this share of the measured one is right.
const CLOSE_ENOUGH: f64 = 0.015;

/// What a host says at one frame.
#[derive(Debug, Clone, Copy, Default)]
pub struct Report {
    pub transport: Transport,
    /// How long before the input the position is, in a host that gives the output's.
    pub behind_ms: f32,
}

#[derive(Debug, Default)]
pub struct Position {
    /// Whether a bar line has been anything but the position. Qtractor's never is.
    has_bars: bool,
    /// The tempo that the host has been stating, and the true one if that is another. Through a ramp Ardour
    /// states the ramp's first.
    stated: Option<f64>,
    measured: Option<f64>,
    /// Where the current span began and how long it has lasted, and the tempo of the one before.
    span: Option<(f64, f64)>,
    last_tempo: f64,
}

impl Position {
    /// Counts audio that has been processed.
    pub fn pass(&mut self, seconds: f64) {
        self.span.iter_mut().for_each(|span| span.1 += seconds);
    }

    /// Where the input is, as far as `report` can be believed.
    pub fn judge(&mut self, Report { mut transport, behind_ms }: Report) -> Transport {
        let Some(position) = transport.position else { return transport };
        self.has_bars |= (transport.bar_line - position).abs() > 1e-6;
        if !self.has_bars {
            transport.bar_line = 0.0;
        }
        self.measure(position, transport.tempo.filter(|_| transport.is_playing));
        transport.tempo = self.measured.or(transport.tempo);
        let behind = f64::from(behind_ms) * transport.tempo.unwrap_or(0.0) / 60_000.0;
        transport.position = Some(transport.looped(position + behind));
        transport
    }

    fn measure(&mut self, position: f64, stated: Option<f64>) {
        if stated != self.stated {
            *self = Self { has_bars: self.has_bars, stated, ..Self::default() };
        }
        let Some(stated) = stated else { return };
        let (start, seconds) = *self.span.get_or_insert((position, 0.0));
        if seconds < SPAN_SECONDS {
            return;
        }
        let tempo = 60.0 * (position - start) / seconds;
        if (tempo - self.last_tempo).abs() < STEADY * tempo {
            self.measured = Some(tempo).filter(|_| (tempo - stated).abs() > CLOSE_ENOUGH * stated);
        }
        (self.span, self.last_tempo) = (Some((position, 0.0)), tempo);
    }
}
