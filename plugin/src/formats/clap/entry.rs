//! The CLAP entry point. It is written out, in place of the framework's macro, so that each new
//! instance is one of ours.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::*;
use nice_plug::wrapper::clap::PluginDescriptor;
use trundle_dsp::Id;

use super::life;
use crate::Trundle;
use crate::control::with_param;

/// Pages of up to eight knobs, for hardware controllers.
const PAGES: [(&str, &[Id]); 13] = [
    (
        "Duck",
        &[
            Id::Threshold,
            Id::Ratio,
            Id::Knee,
            Id::Range,
            Id::Attack,
            Id::Hold,
            Id::Release,
            Id::Mix,
        ],
    ),
    (
        "Unmask",
        &[
            Id::Unmask,
            Id::Threshold,
            Id::Range,
            Id::Focus,
            Id::Attack,
            Id::Hold,
            Id::Release,
            Id::Mix,
        ],
    ),
    (
        "Follow and Flatten",
        &[
            Id::Mode,
            Id::Amount,
            Id::MaxBoost,
            Id::Target,
            Id::Speed,
            Id::Floor,
            Id::Mix,
            Id::OutputGain,
        ],
    ),
    (
        "Key",
        &[
            Id::KeyInput,
            Id::KeySource,
            Id::KeyFrontier,
            Id::KeyGain,
            Id::KeyHighpass,
            Id::KeyLowpass,
        ],
    ),
    ("Routing", &[Id::Link, Id::Channels, Id::BandLow, Id::BandHigh, Id::Listen, Id::Bypass]),
    (
        "MIDI",
        &[Id::Midi, Id::MidiChannel, Id::MidiController, Id::MidiMin, Id::MidiMax, Id::MidiInvert],
    ),
    (
        "Auto",
        &[Id::Auto, Id::Range, Id::Tail, Id::Attack, Id::Hold, Id::Release, Id::Mix, Id::VoiceOnly],
    ),
    (
        "Shape",
        &[Id::Trigger, Id::Length, Id::Range, Id::Attack, Id::Offset, Id::Sync, Id::Time, Id::Mix],
    ),
    ("Note and Hit", &[Id::AnyNote, Id::Note, Id::Sensitivity]),
    (
        "Loudness",
        &[
            Id::Loudness,
            Id::TargetLufs,
            Id::OverKey,
            Id::Amount,
            Id::MaxBoost,
            Id::Limit,
            Id::Ceiling,
        ],
    ),
    ("Envelope", &[Id::Scale, Id::Rise, Id::Fall]),
    (
        "Regions",
        &[
            Id::BandLow,
            Id::BandHigh,
            Id::Range,
            Id::DepthBelow,
            Id::DepthAbove,
            Id::OutsideLength,
            Id::LinearPhase,
        ],
    ),
    (
        "Playing",
        &[Id::Trigger, Id::Velocity, Id::Sustain, Id::HitNotes, Id::HitNote, Id::MidiChannel],
    ),
];

impl ClapPlugin for Trundle {
    const CLAP_ID: &'static str = "org.trundle.trundle";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Sidechain ducker and envelope follower with no ripple and no lag");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Compressor,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for (name, ids) in PAGES {
            context.add_section(name, |section| {
                section.add_page(name, |page| {
                    for &id in ids {
                        with_param!(self.params.store.control(id), param => page.add_param(param));
                    }
                });
            });
        }
    }
}

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Trundle>);

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Trundle>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(name: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    let is_ours = !name.is_null() && unsafe { CStr::from_ptr(name) } == CLAP_PLUGIN_FACTORY_ID;
    if is_ours { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn count(_factory: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(
    _factory: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _factory: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and outlives its plugins.
    unsafe {
        let is_ours = !id.is_null() && CStr::from_ptr(id) == DESCRIPTOR.clap_id();
        host.as_ref().filter(|_| is_ours).map_or(null(), |host| life::create(host))
    }
}
