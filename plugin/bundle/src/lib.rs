//! Exports the plugin's entry points. Cargo keeps only one build of a dynamic library, whatever its
//! features. With that in a crate of its own, the bundles and the standalone do not undo each other's build.

use trundle_plugin as _;
