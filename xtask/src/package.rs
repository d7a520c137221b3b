//! Makes the archive that is handed out.

use std::env::consts::OS;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::build::{read, run, target};
use crate::install::copy;
use crate::platform::{BUNDLES, Platform};
use crate::system::{self, STANDALONE};

const PROGRAMS: [&str; 2] = ["trundle", "trundle-standalone"];

pub fn package(platform: &Platform) -> Result<()> {
    let (os, processor) = platform.names();
    if os == OS {
        system::ensure(&[STANDALONE])?;
    }
    platform.bundle()?;
    platform.standalone()?;
    platform.command_line()?;

    let dist = target()?.join("dist");
    let name = format!("trundle-{}-{os}-{processor}", env!("CARGO_PKG_VERSION"));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let built = BUNDLES.map(|bundle| platform.bundled().join(bundle));
    let programs = PROGRAMS.map(|program| platform.program(program));
    let in_folder = |item: &Path| folder.join(item.file_name().unwrap_or_default());
    let texts = ["README.md", "LICENSE", "docs", "assets"].map(Into::into);
    for item in built.iter().chain(&programs).chain(&texts) {
        copy(item, &in_folder(item))?;
    }
    let notices = crate::licences::collect(platform)?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), &notices)?;

    // What is checked is what comes out of the archive.
    let archive = format!("{name}.{}", if os == "windows" { "zip" } else { "tar.gz" });
    if os == "windows" {
        zip(&dist, &name, &archive)?;
        fs::remove_dir_all(&folder)?;
        ZipArchive::new(File::open(dist.join(&archive))?)?.extract(&dist)?;
    } else {
        run(Command::new("tar").args(["-czf", &archive, &name]).current_dir(&dist))?;
        fs::remove_dir_all(&folder)?;
        run(Command::new("tar").args(["-xf", &archive]).current_dir(&dist))?;
    }
    for program in programs.iter().map(|program| in_folder(program)) {
        if os == OS {
            print!("Unpacked and ran {}", read(Command::new(program).arg("--version"))?);
        } else {
            needs_only_windows(&program)?;
        }
    }
    if os != OS {
        // The VST3 holds the same library.
        needs_only_windows(&in_folder(&built[0]))?;
    }
    fs::remove_dir_all(&folder)?;
    println!("Wrote {}", dist.join(archive).display());
    if os == OS { crate::python::package(&dist, &notices) } else { Ok(()) }
}

fn zip(dist: &Path, folder: &str, archive: &str) -> Result<()> {
    let mut writer = ZipWriter::new(File::create(dist.join(archive))?);
    for entry in WalkDir::new(dist.join(folder)).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            writer.start_file_from_path(
                entry.path().strip_prefix(dist)?,
                SimpleFileOptions::default(),
            )?;
            std::io::copy(&mut File::open(entry.path())?, &mut writer)?;
        }
    }
    writer.finish()?;
    Ok(())
}

/// Fails if `file` imports one of MinGW's libraries. Their names start with `lib`, and no name of
/// Windows' own does.
fn needs_only_windows(file: &Path) -> Result<()> {
    let headers = read(Command::new("x86_64-w64-mingw32-objdump").arg("-p").arg(file))?;
    let imports: Vec<&str> =
        headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: ")).collect();
    let name = file.file_name().context("a file has no name")?.display();
    ensure!(
        !imports.is_empty() && !imports.iter().any(|import| import.starts_with("lib")),
        "{name} would not start on a plain Windows: it imports {imports:?}"
    );
    println!("Unpacked {name}, which needs none of MinGW's libraries");
    Ok(())
}
