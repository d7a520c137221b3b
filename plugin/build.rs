//! A package links the standalone against an older glibc than this system's ALSA library asks for. That
//! library is not handed out, and the user's own brings what it needs.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-bins=-Wl,--allow-shlib-undefined");
    }
}
