//! Tables as instruments export them, and whether each remedy works.

use std::fs;
use std::process::Output;

use trundle_tests::built::Scratch;

use crate::results::rows;
use crate::{assert_says, complaints};

const ROWS: usize = 900;

/// In each line of `row`, `N` is its number, `T` what `time` makes of that, and `V` a wave of height 7.
fn table(header: &str, row: &str, time: impl Fn(usize) -> String) -> String {
    let value = |n: usize| format!("{:.3}", 7.0 * (0.37 * n as f64).sin());
    let line = |n: usize| {
        row.replace('N', &n.to_string()).replace('V', &value(n)).replace('T', &time(n)) + "\n"
    };
    header.to_owned() + &(0..ROWS).map(line).collect::<String>()
}

fn untimed(header: &str, row: &str) -> String {
    table(header, row, |_| String::new())
}

fn envelope(scratch: &Scratch, text: &str, flags: &str) -> Output {
    fs::write(scratch.path("in.txt"), text).unwrap();
    scratch.attempt(format!("envelope in.txt -o out.csv {flags}").trim())
}

#[track_caller]
fn assert_reads(scratch: &Scratch, output: &Output, rate: f64, columns: usize) {
    let start: String =
        fs::read_to_string(scratch.path("in.txt")).unwrap().chars().take(120).collect();
    let context = format!("{start}\n{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{context}");
    let found = rows(scratch, "out.csv");
    assert!(
        found.len().abs_diff(ROWS) <= 1 && found[0].len() == 1 + columns,
        "{} rows of {:?}: {context}",
        found.len(),
        found[0]
    );
    assert!((found[1][0] * rate - 1.0).abs() < 0.01, "{}: {context}", found[1][0]);
    assert!(
        found[700][1..].iter().all(|level| (level - 7.0).abs() < 0.2),
        "{:?}: {context}",
        found[700]
    );
}

#[test]
fn the_rate_is_taken_from_wherever_a_header_states_it_and_the_line_is_named() {
    let scratch = Scratch::default();
    let settings = "Gain,12,4\n".repeat(5) + &"a remark\n".repeat(600);
    for (header, row, rate, columns, line) in [
        ("# made today\n# Sampling Rate (Hz):= 500.00\n# Labels:= EMG\n", "V", 500.0, 1, 2),
        (
            "# {\"device\": \"x\", \"sampling rate\": 1000, \"bits\": [4, 10]}\n",
            "N\tV\t",
            1000.0,
            1,
            1,
        ),
        ("Heart rate,72\nSample Rate,2.5 kHz\n\n", "V", 2500.0, 1, 2),
        ("X,CH1,Start,Increment,\nSequence,Volt,-1e-6,1e-11\n", "N,V,", 1e11, 1, 1),
        (
            "Samples\t900\t900\nDelta_X\t0.004\t0.004\nX_Value\ta\tb\tComment\n",
            "\tV\tV",
            250.0,
            2,
            2,
        ),
        ("rest.acq\n0.5 msec/sample\n2 channels\n", "V\tV", 2000.0, 2, 2),
        ("Sample interval [min]: 10\n", "V", 1.0 / 600.0, 1, 1),
        ("Devices\n2000\nFrame,Sub Frame,EMG\n,,V\n", "N,0,V", 2000.0, 1, 2),
        ("1700000000.0\n64.0\n", "V", 64.0, 1, 2),
        (&format!("fs=100Hz\n{settings}"), "V,V,V,V", 100.0, 4, 1),
    ] {
        let output = envelope(&scratch, &untimed(header, row), "");
        assert_reads(&scratch, &output, rate, columns);
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(&format!("from line {line}\n")),
            "{header}"
        );
        assert_eq!(complaints(&output), "", "{header}");
    }
    let wrapped = untimed("", "V")
        .replace('\n', " ")
        .split_inclusive(' ')
        .collect::<Vec<_>>()
        .chunks(7)
        .map(|row| row.concat() + "\n")
        .collect::<String>();
    assert_reads(
        &scratch,
        &envelope(&scratch, &format!("SERIES, 900 samples, 40 sps\n{wrapped}"), ""),
        40.0,
        1,
    );
}

#[test]
fn times_are_read_in_any_unit_and_from_any_calendar() {
    let scratch = Scratch::default();
    let date = |n: usize, form: &str| {
        let (day, hour) = (26 + n / 240, n % 240 / 10);
        let (month, day) = if day > 28 { (3, day - 28) } else { (2, day) };
        let clock =
            if form.contains("M") { format!("{}", (hour + 11) % 12 + 1) } else { hour.to_string() };
        form.replace("dd", &day.to_string())
            .replace("oo", &month.to_string())
            .replace("hh", &format!("{clock}:{:02}", n % 10 * 6))
            .replace('M', ["AM", "PM"][hour / 12])
    };
    type Time<'a> = &'a dyn Fn(usize) -> String;
    let times: [(&str, Time, f64); 9] = [
        ("", &|n| (n as f64 / 4.0).to_string(), 4.0),
        ("stamp, x\n", &|n| (1_700_000_000_000 + 10 * n).to_string(), 100.0),
        ("ts, x\n", &|n| (1_700_000_000_000_000_000 + 1_000_000 * n).to_string(), 1000.0),
        ("x-axis, 1\nsecond, Volt\n", &|n| format!("{:.6E}", n as f64 * 5e-10), 2e9),
        ("day, flow\n", &|n| n.to_string(), 1.0 / 86_400.0),
        ("when, x\n", &|n| date(n, "2023-oo-dd hh:00"), 1.0 / 360.0),
        ("Date, Time, x\n", &|n| date(n, "dd/oo/2023, hh"), 1.0 / 360.0),
        ("when, x\n", &|n| date(n, "dd.oo.2023 hh"), 1.0 / 360.0),
        ("when, x\n", &|n| date(n, "oo/dd/2023 hh M"), 1.0 / 360.0),
    ];
    for (header, time, rate) in times {
        let text = table(header, "T, V", time);
        for text in [text.replace(", ", ","), text.replace(", ", "\t"), text] {
            assert_reads(&scratch, &envelope(&scratch, &text, ""), rate, 1);
        }
    }
    let jittered =
        envelope(&scratch, &table("t [ms],x\n", "T,V", |n| (10 * n / 16 * 16).to_string()), "");
    assert_reads(&scratch, &jittered, 100.0, 1);
    assert_says(&jittered, 0, &["taken as even"]);
}

#[test]
fn columns_may_start_late_end_early_and_hold_errors() {
    let scratch = Scratch::default();
    let lifted = |n: usize| format!("{:.3}", 500.0 + 7.0 * (0.37 * n as f64).sin());
    for gap in ["", "#DIV/0!", "#WERT!"] {
        let text =
            table("a,b\n", "T,V", |n| if n < 500 || n == 705 { gap.to_owned() } else { lifted(n) });
        let output = envelope(&scratch, &text, "--sample-rate 1M");
        assert_reads(&scratch, &output, 1e6, 2);
        assert_says(&output, 0, &["501 missing samples"]);
    }
    let damaged = envelope(
        &scratch,
        &untimed("x,Frame\n", "V,N").replacen("0.000", "about 0", 1),
        "--sample-rate 9",
    );
    assert_reads(&scratch, &damaged, 9.0, 1);
    assert_says(&damaged, 0, &["line 2", "left out"]);
    let slower = |n: usize| {
        if n < 300 { format!("{},{}", n as f64 / 50.0, lifted(n)) } else { ",".to_owned() }
    };
    let text = table("X [ms],EMG (mV),X [s],ACC (g)\n", "N,V,T", slower);
    assert_says(&envelope(&scratch, &text, ""), 0, &["other times", "--column 4"]);
    assert_reads(&scratch, &envelope(&scratch, &text, "--column emg"), 1000.0, 1);
    envelope(&scratch, &text, "--column 4");
    let found = rows(&scratch, "out.csv");
    assert_eq!((found.len(), found[50][0]), (300, 1.0));
}

#[test]
fn every_remedy_works_when_it_is_followed() {
    let scratch = Scratch::default();
    let timed = table("t [ms],x\n", "T,V", |n| (4 * n).to_string());
    let without = |text: &str, lines: std::ops::RangeInclusive<usize>| -> String {
        text.split_inclusive('\n')
            .zip(1..)
            .filter(|line| !lines.contains(&line.1))
            .map(|line| line.0)
            .collect()
    };
    for text in [
        untimed("", "V"),
        untimed("Frame,x\n", "N,V"),
        untimed("", "N V"),
        untimed("Sample Index,x\n", "N,V").replace("\n899,", "\n0,"),
        timed.replace("\n400,", "\n,"),
        timed.replace("t [ms]", "X [ms]").replace("\n400,", "\n#REF!,"),
        table("time,x\n", "T,V", |_| "5".to_owned()),
        table("time,x\n", "T,V", |n| format!("{n}e-15")),
        without(&timed, 300..=300),
    ] {
        let said = complaints(&envelope(&scratch, &text, ""));
        let (_, given) = said.split_once("--sample-rate").expect(&said);
        let rate = given.trim().parse().unwrap_or(250.0);
        assert_reads(
            &scratch,
            &envelope(&scratch, &text, &format!("--sample-rate {rate}")),
            rate,
            1,
        );
    }
    for (text, words, lines) in [
        (timed.replace("\n400,", "\nlead off\n400,"), "line 102 has words", 102..=102),
        (timed.replace("\n400,", "\npart 2\nt,x\n400,"), "lines 102 to 103", 102..=103),
        (timed.replace("\n8,", "\n8,oops\n8,"), "line 4 has words", 4..=4),
        (timed.replace("\n400,", "\n400,1,2\n400,"), "line 102 has more", 102..=102),
    ] {
        assert_says(&envelope(&scratch, &text, ""), 1, &[words]);
        assert_reads(&scratch, &envelope(&scratch, &without(&text, lines), ""), 250.0, 1);
    }
    assert_says(&envelope(&scratch, &timed, "--column y"), 1, &["only: 2 x"]);
    for name in ["2", "x"] {
        assert_reads(&scratch, &envelope(&scratch, &timed, &format!("--column {name}")), 250.0, 1);
    }
}

#[test]
fn a_result_can_keep_the_times_and_the_names_as_text() {
    let scratch = Scratch::default();
    let text = table("Zeit [ms];@A1;\"b, c\"\n", "T;V;V", |n| format!("{},50", 1000 + n))
        .replace('.', ",");
    envelope(&scratch, &text, "--keep-times");
    let result = fs::read_to_string(scratch.path("out.csv")).unwrap();
    let lines: Vec<&str> = result.lines().collect();
    assert_eq!(lines[0], "Zeit [ms],'@A1,\"b, c\"");
    assert!(lines.len() == 1 + ROWS && lines[ROWS].starts_with("\"1899,50\","));
    scratch.trundle("carrier in.txt -o out.csv --keep-times --rate 100");
    assert!(
        fs::read_to_string(scratch.path("out.csv"))
            .unwrap()
            .lines()
            .nth(2)
            .unwrap()
            .starts_with("\"1010,50\",")
    );
    assert_says(&scratch.attempt("envelope in.txt -o out.wav --keep-times"), 2, &["CSV"]);
}

#[test]
fn notes_counters_and_rows_of_counts_or_rates_are_not_samples() {
    let scratch = Scratch::default();
    let notes = ["Record Length,900", "Sample Interval,0.002", "Vertical Scale,0.5", "Source,CH1"];
    let beside = |n: usize| format!("{},,{:.3}", notes.get(n).unwrap_or(&","), n as f64 / 500.0);
    for (text, rate, columns) in [
        (table("", "T,V,", beside), 500.0, 1),
        (table("# rate: 100 Hz\n", "T\tV", |n| ((n + 5) % 128).to_string()), 100.0, 1),
        (untimed("4 msec/sample\nCH1\tCH2\n900\t900\n", "V\tV"), 250.0, 2),
        (untimed("left (mV),right (mV)\n1259.2593 Hz,1259.2593 Hz\n", "V,V"), 1259.26, 2),
    ] {
        assert_reads(&scratch, &envelope(&scratch, &text, ""), rate, columns);
        assert!(rows(&scratch, "out.csv").iter().all(|row| row[1] < 7.5), "{}", &text[..60]);
    }
}

#[test]
fn a_headers_rate_that_the_times_contradict_gets_a_warning() {
    let scratch = Scratch::default();
    let text =
        table("# Sample rate: 250 Hz\ntime (s),v\n", "T,V", |n| (n as f64 / 500.0).to_string());
    let output = envelope(&scratch, &text, "");
    assert_reads(&scratch, &output, 500.0, 1);
    assert_says(&output, 0, &["in.txt", "250"]);
}
