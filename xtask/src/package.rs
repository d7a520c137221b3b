//! Makes the archive that is handed out.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::build::{self, BUNDLES, cargo, program, read, run, target};
use crate::install::copy;

const PROGRAMS: [&str; 2] = ["trundle", "trundle-standalone"];

pub fn package() -> Result<()> {
    build::bundle()?;
    build::standalone()?;
    run(&mut cargo("build --release --locked --package trundle"))?;

    let (dist, name) =
        (target()?.join("dist"), format!("trundle-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION")));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    for bundle in BUNDLES {
        copy(&target()?.join("bundled").join(bundle), &folder.join(bundle))?;
    }
    let in_folder = |name: &str| folder.join(name).with_extension(std::env::consts::EXE_EXTENSION);
    for name in PROGRAMS {
        copy(&program(name)?, &in_folder(name))?;
    }
    for item in ["README.md", "LICENSE", "docs", "assets"] {
        copy(Path::new(item), &folder.join(item))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), crate::licences::collect()?)?;

    // Windows' own tar writes ZIP, which is what its users can open.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    run(Command::new("tar").args(["-caf", &archive, &name]).current_dir(&dist))?;
    fs::remove_dir_all(&folder)?;
    run(Command::new("tar").args(["-xf", &archive]).current_dir(&dist))?;
    for name in PROGRAMS {
        print!("Unpacked and ran {}", read(Command::new(in_folder(name)).arg("--version"))?);
    }
    fs::remove_dir_all(&folder)?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}
