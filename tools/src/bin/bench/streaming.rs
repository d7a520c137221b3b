//! The command line's time and memory on long files.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use trundle_files::{AudioWriter, Block, Encoding};
use trundle_tests::built::{Scratch, memory, succeed};
use trundle_tests::signal::RATE;

const WHOLE_FILE: &str = "flatten IN --preset podcast-voice --whole-file";

struct Cost {
    seconds: f64,
    /// The peak of Trundle's own memory, and of its children's together.
    megabytes: [f64; 2],
}

/// Runs `command` with `input` for each `IN`, and throws its result away.
fn measure(scratch: &Scratch, command: &str, input: &str) -> Result<Cost> {
    let (arguments, started) = (command.replace("IN", input) + " -o -", Instant::now());
    let mut child = scratch.command(arguments.split(' ')).stdout(Stdio::null()).spawn()?;
    let (id, mut peaks) = (child.id(), [0; 2]);
    while child.try_wait()?.is_none() {
        let tasks = std::fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
        let children: String =
            tasks.flat_map(|task| std::fs::read_to_string(task.path().join("children"))).collect();
        let theirs = children.split_whitespace().filter_map(|id| memory(id.parse().ok()?, "VmHWM"));
        peaks = [memory(id, "VmHWM").unwrap_or(peaks[0]), peaks[1].max(theirs.sum())];
        std::thread::sleep(Duration::from_millis(5));
    }
    ensure!(child.wait()?.success(), "{arguments} failed");
    let megabytes = peaks.map(|bytes| bytes as f64 / 1e6);
    Ok(Cost { seconds: started.elapsed().as_secs_f64(), megabytes })
}

fn write_loop(scratch: &Scratch, music: &Block, minutes: usize) -> Result<()> {
    let path = scratch.path(format!("{minutes}.wav"));
    let mut writer = AudioWriter::create(&path, Encoding::Int16, RATE as u32, music.len(), None)?;
    let frames = 60 * minutes * RATE;
    for start in (0..frames).step_by(music[0].len()) {
        writer.write(music, 0..music[0].len().min(frames - start))?;
    }
    writer.finish().map(drop)
}

pub fn commands(music: &Block) -> Result<()> {
    println!(
        "\nThe command line on stereo: seconds for 6 and for 60 minutes, their ratio, and peak MB for 60"
    );
    let scratch = Scratch::default();
    [6, 60].into_iter().try_for_each(|minutes| write_loop(&scratch, music, minutes))?;
    for command in [
        "envelope IN",
        "duck IN -s IN",
        "unmask IN -s IN",
        "follow IN -s IN",
        "flatten IN",
        WHOLE_FILE,
    ] {
        let short = measure(&scratch, command, "6.wav")?.seconds;
        let Cost { seconds, megabytes: [own, _] } = measure(&scratch, command, "60.wav")?;
        println!("  {command:<48} {short:>6.2} {seconds:>6.2} {:>6.1} {own:>6.1}", seconds / short);
    }
    Ok(())
}

pub fn decoders(music: &Block) -> Result<()> {
    println!(
        "\n`flatten` on an hour from each decoder: seconds, and peak MB of Trundle and of ffmpeg"
    );
    let scratch = Scratch::default();
    write_loop(&scratch, &music.iter().cycle().take(6).cloned().collect(), 1)?;
    let ffmpeg = |arguments: String| {
        let mut command = Command::new("ffmpeg");
        succeed(
            command
                .args(["-v", "error", "-y"])
                .args(arguments.split(' '))
                .current_dir(scratch.path("")),
        )
    };
    for (name, extension, options) in [
        ("5.1 W64", "w64", "-c:a pcm_s16le"),
        ("5.1 FLAC", "flac", "-compression_level 0"),
        ("5.1 Opus", "opus", "-c:a libopus"),
        ("5.1 PCM in Matroska", "mkv", "-c:a pcm_s16le"),
        ("stereo MP3", "mp3", "-ac 2"),
        ("stereo AAC in MP4", "m4a", "-ac 2"),
        ("5.1 AAC in MP4", "m4a", "-ac 6"),
        ("5.1 AC-3", "ac3", "-ac 6"),
    ] {
        // One minute is encoded and its packets are repeated, except that FLAC's have their number in them.
        let (again, hour) =
            (if extension == "flac" { options } else { "-c copy" }, format!("hour.{extension}"));
        ffmpeg(format!("-i 1.wav {options} minute.{extension}"));
        let minute =
            if extension == "flac" { "1.wav".to_owned() } else { format!("minute.{extension}") };
        ffmpeg(format!("-stream_loop 59 -i {minute} {again} {hour}"));
        let Cost { seconds, megabytes: [own, theirs] } = measure(&scratch, "flatten IN", &hour)?;
        println!("  {name:<20} {seconds:>6.1} {own:>6.1} {theirs:>6.1}");
        if extension == "w64" {
            let Cost { seconds, megabytes: [own, _] } = measure(&scratch, WHOLE_FILE, &hour)?;
            println!("  {:<20} {seconds:>6.1} {own:>6.1}", "with --whole-file");
        }
        std::fs::remove_file(scratch.path(&hour))?;
    }
    Ok(())
}
