//! Parameters as a host sees them.

use clack_extensions::params::{ParamInfo, ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::tail::{PluginTail, TailLength};
use trundle_dsp::{Id, Settings};
use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

#[test]
fn automation_starts_on_its_own_sample_for_any_block_size() {
    let (main, key) = music(RATE / 2);
    let run = |block_frames: usize, is_automated: bool| {
        let mut plugin = Plugin::new(2, &Settings::default());
        let events = [
            plugin.event(5003, Id::OutputGain, "-6 dB"),
            plugin.event(6011, Id::Threshold, "-50"),
            plugin.event(9001, Id::Mode, "Follow"),
        ];
        plugin.activate(RATE as f64).run(
            &main,
            &key,
            block_frames,
            if is_automated { &events } else { &[] },
        )
    };
    let (plain, automated) = (run(4096, false), run(4096, true));
    assert_eq!(plain[0].iter().zip(&automated[0]).position(|(a, b)| a != b), Some(5003));
    for block_frames in [1, 61, 8192] {
        assert_eq!(difference(&run(block_frames, true), &automated), 0.0);
    }
}

#[test]
fn typed_values_with_units_come_back_as_they_are_shown() {
    for (id, typed, shown) in [
        (Id::Threshold, "-18.5dB", "-18.5 dB"),
        (Id::Ratio, "8:1", "8.0:1"),
        (Id::Ratio, "inf", "100.0:1"),
        (Id::Range, "-12", "12.0 dB"),
        (Id::Threshold, "30", "-30.0 dB"),
        (Id::Threshold, "+3", "0.0 dB"),
        (Id::OutputGain, "-3", "-3.0 dB"),
        (Id::Release, "1.2 s", "1200 ms"),
        (Id::KeyLowpass, "2.5k", "2.50 kHz"),
        (Id::KeyHighpass, "off", "Off"),
        (Id::Mix, "250 %", "100 %"),
        (Id::Channels, "mid", "Mid only"),
    ] {
        let mut plugin = Plugin::new(2, &Settings::default());
        let (event, silence) = (plugin.event(0, id, typed), stereo(vec![0.0; 8]));
        plugin.activate(RATE as f64).run(&silence, &silence, 8, &[event]);
        assert_eq!(plugin.text(id), shown);
        assert_eq!(plugin.event(0, id, shown).value, event.value);
    }
}

#[test]
fn only_the_lookahead_is_not_automatable_and_every_other_is_on_a_remote_page() {
    let mut plugin = Plugin::new(2, &Settings::default());
    let (pages, mut paged): (PluginRemoteControls, _) = (plugin.format.extension(), Vec::new());
    for page in 0..pages.count(&plugin.format.handle()) {
        paged.extend(
            pages
                .get(&plugin.format.handle(), page, &mut RemoteControlsPageBuffer::new())
                .unwrap()
                .param_ids,
        );
    }
    let (params, mut buffer): (PluginParams, _) =
        (plugin.format.extension(), ParamInfoBuffer::new());
    for &id in Id::ALL {
        let ParamInfo { id: param, flags, module, .. } =
            params.get_info(&plugin.format.handle(), id as u32, &mut buffer).unwrap();
        assert_eq!(flags.contains(ParamInfoFlags::IS_AUTOMATABLE), id != Id::Lookahead, "{id:?}");
        assert_eq!(module, id.group().name().as_bytes());
        assert_eq!(paged.contains(&Some(param)), id != Id::Lookahead, "{id:?}");
        assert_eq!(flags.contains(ParamInfoFlags::IS_BYPASS), id == Id::Bypass, "{id:?}");
    }
}

#[test]
fn it_has_a_tail_and_stays_awake_while_the_key_alone_makes_output() {
    for (changes, is_endless) in
        [("", false), ("listen=envelope", true), ("listen=key", true), ("midi=on", true)]
    {
        let mut plugin = Plugin::new(2, &settings(changes));
        let mut stream = plugin.activate(RATE as f64);
        match plugin.format.extension::<PluginTail>().get(&stream.audio.processor.plugin_handle()) {
            TailLength::Finite(frames) => assert!(!is_endless && frames >= 960),
            TailLength::Infinite => assert!(is_endless),
        }
    }
}
