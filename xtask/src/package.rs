//! Makes the archive that is handed out.

use std::env::consts::OS;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::build::{announce, cargo, read, run, target};
use crate::bundle::BUNDLES;
use crate::install::copy;
use crate::platform::{GLIBC, Platform};
use crate::system::{self, STANDALONE};

const LIBRARIES: [&str; 7] = ["fourier", "dsp", "save", "read", "chart", "render", "files"];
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
    copy(Path::new("files/save/presets"), &folder.join("assets/presets"))?;
    let notices = crate::licences::collect(platform)?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), &notices)?;

    // What is checked is what comes out of the archive.
    let archive = format!("{name}.{}", if os == "windows" { "zip" } else { "tar.gz" });
    let (mut tool, [pack, unpack]) = match os {
        "windows" => (
            if OS == "windows" { "python -m zipfile" } else { "python3 -m zipfile" }.split(' '),
            ["-c", "-e"],
        ),
        _ => ("tar".split(' '), ["-czf", "-xf"]),
    };
    let program = tool.next().unwrap_or_default();
    let archiver = |arguments: &[&str]| {
        run(Command::new(program).args(tool.clone()).args(arguments).current_dir(&dist))
    };
    archiver(&[pack, &archive, &name])?;
    fs::remove_dir_all(&folder)?;
    archiver(&[unpack, &archive, if os == "windows" { "." } else { &name }])?;
    // The VST3 holds the same library as the CLAP.
    for file in programs.iter().chain(&built[..1]).map(|file| in_folder(file)) {
        match os {
            "linux" => needs_no_newer_glibc(&file)?,
            _ if os != OS => needs_only_windows(&file)?,
            _ => {}
        }
    }
    for program in programs.iter().filter(|_| os == OS) {
        print!("Unpacked and ran {}", read(Command::new(in_folder(program)).arg("--version"))?);
    }
    fs::remove_dir_all(&folder)?;
    println!("Wrote {}", dist.join(archive).display());
    if os == OS {
        announce("Packaging for Python");
        crate::python::package(platform, &dist, &notices)?;
    }
    // A checkout on Windows may have no links, and so no licence in each crate.
    if os == "linux" { crates(&dist) } else { Ok(()) }
}

/// Cargo builds each from its own contents.
fn crates(dist: &Path) -> Result<()> {
    announce("Packaging the Rust libraries");
    let packages = LIBRARIES.map(|name| format!("--package=trundle-{name}"));
    run(cargo("package --locked --allow-dirty").args(packages))?;
    for name in LIBRARIES.map(|name| format!("trundle-{name}-{}.crate", env!("CARGO_PKG_VERSION")))
    {
        fs::copy(target()?.join("package").join(&name), dist.join(&name))?;
        println!("Wrote {}", dist.join(name).display());
    }
    Ok(())
}

fn needs_no_newer_glibc(file: &Path) -> Result<()> {
    let headers = read(Command::new("objdump").arg("-p").arg(file))?;
    let versions = headers.split_whitespace().filter_map(|word| word.strip_prefix("GLIBC_"));
    let numbers = |version: &str| {
        version.split('.').map(|part| part.parse().unwrap_or(u32::MAX)).collect::<Vec<_>>()
    };
    let newest = versions.max_by_key(|version| numbers(version)).context("it names no glibc")?;
    let name = file.file_name().context("a file has no name")?.display();
    ensure!(numbers(newest)[..] <= GLIBC[..], "{name} needs glibc {newest}");
    println!("Unpacked {name}, which needs glibc {newest}");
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
