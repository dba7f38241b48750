//! Seeded tests of both engines through the public interface.

mod cold;
#[cfg(feature = "faults")]
mod faults;
mod known;
mod random;
mod sdp;
mod warm;
