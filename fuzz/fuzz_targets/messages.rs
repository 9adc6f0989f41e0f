//! Feeds every decoder of bytes from the network. See docs/network.md for how to run it.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    veilpath_net::decode_everything(bytes);
});
