//! Every way of finding an envelope, and of judging one.

pub(super) mod butterworth;
mod frontiers;
mod measures;
mod method;
mod published;
mod windows;

pub use frontiers::{Frontier, Frontiers};
pub use measures::{Measures, normalised};
pub(super) use method::adaptive;
pub use method::{Method, carrier};
pub use published::Radius;
