//! Stand-ins for X25519 and Ed25519, which would take most of the time of the chained schedules.
//!
//! A shared "secret" is a hash of the two public keys, and a "signature" a hash of the public key
//! and the message. They resist nobody, but among parties that forge nothing, handshakes and
//! signatures succeed and fail exactly as the real ones do. All the rest of Noise stays real.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use curve25519_dalek::MontgomeryPoint;
use sha2::{Digest, Sha256};
use snow::params::{CipherChoice, DHChoice, HashChoice};
use snow::resolvers::{CryptoResolver, DefaultResolver};
use snow::types::{Cipher, Dh, Hash, Random};

thread_local! {
    /// Whether this thread's sessions and signatures use the stand-ins.
    pub(super) static IS_CHEAP: Cell<bool> = const { Cell::new(false) };
    static PUBLIC_KEYS: RefCell<HashMap<[u8; 32], [u8; 32]>> = RefCell::default();
}

/// What `signer` signs `message` with, if this thread uses the stand-ins.
pub(crate) fn signature(signer: &[u8; 32], message: &[u8; 32]) -> Option<[[u8; 32]; 2]> {
    IS_CHEAP.get().then(|| [Sha256::digest([*signer, *message].as_flattened()).into(), [0; 32]])
}

#[derive(Default)]
struct Cheap {
    private: [u8; 32],
    public: [u8; 32],
}

impl Dh for Cheap {
    fn name(&self) -> &'static str {
        "25519"
    }

    fn pub_len(&self) -> usize {
        32
    }

    fn priv_len(&self) -> usize {
        32
    }

    fn set(&mut self, private: &[u8]) {
        self.private = private.try_into().unwrap();
        let derive = || MontgomeryPoint::mul_base_clamped(self.private).to_bytes();
        self.public =
            PUBLIC_KEYS.with_borrow_mut(|keys| *keys.entry(self.private).or_insert_with(derive));
    }

    fn generate(&mut self, rng: &mut dyn Random) -> Result<(), snow::Error> {
        rng.try_fill_bytes(&mut self.public)
    }

    fn pubkey(&self) -> &[u8] {
        &self.public
    }

    fn privkey(&self) -> &[u8] {
        &self.private
    }

    fn dh(&self, other: &[u8], out: &mut [u8]) -> Result<(), snow::Error> {
        let mut pair = [&self.public[..], &other[..32]];
        pair.sort_unstable();
        out[..32].copy_from_slice(&Sha256::digest(pair.concat()));
        Ok(())
    }
}

pub(crate) struct Resolver;

impl CryptoResolver for Resolver {
    fn resolve_rng(&self) -> Option<Box<dyn Random>> {
        DefaultResolver.resolve_rng()
    }

    fn resolve_dh(&self, choice: &DHChoice) -> Option<Box<dyn Dh>> {
        if IS_CHEAP.get() {
            Some(Box::<Cheap>::default())
        } else {
            DefaultResolver.resolve_dh(choice)
        }
    }

    fn resolve_hash(&self, choice: &HashChoice) -> Option<Box<dyn Hash>> {
        DefaultResolver.resolve_hash(choice)
    }

    fn resolve_cipher(&self, choice: &CipherChoice) -> Option<Box<dyn Cipher>> {
        DefaultResolver.resolve_cipher(choice)
    }
}
