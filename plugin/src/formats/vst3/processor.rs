//! Arrangements, latency and audio.

use std::sync::atomic::Ordering;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{TBool, kInvalidArgument, kResultFalse, kResultOk, tresult};

use trundle_dsp::{SAMPLE_RATES, Transport};

use super::events::Changes;
use super::instance::Instance;
use super::result;
use crate::formats::buses::{Bus, Buses};
use crate::formats::position::Report;
use crate::processor::MOST_CHANNELS;

const FLOATS: i32 = SymbolicSampleSizes_::kSample32 as _;

/// # Safety
/// `first` is null, or leads to `count` entries that outlive the result.
unsafe fn list<'a, T>(first: *const T, count: i32) -> &'a [T] {
    if first.is_null() || count <= 0 {
        return &[];
    }
    // SAFETY: the caller's.
    unsafe { std::slice::from_raw_parts(first, count as usize) }
}

fn report(host: &ProcessContext, instance: &Instance) -> Report {
    use ProcessContext_::StatesAndFlags_::*;
    let has = |flag: ProcessContext_::StatesAndFlags| {
        host.state as ProcessContext_::StatesAndFlags & flag != 0
    };
    // Ardour gives the position of the output, one latency earlier (`libs/ardour/route.cc`), and four
    // times the bar's number as the bar's position, whatever the metre (`vst3_plugin.cc`).
    let is_ardour = instance.is_ardour.load(Ordering::Relaxed);
    let behind_ms = if is_ardour { instance.hosted.agreed_lookahead.load().ms() } else { 0.0 };
    let transport = Transport::new(
        has(kPlaying),
        has(kTempoValid).then_some(host.tempo),
        has(kProjectTimeMusicValid).then_some(host.projectTimeMusic),
        (has(kBarPositionValid) && !is_ardour).then_some(host.barPositionMusic),
        has(kTimeSigValid).then_some((host.timeSigNumerator, host.timeSigDenominator)),
    );
    let ends = if has(kCycleActive) && has(kCycleValid) {
        [host.cycleStartMusic, host.cycleEndMusic]
    } else {
        [0.0; 2]
    };
    Report { transport: transport.in_loop(ends), behind_ms }
}

impl Instance {
    /// The arrangement of an audio bus, if there is such a bus.
    pub fn speakers(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let [is_input, is_output] = [BusDirections_::kInput, BusDirections_::kOutput]
            .map(|known| direction == known as BusDirection);
        match index {
            0 if is_output => Some(self.output_speakers.load()),
            0 if is_input => Some(self.main_speakers.load()),
            1 if is_input => Some(self.key_speakers.load()),
            _ => None,
        }
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait: canProcessSampleSize(size: i32) -> tresult; }

    /// **Guards** against `NP/vst3/wrapper.rs:858`, which checks the main where it means the key, and
    /// so agrees to any key and then hears it as another. **Can go** when that index is right.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        // SAFETY: the host's lists are as long as it says.
        let (inputs, outputs) = unsafe { (list(inputs, input_count), list(outputs, output_count)) };
        let (main, key, output) = match (inputs, outputs) {
            // A key that is switched off keeps the channels that it would have.
            (&[main] | &[main, SpeakerArr::kEmpty], &[output]) => {
                (main, self.key_speakers.load(), output)
            }
            (&[main, key], &[output]) => (main, key, output),
            _ => return kResultFalse,
        };
        let fits = |speakers: u64| (1..=MOST_CHANNELS).contains(&(speakers.count_ones() as usize));
        if !fits(main) || main.count_ones() != output.count_ones() {
            // Ardour carries on after a refusal, and may now be using the other speaker of a pair.
            if [kSpeakerL, kSpeakerR].contains(&self.output_speakers.load()) {
                self.main_speakers.store(SpeakerArr::kStereo);
                self.output_speakers.store(SpeakerArr::kStereo);
            }
            return kResultFalse;
        }
        // Of a key that is too wide, the first channels are heard.
        self.key_speakers.store(key);
        self.main_speakers.store(main);
        self.output_speakers.store(output);
        kResultOk
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        answer: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host gives a place for the answer.
        match (self.speakers(direction, index), unsafe { answer.as_mut() }) {
            (Some(speakers), Some(answer)) => {
                *answer = speakers;
                kResultOk
            }
            _ => kInvalidArgument,
        }
    }

    /// The latency of the lookahead that is set, which the sound takes up now that the host has it.
    unsafe fn getLatencySamples(&self) -> u32 {
        let lookahead = self.hosted.params.store.lookahead();
        self.hosted.agreed_lookahead.store(lookahead);
        lookahead.samples(self.sample_rate.load()) as u32
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's setup is null or alive.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let is_taken =
            setup.symbolicSampleSize == FLOATS && SAMPLE_RATES.contains(&(setup.sampleRate as f32));
        if is_taken {
            self.sample_rate.store(setup.sampleRate as f32);
        }
        result(is_taken)
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.values.restart();
        if state != 0 {
            self.hosted.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's data is null, or as it describes itself until this call returns.
        unsafe {
            let Some(data) = data.as_ref() else { return kInvalidArgument };
            let frames = data.numSamples.max(0) as usize;
            if frames > 0 && data.symbolicSampleSize != FLOATS {
                return kInvalidArgument;
            }
            let bus = |buses: *mut AudioBusBuffers, count: i32, index: usize, speakers: u64| {
                list(buses, count).get(index).filter(|_| frames > 0).map_or_else(
                    Bus::default,
                    |bus| {
                        Bus::new(
                            bus.__field0.channelBuffers32,
                            bus.numChannels.max(0) as usize,
                            speakers,
                        )
                    },
                )
            };
            let key_speakers = if self.is_key_active.load() { self.key_speakers.load() } else { 0 };
            let buses = Buses {
                main: bus(data.inputs, data.numInputs, 0, self.main_speakers.load()),
                key: bus(data.inputs, data.numInputs, 1, key_speakers),
                output: bus(data.outputs, data.numOutputs, 0, self.output_speakers.load()),
            };
            self.hosted.process(
                &buses,
                frames,
                data.processContext.as_ref().map(|host| report(host, self)).unwrap_or_default(),
                &mut Changes::new(self, data),
            );
            if buses.has_output() {
                (*data.outputs).silenceFlags = 0;
            }
        }
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.hosted.tail(self.sample_rate.load())
    }
}
