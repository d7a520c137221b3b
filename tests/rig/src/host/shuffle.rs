//! Sets values in every way that a session can, in a seeded order, and holds the saved state to them.

use fastrand::Rng;
use trundle_dsp::{Id, Settings};

use super::{Audio, Change, Format, Plugin, Stream};
use crate::signal::{RATE, stereo};

/// A few of each kind, so that they are set again and again.
const IDS: [Id; 7] =
    [Id::Range, Id::Mix, Id::Threshold, Id::Bypass, Id::Channels, Id::MidiChannel, Id::Lookahead];

/// Sets Range to a value through the editor.
pub type Editor<'a, F> = &'a mut dyn FnMut(&mut Plugin<F>, f32);

/// A whole number, or often an end of the range, where modulation has nowhere to go.
fn random_value(random: &mut Rng, id: Id) -> f32 {
    let (min, max) = id.parameter().range();
    [min, max, (min + random.f32() * (max - min)).round()][random.usize(..4).min(2)]
}

fn play(stream: &mut Stream<impl Audio>, changes: &[Change]) {
    stream.run(&stereo(vec![0.1; 300]), &stereo(vec![0.1; 300]), 300, changes);
}

pub fn shuffle<F: Format>(
    plugin: &mut Plugin<F>,
    seed: u64,
    steps: usize,
    mut editor: Option<Editor<F>>,
) {
    let (mut random, mut last_set) = (Rng::with_seed(seed), plugin.settings());
    let mut stream = plugin.activate(RATE as f64);
    let mut states = vec![(plugin.save(), last_set)];
    for step in 0..steps {
        let id = IDS[random.usize(..IDS.len())];
        let value = random_value(&mut random, id);
        let change = plugin.event(0, id, &id.parameter().format(value));
        let deed = random.u8(..10);
        match (deed, &mut editor) {
            (0 | 1, _) => {
                stream.audio.edit(change);
                last_set.set(id, value);
            }
            (2 | 3, _) => {
                play(&mut stream, &[Change { frame: random.usize(..300), ..change }]);
                last_set.set(id, value);
            }
            (4, _) if F::MODULATES && id != Id::Lookahead => {
                let value = 2.0 * random.f64() - 1.0;
                play(&mut stream, &[Change { value, is_modulation: true, ..change }]);
            }
            (5, _) => {
                let (state, settings) = &states[random.usize(..states.len())];
                assert!(plugin.load(state));
                last_set = *settings;
            }
            (6, _) => {
                plugin.deactivate(stream);
                stream = plugin.activate(RATE as f64);
            }
            (7, _) => plugin.idle(),
            (8, Some(editor)) => {
                last_set.set(Id::Range, random_value(&mut random, Id::Range));
                editor(plugin, last_set.range_db);
            }
            _ => play(&mut stream, &[]),
        }
        let (state, mut reopened) = (plugin.save(), Plugin::<F>::new(2, &Settings::default()));
        assert!(reopened.load(&state));
        assert_eq!(
            reopened.settings(),
            last_set,
            "seed {seed}, step {step}, deed {deed} on {id:?}"
        );
        assert_eq!(plugin.settings(), last_set, "as the host reads them, in seed {seed}");
        states.push((state, last_set));
    }
    plugin.deactivate(stream);
}
