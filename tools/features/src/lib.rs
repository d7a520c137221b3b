//! No code, only a manifest. Cargo gives a dependency the features that one build asks for, and compiles it
//! again, with all that uses it, when another build asks for others. Every task's build includes this crate.
//! A test in `xtask/src/build.rs` names any feature that is missing here.
