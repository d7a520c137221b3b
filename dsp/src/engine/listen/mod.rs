//! Listen: from the inputs to levels. `inputs` takes in a piece, of which `key` makes the key's channels,
//! `part` the main's and `rows` what each lane hears. `pause` cuts that into stretches. The `detectors` run
//! a `lane` or several over each stretch, and find the key's `peaks`. `voice` can shut out all else.

mod detectors;
mod envelopes;
mod inputs;
mod key;
mod lane;
mod levels;
mod part;
mod pause;
mod peaks;
mod rows;
mod slower;
mod stage;
mod voice;

pub(super) use detectors::Detectors;
pub(super) use inputs::Inputs;
pub(super) use levels::{Envelope, Levels};
pub(super) use peaks::{Known, Peaks};
pub(super) use rows::{Rows, louder};
pub(super) use stage::{Heard, Listening};
