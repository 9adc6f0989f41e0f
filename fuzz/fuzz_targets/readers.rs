//! Feeds every reader of `veilpath-formats`. See docs/formats.md for how to run it.
#![no_main]

#[path = "../../crates/formats/tests/formats/properties.rs"]
mod properties;

thread_local! {
    static SCRATCH: tempfile::TempDir = tempfile::tempdir().unwrap();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    SCRATCH.with(|scratch| properties::check_readers(bytes, scratch.path()));
});
