//! Passes a piece on to an observer that wants the scope.

use std::ops::Range;

use super::ceiling::Ceiling;
use super::lines::Lines;
use crate::clock::PIECE;
use crate::engine::listen::{Inputs, louder};
use crate::engine::{FRONT, Observer, ScopeFrame, SoundFrame};
use crate::level::{db_to_gain, gain_to_db, greater, lesser, peak};

pub(super) fn show(
    observer: &mut dyn Observer,
    position: i64,
    inputs: &Inputs,
    (lines, ceiling, cuts_db): (&Lines, Option<&Ceiling>, &[f32]),
    block: &[&mut [f32]],
    piece: Range<usize>,
) {
    let (length, deepest) = (piece.len(), db_to_gain(-peak(cuts_db)));
    let frames = &mut [ScopeFrame { key: 0.0, envelope: 0.0, gain: f32::MAX }; PIECE][..length];
    let sound =
        &mut [SoundFrame { outside_gains: [1.0; _], ..Default::default() }; PIECE][..length];
    let mut least_limit = 1.0;
    for (channel, ((key, main), output)) in
        inputs.key().iter().zip(inputs.main()).zip(block.iter().cycle()).enumerate()
    {
        let limits = ceiling.map_or(&[1.0; _], |ceiling| ceiling.gains(channel));
        least_limit = limits[..length].iter().copied().fold(least_limit, lesser);
        let share = if channel < FRONT { 0.5 } else { 0.0 };
        for (frame, envelope) in frames.iter_mut().zip(lines.envelope(channel, key)) {
            frame.envelope = greater(frame.envelope, envelope);
        }
        for (sound, control) in sound.iter_mut().zip(lines.control(channel, key)) {
            sound.control = greater(sound.control, control);
        }
        for (region, gains) in lines.outside(channel).into_iter().flatten().enumerate() {
            for (SoundFrame { outside_gains, .. }, &gain) in sound.iter_mut().zip(gains) {
                outside_gains[region] = lesser(outside_gains[region], gain);
            }
        }
        for (index, (frame, sound)) in frames.iter_mut().zip(&mut *sound).enumerate() {
            frame.key = louder(frame.key, key[index]);
            frame.gain = lesser(frame.gain, deepest * lines.gains(channel)[index] * limits[index]);
            sound.main = louder(sound.main, main[index]);
            sound.output = louder(sound.output, output[piece.start + index]);
            sound.main_span = widened(sound.main_span, main[index]);
            sound.output_span = widened(sound.output_span, output[piece.start + index]);
            sound.main_mid += share * main[index];
            sound.key_mid += share * key[index];
        }
    }
    for (sound, &is_open) in sound.iter_mut().zip(inputs.voice.are_open().into_iter().flatten()) {
        sound.is_voice = is_open;
    }
    observer.scope_and_sound(position, frames, sound);
    observer.cuts(cuts_db);
    if ceiling.is_some() {
        observer.limited(-gain_to_db(least_limit));
    }
}

fn widened([low, high]: [f32; 2], sample: f32) -> [f32; 2] {
    [lesser(low, sample), greater(high, sample)]
}
