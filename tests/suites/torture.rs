//! Seeded abuse of the built bundles. This program's `malloc` takes the place of glibc's, for the
//! bundles too, and so sees every allocation that the released plugin makes.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fastrand::Rng;
use trundle_dsp::{Cue, Id, Settings, Transport};
use trundle_files::Block;
use trundle_tests::display::{Display, Stop};
use trundle_tests::host::{Audio, Change, Format, Plugin, Stream, Timeline};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;

in_both_formats! {
    the_guard_sees_the_bundle_allocate,
    the_output_stays_finite_and_recovers_and_nothing_is_allocated,
    the_editor_comes_and_goes_while_parameters_move,
}

thread_local! {
    static HEAP_CALLS: Cell<u64> = const { Cell::new(0) };
}

macro_rules! counted {
    ($($name:ident => $real:ident($($argument:ident: $type:ty),+) $(-> $result:ty)?;)+) => {$(
        unsafe extern "C" {
            fn $real($($argument: $type),+) $(-> $result)?;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),+) $(-> $result)? {
            HEAP_CALLS.set(HEAP_CALLS.get() + 1);
            // SAFETY: this is glibc's own function, with the caller's arguments.
            unsafe { $real($($argument),+) }
        }
    )+};
}

counted! {
    malloc => __libc_malloc(size: usize) -> *mut c_void;
    calloc => __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc => __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    memalign => __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free => __libc_free(old: *mut c_void);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(
    place: *mut *mut c_void,
    alignment: usize,
    size: usize,
) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    // SAFETY: the caller gives a place for the result.
    unsafe {
        *place = memalign(alignment, size);
        if (*place).is_null() { OUT_OF_MEMORY } else { 0 }
    }
}

fn heap_calls(work: impl FnOnce()) -> u64 {
    let before = HEAP_CALLS.get();
    work();
    HEAP_CALLS.get() - before
}

fn the_guard_sees_the_bundle_allocate<F: Format>() {
    let mut plugin = Plugin::<F>::new(2, &Settings::default());
    let state = plugin.save();
    // The host makes a handful of these calls, and the plugin some for each parameter.
    assert!(heap_calls(|| assert!(plugin.load(&state))) > 60);
}

fn random_text(random: &mut Rng, id: Id) -> String {
    let (min, max) = id.parameter().range();
    id.parameter()
        .format([min, max, id.default_value(), min + random.f32() * (max - min)][random.usize(..4)])
}

fn random_settings(random: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    Id::ALL
        .iter()
        .for_each(|&id| settings.set(id, id.parameter().parse(&random_text(random, id)).unwrap()));
    settings
}

fn random_audio(random: &mut Rng, channels: usize, frames: usize) -> Block {
    let mut channel = || {
        let level = [0.0, 1e-42, 1e-20, 0.01, 1.0, 1000.0, f32::MAX][random.usize(..7)];
        let mut samples = match random.u8(..4) {
            0 => noise(frames, random.u64(..)),
            1 => sine(frames, 5.0 * 4000f64.powf(random.f64()), 1.0),
            2 => (0..frames).map(|frame| if frame % 2 == 0 { 1.0 } else { -1.0 }).collect(),
            _ => vec![1.0; frames],
        };
        let is_spoiled = random.u8(..4) == 0;
        for sample in &mut samples {
            *sample = if is_spoiled && random.u8(..20) == 0 {
                [f32::NAN, f32::INFINITY, f32::NEG_INFINITY][random.usize(..3)]
            } else {
                *sample * level
            };
        }
        samples
    };
    (0..channels).map(|_| channel()).collect()
}

/// Some changes of every parameter, to choose from.
fn random_changes<F: Format>(plugin: &mut Plugin<F>, random: &mut Rng) -> Vec<Change> {
    let ids = Id::ALL.iter().cycle().take(20 * Id::ALL.len());
    ids.map(|&id| plugin.event(0, id, &random_text(random, id))).collect()
}

/// What a host does on its main thread between two blocks.
fn meddle<F: Format>(plugin: &mut Plugin<F>, random: &mut Rng) {
    if random.u8(..25) == 0 {
        assert!(plugin.load(&Plugin::<F>::new(2, &random_settings(random)).save()));
    }
    plugin.idle();
}

fn abuse(stream: &mut Stream<impl Audio>, channels: usize, changes: &[Change], random: &mut Rng) {
    let frames = [0, 1, random.usize(..64), random.usize(..1024), random.usize(..=8192), 8192]
        [random.usize(..6)];
    let count = [0, 0, 0, 30, 30, 2000][random.usize(..6)];
    let mut events: Vec<Change> = (0..count)
        .map(|_| Change {
            frame: random.usize(..frames.max(1)),
            ..changes[random.usize(..changes.len())]
        })
        .collect();
    events.sort_by_key(|change| change.frame);
    let key_channels = [0, 1, channels, channels][random.usize(..4)];
    let (mut main, mut key) =
        (random_audio(random, channels, frames), random_audio(random, key_channels, frames));
    let (mut output, resets) = (vec![vec![f32::NAN; frames]; channels], random.u8(..30) == 0);
    let mut cues: Vec<(usize, Cue)> = (0..count)
        .map(|_| {
            (
                random.usize(..=frames),
                [Cue::NoteOn(random.u8(..), random.f32()), Cue::NoteOff(random.u8(..))]
                    [random.usize(..2)],
            )
        })
        .collect();
    cues.sort_by_key(|cue| cue.0);
    let mut song = Transport::new(random.bool(), None, None, None, Some((random.i32(1..20), 8)));
    let mut wild = || [f64::NAN, -1e300, 0.0, 5e8, 400.0 * random.f64(), 120.0][random.usize(..6)];
    (song.tempo, song.position, song.bar_line) = (Some(wild()), Some(wild()), wild());
    *stream.audio.timeline() = Timeline { transport: Some(song), cues };
    let calls = heap_calls(|| {
        if resets {
            stream.reset();
        }
        stream.process(&mut main, &mut key, &mut output, &events);
    });
    *stream.audio.timeline() = Timeline::default();
    assert_eq!(calls, 0, "the audio thread used the heap");
    assert!(output.iter().flatten().all(|sample| sample.is_finite()));
}

fn the_output_stays_finite_and_recovers_and_nothing_is_allocated<F: Format>() {
    for seed in 0..12 {
        println!("seed {seed}");
        let (mut random, channels) = (Rng::with_seed(seed), [1, 2, 2, 6][seed as usize % 4]);
        let mut plugin = Plugin::<F>::new(channels, &random_settings(&mut random));
        let changes = random_changes(&mut plugin, &mut random);
        let session = |plugin: &mut Plugin<F>, sample_rate: f64, random: &mut Rng| {
            let mut stream = plugin.activate(sample_rate);
            for _ in 0..120 {
                abuse(&mut stream, channels, &changes, random);
                meddle(plugin, random);
            }
            stream
        };
        for _activation in 0..5 {
            let sample_rate = [8e3, 11_025.0, 44_100.0, 96e3, 192e3, 384e3][random.usize(..6)];
            let stream = session(&mut plugin, sample_rate, &mut random);
            plugin.deactivate(stream);
        }

        // With no reset, sane settings and sane audio bring back the right answer.
        let mut stream = session(&mut plugin, RATE as f64, &mut random);
        assert!(plugin.load(
            &Plugin::<F>::new(2, &settings("threshold=-30 band_high=300 key_highpass=30")).save()
        ));
        let [main, key] = [sine(2 * RATE, 40.0, 1.0), sine(2 * RATE, 200.0, 0.5)]
            .map(|samples| vec![samples; channels]);
        assert_near(peak_db(&stream.run(&main, &key, 512, &[])[0][RATE..]), -17.9, 0.1);
    }
}

fn the_editor_comes_and_goes_while_parameters_move<F: Format>() {
    let display = Display::for_this_process(96);
    let (frame, mut random) = (display.frame(0), Rng::with_seed(7));
    let mut plugin = Plugin::<F>::new(2, &Settings::default());
    let (mut stream, is_over) = (plugin.activate(RATE as f64), AtomicBool::new(false));
    let (changes, mut audio_random) = (random_changes(&mut plugin, &mut random), random.fork());
    std::thread::scope(|scope| {
        let _stop = Stop(&is_over);
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                abuse(&mut stream, 2, &changes, &mut audio_random);
                std::thread::sleep(Duration::from_millis(2));
            }
        });
        for _opening in 0..20 {
            plugin.format.create_editor([None, Some(1.0), Some(1.25)][random.usize(..3)]);
            plugin.format.attach_editor(frame as _);
            for _ in 0..random.usize(..30) {
                match random.u8(..4) {
                    0 => _ = plugin.format.resize_editor([random.u32(1..1200), random.u32(1..900)]),
                    // Along the row of knobs.
                    1 => {
                        let [x, y] = [
                            random.u32(..900),
                            plugin.format.editor_size()[1] - random.u32(60..230),
                        ];
                        display.xdotool(&format!(
                            "mousemove {x} {y} {} 1",
                            ["mousedown", "mouseup"][random.usize(..2)]
                        ));
                    }
                    _ => std::thread::sleep(Duration::from_millis(random.u64(..40))),
                }
                meddle(&mut plugin, &mut random);
            }
            plugin.format.close_editor();
        }
    });
    plugin.deactivate(stream);
}
