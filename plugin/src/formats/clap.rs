//! The CLAP entry point.

use nice_plug::prelude::*;
use trundle_dsp::Id;

use crate::Trundle;
use crate::params::with_param;

/// Pages of up to eight knobs, for hardware controllers.
const PAGES: [(&str, &[Id]); 5] = [
    (
        "Duck",
        &[
            Id::Threshold,
            Id::Ratio,
            Id::Knee,
            Id::Range,
            Id::Hold,
            Id::Release,
            Id::Mix,
            Id::OutputGain,
        ],
    ),
    (
        "Follow and Flatten",
        &[Id::Mode, Id::Amount, Id::MaxBoost, Id::Target, Id::Mix, Id::OutputGain],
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
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for (name, ids) in PAGES {
            context.add_section(name, |section| {
                section.add_page(name, |page| {
                    for &id in ids {
                        with_param!(self.params.control(id), param => page.add_param(param));
                    }
                });
            });
        }
    }
}

nice_export_clap!(Trundle);
