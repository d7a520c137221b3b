//! Gathers the licences of every crate that is built into the package.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;
use walkdir::WalkDir;

use crate::build::{cargo, read};
use crate::platform::Platform;

const SHIPPED: &str = "tree --locked --edges normal --prefix none --format {p} --package trundle --package trundle-python --package trundle-plugin --features trundle-plugin/standalone";

/// A list of the crates, then each distinct licence text once, with the crates that carry it.
pub fn collect(platform: &Platform) -> Result<String> {
    let tree = read(cargo(SHIPPED).args(platform.target_flags()))?;
    let shipped: BTreeSet<Vec<&str>> =
        tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let metadata: Value = serde_json::from_str(&read(&mut cargo(
        "metadata --locked --format-version 1 --all-features",
    ))?)?;

    let mut notice = String::from(
        "Trundle is built with these crates, unchanged. The source of each, including those under the MPL, is published\n\
         on crates.io under its name and version. A crate that ships no text is under the standard text of its licence.\n\n",
    );
    let mut texts: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("Cargo lists no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let (name, version) = (field("name"), format!("v{}", field("version")));
        if package["source"].is_null() || !shipped.contains(&vec![name, &version]) {
            continue;
        }
        let authors: Vec<&str> =
            package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
        writeln!(
            notice,
            "{name} {version}: {}; {} {}",
            field("license"),
            field("repository"),
            authors.join(", ")
        )?;
        let folder =
            Path::new(field("manifest_path")).parent().context("a manifest has no folder")?;
        for entry in WalkDir::new(folder).max_depth(2).into_iter().flatten().filter(is_licence) {
            texts
                .entry(String::from_utf8_lossy(&fs::read(entry.path())?).trim().replace('\r', ""))
                .or_default()
                .insert(name);
        }
    }
    for (text, crates) in texts {
        write!(notice, "\n{}\n{}\n\n{text}\n", "=".repeat(80), Vec::from_iter(crates).join(", "))?;
    }
    Ok(notice)
}

/// Fonts keep their licences beside them, under other names.
fn is_licence(entry: &walkdir::DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    let is_with_fonts = name.ends_with(".txt")
        && entry.path().parent().is_some_and(|folder| folder.ends_with("fonts"));
    let is_named_so =
        ["licen", "copying", "notice", "unlicense"].iter().any(|start| name.starts_with(start));
    entry.file_type().is_file() && !name.ends_with(".rs") && (is_with_fonts || is_named_so)
}
