//! Seeded abuse of the built CLAP bundle. This program's `malloc` takes the place of glibc's, for the
//! bundle too, and so sees every allocation that the released plugin makes.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use fastrand::Rng;
use trundle_dsp::{Id, Settings};
use trundle_files::Block;
use trundle_tests::clap::{Plugin, Stream};
use trundle_tests::signal::*;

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

#[test]
fn the_guard_sees_the_bundle_allocate() {
    let mut plugin = Plugin::new(2, &Settings::default());
    // The host makes a handful of these calls, and the engine hundreds.
    assert!(heap_calls(|| drop(plugin.activate(48_000.0))) > 100);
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

fn abuse(plugin: &mut Plugin, stream: &mut Stream, channels: usize, random: &mut Rng) {
    let frames = [0, 1, random.usize(..64), random.usize(..1024), random.usize(..=8192), 8192]
        [random.usize(..6)];
    let mut events = Vec::new();
    if random.u8(..3) == 0 {
        events.extend(
            Id::ALL.iter().map(|&id| {
                plugin.event(random.usize(..frames.max(1)), id, &random_text(random, id))
            }),
        );
        events.sort_by_key(clack_host::events::Event::time);
    }
    if random.u8(..25) == 0 {
        assert!(plugin.load(&Plugin::new(2, &random_settings(random)).save()));
    }
    // Without channels, the sidechain that the plugin gets has the length of some earlier block.
    let key_channels = [0, 1, channels, channels][random.usize(..4)];
    let (mut main, mut key) =
        (random_audio(random, channels, frames), random_audio(random, key_channels, frames));
    let (mut output, resets) = (vec![vec![f32::NAN; frames]; channels], random.u8(..30) == 0);
    let calls = heap_calls(|| {
        if resets {
            stream.reset();
        }
        stream.process(&mut main, &mut key, &mut output, &events);
    });
    assert_eq!(calls, 0, "the audio thread used the heap");
    assert!(output.iter().flatten().all(|sample| sample.is_finite()));
    plugin.idle();
}

#[test]
fn the_output_stays_finite_and_recovers_and_nothing_is_allocated() {
    for seed in 0..12 {
        println!("seed {seed}");
        let (mut random, channels) = (Rng::with_seed(seed), if seed % 3 == 0 { 1 } else { 2 });
        let mut plugin = Plugin::new(channels, &random_settings(&mut random));
        for _activation in 0..5 {
            let mut stream =
                plugin.activate([8e3, 11_025.0, 44_100.0, 96e3, 192e3, 384e3][random.usize(..6)]);
            (0..120).for_each(|_| abuse(&mut plugin, &mut stream, channels, &mut random));
            plugin.deactivate(stream);
        }

        // With no reset, sane settings and sane audio bring back the right answer.
        let mut stream = plugin.activate(RATE as f64);
        (0..120).for_each(|_| abuse(&mut plugin, &mut stream, channels, &mut random));
        assert!(plugin.load(
            &Plugin::new(2, &settings("threshold=-30 band_high=300 key_highpass=30")).save()
        ));
        let [main, key] = [sine(2 * RATE, 40.0, 1.0), sine(2 * RATE, 200.0, 0.5)]
            .map(|samples| vec![samples; channels]);
        assert_near(peak_db(&stream.run(&main, &key, 512, &[])[0][RATE..]), -17.9, 0.1);
    }
}
