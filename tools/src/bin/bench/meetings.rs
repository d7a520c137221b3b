//! The preset "Podcast voice" on real talk, beside ffmpeg's `loudnorm` and `dynaudnorm`.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use trundle_dsp::db_to_gain;
use trundle_tests::built::{Scratch, succeed};
use trundle_tests::corpus::talk::{lufs, meter};
use trundle_tests::signal::RATE;

/// So low that the ceiling has little to do.
const SPEECH_LUFS: f32 = -34.0;
const TARGET_LUFS: f32 = -26.0;
const FRAME: usize = RATE / 100;

struct Meeting {
    sound: Vec<f32>,
    /// For each frame, a bit for each who talks.
    talkers: Vec<u64>,
}

impl Meeting {
    /// Each line of `labels` has the start and the end of a turn in seconds, and its talker's number from 1.
    fn read(sound: &Path, labels: &Path) -> Result<Self> {
        let sound = crate::read(sound)?.channels.remove(0);
        let mut talkers = vec![0; sound.len() / FRAME];
        for line in std::fs::read_to_string(labels)?.lines() {
            let numbers: Vec<f64> = line.split_whitespace().flat_map(str::parse).collect();
            let [start, end, talker] =
                numbers.try_into().ok().context("a line needs three numbers")?;
            ensure!((1.0..64.0).contains(&talker), "talkers count from 1 to 63");
            let turn =
                talkers.iter_mut().take((100.0 * end) as usize).skip((100.0 * start) as usize);
            turn.for_each(|bits| *bits |= 1 << talker as u32);
        }
        let meeting = Self { sound, talkers };
        let gain =
            db_to_gain(SPEECH_LUFS - lufs(&meeting.spoken(&meeting.sound, |bits| bits != 0)));
        Ok(Self { sound: meeting.sound.iter().map(|sample| gain * sample).collect(), ..meeting })
    }

    fn spoken(&self, sound: &[f32], counts: impl Fn(u64) -> bool) -> Vec<f32> {
        let frames = sound.chunks(FRAME).zip(&self.talkers);
        frames.filter(|frame| counts(*frame.1)).flat_map(|frame| frame.0).copied().collect()
    }

    /// Frames in which one talks alone for a second or more.
    fn turns(&self) -> Vec<Range<usize>> {
        let (mut turns, mut end) = (Vec::new(), 0);
        for run in self.talkers.chunk_by(|a, b| a == b) {
            end += run.len();
            turns.extend(
                (run.len() >= 100 && run[0].count_ones() == 1).then_some(end - run.len()..end),
            );
        }
        turns
    }
}

fn powers(sound: &[f32]) -> Vec<f32> {
    sound
        .chunks(FRAME)
        .map(|frame| frame.iter().map(|sample| sample * sample).sum::<f32>() + 1e-12)
        .collect()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// The columns of the table.
fn figures(meetings: &[Meeting], level: impl Fn(&[f32]) -> Vec<f32>) -> [f32; 5] {
    let (mut apart, mut off, mut lifts, mut jumps, mut minutes) =
        (vec![], vec![], vec![], 0.0, 0.0);
    for meeting in meetings {
        let result = level(&meeting.sound);
        let (before, after) = (powers(&meeting.sound), powers(&result));
        let alone = (1..64).map(|talker| meeting.spoken(&result, |bits| bits == 1 << talker));
        let alone = alone.filter(|sound| sound.len() >= 150 * FRAME);
        let mut levels: Vec<f32> =
            alone.filter_map(|sound| meter(&[sound]).integrated_lufs()).collect();
        levels.sort_by(f32::total_cmp);
        if let [softest, .., loudest] = levels[..] {
            apart.push(loudest - softest);
        }

        let is_far = |frame: &usize| {
            meeting
                .talkers
                .iter()
                .take(frame + 31)
                .skip(frame.saturating_sub(30))
                .all(|&bits| bits == 0)
        };
        let pauses: Vec<usize> = (0..meeting.talkers.len()).filter(is_far).collect();
        if pauses.len() >= 200 {
            let [was, is] = [&before, &after]
                .map(|powers| pauses.iter().map(|&frame| powers[frame]).sum::<f32>());
            let speech_db = lufs(&meeting.spoken(&result, |bits| bits != 0)) - SPEECH_LUFS;
            lifts.push(10.0 * (is / was).log10() - speech_db);
        }

        for turn in meeting.turns() {
            let level = meter(&[&result[turn.start * FRAME..turn.end * FRAME]]).integrated_lufs();
            off.push((level.unwrap_or(-70.0) - TARGET_LUFS).abs());
            let least = 0.1 * mean(&before[turn.clone()]);
            let gain_db = |frame: usize| {
                (before[frame] > least).then(|| 10.0 * (after[frame] / before[frame]).log10())
            };
            let mut last = 0;
            for frame in turn.start + 60..turn.end {
                if gain_db(frame - 10).zip(gain_db(frame)).is_some_and(|(a, b)| (a - b).abs() > 5.0)
                {
                    jumps += f32::from(frame > std::mem::replace(&mut last, frame) + 20);
                }
            }
            minutes += (turn.len() - 50) as f32 / 6000.0;
        }
    }
    [
        mean(&apart),
        mean(&off),
        mean(&lifts),
        lifts.iter().copied().fold(f32::NAN, f32::max),
        jumps / minutes,
    ]
}

pub fn run(folder: &Path) -> Result<()> {
    let mut meetings = Vec::new();
    for entry in std::fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let (sound, labels) =
            entry.map(|entry| (entry.path(), entry.path().with_extension("txt")))?;
        if sound != labels && labels.exists() {
            meetings.push(
                Meeting::read(&sound, &labels).with_context(|| labels.display().to_string())?,
            );
        }
    }
    ensure!(
        !meetings.is_empty(),
        "{}: it has no recording with a .txt beside it",
        folder.display()
    );
    let scratch = Scratch::default();
    let through = |take: &[f32], mut command: Command| {
        scratch.write("take.wav", &vec![take.to_vec()]);
        succeed(&mut command);
        scratch.read("out.wav").remove(0)
    };
    // A peer gets the setting that is best in each column, and one more gain that puts its result on the target.
    let peer = |filters: Vec<String>| {
        let rows = filters.iter().map(|filter| {
            figures(&meetings, |take| {
                let mut command = Command::new("ffmpeg");
                let arguments = format!(
                    "-v error -y -i take.wav -af {filter} -ar {RATE} -c:a pcm_f32le out.wav"
                );
                command.args(arguments.split(' ')).current_dir(scratch.path(""));
                trundle_tests::corpus::talk::at(&through(take, command), TARGET_LUFS)
            })
        });
        rows.fold([f32::NAN; 5], |best, row| {
            std::array::from_fn(|column| best[column].min(row[column]))
        })
    };
    let own = |flags: &str| {
        let arguments = format!(
            "flatten take.wav -o out.wav --preset podcast-voice --target-lufs={TARGET_LUFS} {flags}"
        );
        figures(&meetings, |take| through(take, scratch.command(arguments.split_whitespace())))
    };
    let loudnorm = [1, 7].map(|range| format!("loudnorm=I={TARGET_LUFS}:TP=-1:LRA={range}"));
    let dynaudnorm = ["f=100:g=5", "f=150:g=15", "f=500:g=31", "f=100:g=5:t=0.01"]
        .map(|setting| format!("dynaudnorm={setting}:m=100:r=0.05"));

    println!(
        "\n{} recordings of talk, in LU: talkers apart, turns off, pauses lifted, at worst; and jumps a minute",
        meetings.len()
    );
    for (name, row) in [
        (
            "as recorded",
            figures(&meetings, |take| {
                take.iter().map(|sample| sample * db_to_gain(TARGET_LUFS - SPEECH_LUFS)).collect()
            }),
        ),
        ("loudnorm, 3 s of lookahead", peer(loudnorm.into())),
        ("dynaudnorm, 0.5 to 15 s", peer(dynaudnorm.into())),
        ("Trundle, 20 ms of lookahead", own("")),
        ("Trundle, whole file", own("--whole-file")),
    ] {
        println!("  {name:<32} {}", row.map(|value| format!("{value:>6.1}")).concat());
    }
    Ok(())
}
