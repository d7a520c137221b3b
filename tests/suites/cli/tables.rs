//! Slow signals, and columns of numbers as instruments and spreadsheets save them.

use std::fs;

use trundle_tests::built::{Scratch, write_wav};
use trundle_tests::signal::assert_near;

use crate::results::rows;
use crate::{assert_says, complaints};

const ROWS: usize = 600;

/// A swelling wave of 20 samples a cycle, and its envelope.
fn sample(row: usize) -> [f64; 2] {
    let envelope = 1.0 + row as f64 / 100.0;
    [envelope * (std::f64::consts::TAU * row as f64 / 20.0).cos(), envelope]
}

fn table(heading: &str, line: impl Fn(usize, String) -> String) -> String {
    (0..ROWS).fold(heading.to_owned(), |text, row| {
        text + &line(row, format!("{:.4}", sample(row)[0])) + "\n"
    })
}

fn plain() -> String {
    table("time,value\n", |row, value| format!("{:.3},{value}", row as f64 / 250.0))
}

fn envelope(scratch: &Scratch, bytes: impl AsRef<[u8]>, flags: &str) -> std::process::Output {
    fs::write(scratch.path("in.txt"), bytes).unwrap();
    scratch.attempt(format!("envelope in.txt -o - --format csv {flags}").trim())
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_envelope() {
    let scratch = Scratch::default();
    let expected = envelope(&scratch, plain(), "");
    fs::write(scratch.path("out.csv"), &expected.stdout).unwrap();
    let found = rows(&scratch, "out.csv");
    assert_eq!((found.len(), found[250][0]), (ROWS, 1.0));
    (60..ROWS - 60).for_each(|row| assert_near(found[row][1] as f32, sample(row)[1] as f32, 0.02));

    let german = plain().replace(',', ";").replace('.', ",");
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let single = table("", |_, value| value);
    for (bytes, flags) in [
        (format!("\u{feff}{}", plain().replace('\n', "\r\n")).into_bytes(), ""),
        (utf16(format!("\u{feff}{}", plain().replace(',', "\t"))), ""),
        (utf16(plain()), ""),
        (format!("Messung vom 3.5.2024;\n;\n{german}").into(), ""),
        ([b"sep=;\nPr\xfcfung 2\n", german.as_bytes()].concat(), ""),
        (german.replace(';', "  ").into(), ""),
        (
            table("\"t\",\"v\"\n", |row, value| {
                format!("\"{}\",\"{}\"", row as f64 / 250.0, value).replace('.', ",")
            })
            .into(),
            "",
        ),
        (
            table("# made by a logger\n# t x\n", |row, value| {
                format!("  {:e}   {value}", row as f64 / 250.0)
            })
            .into(),
            "",
        ),
        (
            table("n,Time,Lead,Note\n,ms,mV,\n", |row, value| {
                format!("{row},{},{},ok", 4 * row, value.replace('-', "\u{2212}"))
            })
            .into(),
            "",
        ),
        (
            table("at,x\n", |row, value| {
                format!("2024-05-01T23:59:{:06.3}Z,{value}", 10.0 + row as f64 / 250.0)
            })
            .into(),
            "",
        ),
        (
            table("time,other,II\n", |row, value| format!("{},0.5,{value}", row as f64 / 250.0))
                .into(),
            "--column ii",
        ),
        (single.clone().into(), "--sample-rate 250Hz"),
        (single.replace('.', ",").into(), "--sample-rate 0,25k"),
    ] {
        let output = envelope(&scratch, &bytes, flags);
        let start = String::from_utf8_lossy(&bytes[..60]);
        assert_eq!(complaints(&output), "", "{start}");
        assert!(output.stdout == expected.stdout, "{start}");
    }
}

#[test]
fn a_table_that_is_unclear_gets_its_cause_and_a_remedy() {
    let scratch = Scratch::default();
    let without_row: String = plain()
        .lines()
        .enumerate()
        .filter(|line| line.0 != 300)
        .map(|line| line.1.to_owned() + "\n")
        .collect();
    for (text, flags, words) in [
        (table("", |_, value| value), "", ["no time column", "--sample-rate"]),
        (without_row, "", ["not evenly spaced", "line 301"]),
        (plain().replace("0.400,", "0.400,broken "), "", ["line 102", "take it out"]),
        (plain().replacen("0.000,", "#REF!,", 1), "", ["line 2 has no time", "--sample-rate"]),
        (plain().replace("0.400,", ","), "", ["line 102 has no time", "--sample-rate"]),
        (plain().replace(',', ";").replace("0.404", "0,404"), "", ["line 103", "one decimal mark"]),
        ("1,25\n2,75\n3,5\n".to_owned(), "--sample-rate 9", ["one number or two", "headings"]),
        (plain(), "--column speed", ["`speed`", "2 value"]),
    ] {
        assert_says(&envelope(&scratch, text, flags), 1, &["in.txt", words[0], words[1]]);
    }
    assert_says(&envelope(&scratch, plain() + "Total,12\n", ""), 0, &["line 602", "left out"]);
}

#[test]
fn a_rate_need_not_be_whole_and_a_unit_may_be_tiny() {
    let scratch = Scratch::default();
    let text = table("t,strain\n", |row, value| format!("{:.6},{value}e-21", row as f64 / 173.61));
    fs::write(scratch.path("out.csv"), envelope(&scratch, text, "").stdout).unwrap();
    let row = &rows(&scratch, "out.csv")[400];
    assert_near(row[0] as f32, 400.0 / 173.61, 1e-5);
    assert_near((row[1] * 1e21) as f32, 5.0, 0.02);
    assert!(scratch.trundle("frontiers in.txt").starts_with("{\"sample_rate\":173.6"));
    assert_says(&scratch.attempt("envelope in.txt -o out.wav"), 0, &["written as 174"]);
}

#[test]
fn every_offline_command_takes_a_rate_of_one_hertz() {
    let scratch = Scratch::default();
    write_wav(
        &scratch.path("slow.wav"),
        1,
        &vec![(0..ROWS).map(|row| sample(row)[0] as f32).collect()],
    );
    for command in [
        "compare slow.wav",
        "plot slow.wav -o a.svg --kind methods",
        "carrier slow.wav -o a.csv",
        "model slow.wav -o a.json",
        "resynth a.json -o a.wav",
    ] {
        scratch.trundle(command);
    }
    let cycles: serde_json::Value =
        serde_json::from_str(&scratch.trundle("cycles slow.wav")).unwrap();
    assert_near(cycles["channels"][0]["frequency_hz"].as_f64().unwrap() as f32, 0.05, 1e-4);
    assert_says(&scratch.attempt("flatten slow.wav -o a.wav"), 1, &["slow.wav", "outside 1000 to"]);
}
