//! What the detector promises, on any signal, at any rate and lookahead.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use trundle_dsp::{Contact, Detector, Lookahead, Side, gain_to_db};

use super::{RATE, cases, envelope, medley, sampled, sine, timbre};

thread_local! {
    pub static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: everything is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's guarantees carry over.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's guarantees carry over.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const RATES: &[f64] = &[8e3, 11_025.0, 22_050.0, 44_100.0, 48e3, 96e3, 192e3, 384e3];

/// A medley, its rate and a lookahead.
fn any_case() -> impl Strategy<Value = (u64, f64, Lookahead)> {
    (any::<u64>(), select(RATES), select(Lookahead::ALL))
}

fn stream(wave: &[f32], rate: f64, lookahead: Lookahead, block: usize) -> (Vec<f32>, Vec<Contact>) {
    let mut detector = Detector::new(rate as f32, lookahead).unwrap();
    let (mut levels, mut contacts) = (vec![0.0; wave.len()], Vec::new());
    for (input, output) in wave.chunks(block).zip(levels.chunks_mut(block)) {
        detector.process_with(input, output, |contact| contacts.push(contact));
    }
    (levels, contacts)
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_whole_signal_of_any_length_gives_the_bits_of_its_stream((seed, rate, lookahead) in any_case(), length in prop_oneof![0..40usize, 0..20_000usize]) {
        let mut wave: Vec<f32> = medley(seed, rate).into_iter().cycle().take(length).collect();
        let mut detector = Detector::new(rate as f32, lookahead).unwrap();
        let (mut levels, latency) = (detector.envelope(&wave), detector.latency_samples());
        // It can go on from there, as if it had heard the wave and one latency of silence.
        let mut next = [0.0; 500];
        detector.process(&[0.1; 500], &mut next);
        levels.extend(next);
        wave.extend(vec![0.0; latency].into_iter().chain([0.1; 500]));
        prop_assert!(levels == stream(&wave, rate, lookahead, 100).0[latency..]);
    }

    #[test]
    fn any_block_size_gives_the_same_bits((seed, rate, lookahead) in any_case(), block in prop_oneof![1..4usize, 4..5000usize]) {
        let wave = medley(seed, rate);
        prop_assert!(stream(&wave, rate, lookahead, block) == stream(&wave, rate, lookahead, wave.len()));
    }

    #[test]
    fn it_sees_no_further_than_its_lookahead((seed, rate, lookahead) in any_case(), share in 0.1..0.9) {
        let wave = medley(seed, rate);
        let change = (share * wave.len() as f64) as usize;
        let altered = [&wave[..change], &vec![3.0; wave.len() - change]].concat();
        let settled = change - (f64::from(lookahead.ms()) * rate / 1000.0).round() as usize;
        prop_assert!(envelope(&wave, rate, lookahead)[..settled] == envelope(&altered, rate, lookahead)[..settled]);
    }

    #[test]
    fn it_behaves_alike_in_milliseconds_at_any_rate((seed, rate, lookahead) in any_case(), hz in 30.0..300.0) {
        let note = timbre(seed, 2);
        let wave = |time: f64| note(hz * time) * (0.5 + 0.3 * sine(3.0, time)) * if time % 0.5 < 0.3 { 1.0 } else { 0.1 };
        let [here, reference] = [rate, RATE].map(|rate| envelope(&sampled(rate, 1.0, wave), rate, lookahead));
        let at = |levels: &[f32], ms: usize| gain_to_db(levels[levels.len() * ms / 1000]);
        let distance = (100..900).map(|ms| (at(&here, ms) - at(&reference, ms)).abs()).sum::<f32>() / 800.0;
        prop_assert!(distance < 0.5, "{distance} dB");
    }

    #[test]
    fn it_scales_with_its_input((seed, rate, lookahead) in any_case(), octaves in -12..12) {
        let (wave, factor) = (medley(seed, rate), 2f32.powi(octaves));
        let scaled: Vec<f32> = wave.iter().map(|sample| sample * factor).collect();
        for (plain, scaled) in envelope(&wave, rate, lookahead).iter().zip(envelope(&scaled, rate, lookahead)) {
            prop_assert!((scaled / factor - plain).abs() <= 1e-3 * plain + 1e-5, "{plain} against {}", scaled / factor);
        }
    }

    #[test]
    fn it_is_never_below_the_rectified_signal_or_above_its_peak((seed, rate, lookahead) in any_case()) {
        let wave = medley(seed, rate);
        let top = 1.0001 * trundle_dsp::peak(&wave);
        prop_assert!(wave.iter().zip(envelope(&wave, rate, lookahead)).all(|(sample, level)| (sample.abs()..=top).contains(&level)));
    }

    #[test]
    fn contacts_are_samples_of_their_side_in_order((seed, rate, lookahead) in any_case()) {
        let wave = medley(seed, rate);
        let (_, contacts) = stream(&wave, rate, lookahead, 512);
        for (side, wrong_sign) in [(Side::Upper, -1.0), (Side::Lower, 1.0), (Side::Both, 0.0)] {
            let contacts: Vec<&Contact> = contacts.iter().filter(|contact| contact.side == side).collect();
            prop_assert!(contacts.len() > 3 && contacts.is_sorted_by(|a, b| a.position < b.position));
            for contact in contacts.iter().filter(|contact| contact.sample != 0.0) {
                prop_assert!(contact.sample == wave[contact.position as usize] && contact.sample.signum() != wrong_sign);
            }
        }
    }

    #[test]
    fn a_nan_or_infinite_sample_is_silence_and_leaves_no_trace(
        (seed, rate, lookahead) in any_case(), bad in select(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY][..]), gap in 50..3000usize,
    ) {
        let spoiled = |value: f32| {
            let mut wave = medley(seed, rate);
            wave.iter_mut().step_by(gap).for_each(|sample| *sample = value);
            stream(&wave, rate, lookahead, 512)
        };
        prop_assert!(spoiled(bad) == spoiled(0.0));
    }

    /// Every loop in the detector runs over one of these buffers, so this bounds its work too.
    #[test]
    fn no_buffer_grows_while_processing((seed, rate, lookahead) in any_case()) {
        // On a curve that bends upward, every peak is a contact.
        let convex = sampled(rate, 0.4, |time| sine(0.45 * rate, time) * (300.0 * (time - 0.2).powi(2) - 12.0).exp());
        let wave = [medley(seed, rate), convex].concat();
        let (mut detector, mut levels) = (Detector::new(rate as f32, lookahead).unwrap(), vec![0.0; wave.len()]);
        let before = ALLOCATIONS.get();
        detector.process_with(&wave, &mut levels, |_| {});
        detector.reset();
        prop_assert_eq!(ALLOCATIONS.get(), before);
    }

    #[test]
    fn a_reset_forgets_everything((seed, rate, lookahead) in any_case()) {
        let (mut detector, wave) = (Detector::new(rate as f32, lookahead).unwrap(), medley(seed, rate));
        detector.envelope(&medley(!seed, rate));
        prop_assert!(detector.envelope(&wave) == envelope(&wave, rate, lookahead));
    }
}
