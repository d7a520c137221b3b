//! Every shape of buffers that a host may pass.

use std::ptr::null_mut;

use trundle_dsp::Settings;
use trundle_files::Block;
use trundle_tests::built::Scratch;
use trundle_tests::host::{Format, Plugin, Ports};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;
use trundle_tests::vst3::Vst3;
use vst3::Steinberg::Vst::SpeakerArr::{k51, kEmpty, kMono, kStereo};
use vst3::Steinberg::Vst::{kSpeakerL, kSpeakerR};

in_both_formats! {
    a_key_of_another_width_gives_what_the_command_line_does,
    an_output_wider_than_the_layout_is_silent_beyond_it,
    a_missing_main_is_silence_and_not_the_last_output,
    a_key_that_is_left_out_or_null_is_silence,
    a_missing_output_channel_leaves_the_other_right,
    inputs_may_share_any_outputs_buffer,
    a_block_may_be_longer_than_promised,
}

const FRAMES: usize = 6000;

/// Processes one block. Each bus lists its channels' places in `buffers`, where 9 stands for null.
fn pass<F: Format>(
    plugin: &mut Plugin<F>,
    mut buffers: Block,
    inputs: &[&[usize]],
    outputs: &[&[usize]],
) -> Block {
    let frames = buffers[0].len();
    let channels: Vec<*mut f32> =
        buffers.iter_mut().map(|buffer| buffer[..frames].as_mut_ptr()).collect();
    let [inputs, outputs] = [inputs, outputs].map(|buses| {
        let bus = |places: &&[usize]| {
            places.iter().map(|&place| channels.get(place).copied().unwrap_or(null_mut())).collect()
        };
        buses.iter().map(bus).collect::<Vec<Vec<*mut f32>>>()
    });
    let [inputs, outputs] =
        [&inputs, &outputs].map(|buses| buses.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let mut stream = plugin.activate(RATE as f64);
    // SAFETY: every buffer has `frames`.
    unsafe { stream.process_ports(Ports { inputs: &inputs, outputs: &outputs, frames }, &[]) };
    plugin.deactivate(stream);
    buffers
}

/// The main, the key, and two more buffers full of what an earlier plugin left.
fn buffers() -> Block {
    let (main, key) = music(FRAMES);
    [main, key, stereo(vec![0.7; FRAMES])].concat()
}

fn plugin<F: Format>(channels: usize) -> Plugin<F> {
    Plugin::new(channels, &settings("link=0"))
}

fn plainly<F: Format>(channels: usize) -> Block {
    pass(
        &mut plugin::<F>(channels),
        buffers(),
        &[&[0, 1][..channels], &[2, 3][..channels]],
        &[&[4, 5][..channels]],
    )
}

fn a_key_of_another_width_gives_what_the_command_line_does<F: Format>() {
    let (scratch, (main, key)) = (Scratch::default(), music(RATE / 2));
    let key = [key[1].clone(), key[0].clone()];
    for (main, key) in [(&main[..], &key[..1]), (&main[..1], &key[..])] {
        let (main, key) = (main.to_vec(), key.to_vec());
        for settings in ["", "link=0", "key_source=mid", "key_source=right"].map(settings) {
            assert_eq!(
                difference(
                    &Plugin::<F>::render(&main, &key, &settings),
                    &scratch.render(&main, &key, &settings)
                ),
                0.0
            );
        }
    }
}

fn an_output_wider_than_the_layout_is_silent_beyond_it<F: Format>() {
    let after = pass(&mut plugin::<F>(1), buffers(), &[&[0, 1], &[2]], &[&[4, 5]]);
    assert_eq!(after[4..], [plainly::<F>(1)[4].clone(), vec![0.0; FRAMES]]);
}

fn a_missing_main_is_silence_and_not_the_last_output<F: Format>() {
    for inputs in [&[][..], &[&[][..], &[2, 3]], &[&[9, 9], &[2, 3]]] {
        assert_eq!(
            pass(&mut plugin::<F>(2), buffers(), inputs, &[&[4, 5]])[4..],
            stereo(vec![0.0; FRAMES])
        );
    }
}

fn a_key_that_is_left_out_or_null_is_silence<F: Format>() {
    for inputs in [&[&[0, 1][..]][..], &[&[0, 1], &[]], &[&[0, 1], &[9, 9]]] {
        let after = pass(&mut plugin::<F>(2), buffers(), inputs, &[&[4, 5]]);
        assert_eq!(cut(&after, 960..FRAMES)[4..], cut(&after, 0..FRAMES - 960)[..2]);
    }
}

fn a_missing_output_channel_leaves_the_other_right<F: Format>() {
    for (output, written) in [(&[4][..], 4), (&[4, 9], 4), (&[9, 5], 5)] {
        let after = pass(&mut plugin::<F>(2), buffers(), &[&[0, 1], &[2, 3]], &[output]);
        assert!(after[written] == plainly::<F>(2)[written], "{output:?}");
    }
    assert!(pass(&mut plugin::<F>(2), buffers(), &[&[0, 1], &[2, 3]], &[]) == buffers());
}

fn inputs_may_share_any_outputs_buffer<F: Format>() {
    for output in [[0, 1], [1, 0], [2, 3], [3, 0]] {
        let after = pass(&mut plugin::<F>(2), buffers(), &[&[0, 1], &[2, 3]], &[&output]);
        assert!(output.map(|place| after[place].clone()) == plainly::<F>(2)[4..], "{output:?}");
    }
}

fn a_block_may_be_longer_than_promised<F: Format>() {
    let (main, key) = music(5 * F::LARGEST_BLOCK);
    let run = |block_frames: usize| {
        plugin::<F>(2).activate(RATE as f64).run(&main, &key, block_frames, &[])
    };
    assert_eq!(difference(&run(5 * F::LARGEST_BLOCK), &run(512)), 0.0);
}

/// Ardour agrees on the speakers whose pins are connected, and passes both channels all the same.
#[test]
fn one_speaker_of_a_pair_is_processed_in_its_own_place() {
    for (speaker, place) in [(kSpeakerL, 0), (kSpeakerR, 1)] {
        let mut one = plugin::<Vst3>(2);
        assert!(one.format.arrange_speakers(&[speaker, speaker], &[speaker]));
        let after = pass(&mut one, buffers(), &[&[0, 1], &[2, 3]], &[&[4, 5]]);
        assert!(
            after[4 + place] == plainly::<Vst3>(2)[4 + place]
                && after[5 - place] == vec![0.0; FRAMES]
        );

        assert!(!one.format.arrange_speakers(&[kStereo, kStereo], &[speaker]));
        let after = pass(&mut one, buffers(), &[&[0, 1], &[2, 3]], &[&[4, 5]]);
        assert!(after[4..].iter().all(|channel| peak_db(channel) > -40.0));
    }
}

#[test]
fn an_arrangement_is_either_taken_whole_or_refused() {
    let mut plugin = Plugin::<Vst3>::new(2, &Settings::default());
    for (inputs, outputs, is_taken) in [
        (&[kStereo, kEmpty][..], &[kStereo][..], true),
        (&[kMono], &[kMono], true),
        (&[kStereo, k51], &[kStereo], true),
        (&[kMono, kMono], &[kStereo], false),
        (&[kEmpty, kStereo], &[kEmpty], false),
        (&[u64::MAX, kStereo], &[u64::MAX], false),
        (&[kStereo; 3], &[kStereo], false),
        (&[kStereo; 2], &[], false),
        (&[], &[], false),
    ] {
        assert_eq!(
            plugin.format.arrange_speakers(inputs, outputs),
            is_taken,
            "{inputs:?} {outputs:?}"
        );
    }
}
