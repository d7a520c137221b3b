//! Guards the framework against a sidechain that is switched off.
//!
//! VST3 lets a host leave such a bus out, or give it null channels, as JUCE's hosts do. nice-plug
//! 0.4 would read past the list in the first case, and from address zero in the second. So `process`
//! is replaced by one that shows it a bus with no buffers, which it takes as silence.

use std::sync::OnceLock;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorVtbl, ProcessData,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kInvalidArgument, tresult};

const ABSENT: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: std::ptr::null_mut() },
};

/// The framework's table of methods, and the same with `process` replaced.
static TABLES: OnceLock<[IAudioProcessorVtbl; 2]> = OnceLock::new();

/// # Safety
/// `processor` belongs to a live instance of the framework's wrapper that no other thread has.
pub unsafe fn guard(processor: *mut IAudioProcessor) {
    // SAFETY: an interface is a pointer to its table, in the instance's own heap memory.
    unsafe {
        let original = *(*processor).vtbl;
        (*processor).vtbl =
            &TABLES.get_or_init(|| [original, IAudioProcessorVtbl { process, ..original }])[1];
    }
}

unsafe extern "system" fn process(this: *mut IAudioProcessor, data: *mut ProcessData) -> tresult {
    // SAFETY: `data` is the host's, and valid for this call; so is the copy that is passed on.
    unsafe {
        let (Some([original, _]), Some(data)) = (TABLES.get(), data.as_ref()) else {
            return kInvalidArgument;
        };
        let mut inputs = usable_inputs(data);
        (original.process)(
            this,
            &mut ProcessData { numInputs: 2, inputs: inputs.as_mut_ptr(), ..*data },
        )
    }
}

/// The main and the sidechain, each `ABSENT` unless all its channels are there.
///
/// # Safety
/// Each pointer in `data` is null, or leads to as many entries as its count says.
unsafe fn usable_inputs(data: &ProcessData) -> [AudioBusBuffers; 2] {
    std::array::from_fn(|index| {
        if data.inputs.is_null() || index as i32 >= data.numInputs {
            return ABSENT;
        }
        // SAFETY: the indices are under their counts, and the pointers are not null.
        unsafe {
            let bus = *data.inputs.add(index);
            let channels = bus.__field0.channelBuffers32;
            let is_whole = !channels.is_null()
                && (0..bus.numChannels).all(|channel| !(*channels.add(channel as usize)).is_null());
            if is_whole && bus.numChannels > 0 { bus } else { ABSENT }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sidechain_that_is_left_out_or_null_is_absent() {
        let mut samples = [0.0f32; 4];
        let (mut whole, mut holed) =
            ([samples.as_mut_ptr(); 2], [samples.as_mut_ptr(), std::ptr::null_mut()]);
        let bus = |channels: &mut [*mut f32; 2]| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        for (count, mut buses, expected) in [
            (2, [bus(&mut whole); 2], [2, 2]),
            (1, [bus(&mut whole); 2], [2, 0]),
            (2, [bus(&mut whole), bus(&mut holed)], [2, 0]),
        ] {
            // SAFETY: zero is valid for every field, and the buses are as many as they are said to be.
            let inputs = unsafe {
                usable_inputs(&ProcessData {
                    numInputs: count,
                    inputs: buses.as_mut_ptr(),
                    ..std::mem::zeroed()
                })
            };
            assert_eq!(inputs.map(|bus| bus.numChannels), expected);
        }
    }
}
