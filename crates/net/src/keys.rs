//! A party's keys, and the hashes and signatures made with them.

use std::fmt;
use std::str::FromStr;

use curve25519_dalek::MontgomeryPoint;
use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use rand::Rng;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use veilpath_privacy::SecretRng;
use zeroize::Zeroizing;

use crate::SetupError;

pub(crate) type Digest = [u8; 32];
/// A party's Ed25519 public key, by which the relay knows it.
pub(crate) type Address = [u8; 32];

const PUBLIC_PREFIX: &str = "veilpath-public-";
const SECRET_PREFIX: &str = "veilpath-secret-";

/// SHA-256 of `value`. Hashes for different purposes never agree.
pub(crate) fn digest(purpose: &str, value: &impl Serialize) -> Digest {
    let bytes = postcard::to_allocvec(&("veilpath", purpose, value));
    Sha256::digest(Zeroizing::new(bytes.expect("plain data can be encoded"))).into()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signature([[u8; 32]; 2]);

impl AsRef<[u8]> for Signature {
    fn as_ref(&self) -> &[u8] {
        self.0.as_flattened()
    }
}

impl hex::FromHex for Signature {
    type Error = hex::FromHexError;

    fn from_hex<T: AsRef<[u8]>>(digits: T) -> Result<Self, Self::Error> {
        let mut halves = [[0; 32]; 2];
        hex::decode_to_slice(digits, halves.as_flattened_mut()).map(|()| Self(halves))
    }
}

impl Signature {
    pub(crate) fn is_by(self, signer: &Address, digest: &Digest) -> bool {
        #[cfg(test)]
        if let Some(expected) = crate::tests::stand_ins::signature(signer, digest) {
            return self.0 == expected;
        }
        let signature = ed25519_dalek::Signature::from_components(self.0[0], self.0[1]);
        VerifyingKey::from_bytes(signer)
            .and_then(|key| key.verify_strict(digest, &signature))
            .is_ok()
    }
}

/// What a party shows the others: an Ed25519 key for signatures and an X25519 key for sessions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PublicKey {
    pub(crate) address: Address,
    pub(crate) exchange: [u8; 32],
}

impl PublicKey {
    /// The same for all spellings of an exchange key that lead to the same secrets. It is zero for
    /// a key of small order, whose secrets anyone can compute.
    pub(crate) fn exchange_identity(&self) -> [u8; 32] {
        // Every secret key is a multiple of the cofactor, 8.
        let cofactor = [true, false, false, false];
        MontgomeryPoint(self.exchange).mul_bits_be(cofactor.into_iter()).to_bytes()
    }
}

/// What only a party holds. `Debug` does not show it.
#[derive(Clone)]
pub struct SecretKey {
    seed: Zeroizing<[u8; 32]>,
    signing: SigningKey,
    pub(crate) exchange: Zeroizing<[u8; 32]>,
    public: PublicKey,
}

impl SecretKey {
    /// A new key.
    pub fn generate(rng: &mut SecretRng) -> Self {
        Self::from_seed(rng.random())
    }

    fn from_seed(seed: [u8; 32]) -> Self {
        let signing = SigningKey::from_bytes(&digest("signing key", &seed));
        let exchange = SigningKey::from_bytes(&digest("exchange key", &seed));
        let public = PublicKey {
            address: signing.verifying_key().to_bytes(),
            exchange: exchange.verifying_key().to_montgomery().to_bytes(),
        };
        Self { seed: seed.into(), signing, exchange: exchange.to_scalar_bytes().into(), public }
    }

    /// The key to put in a roster.
    pub fn public(&self) -> PublicKey {
        self.public
    }

    /// The line of a key file. Whoever reads it can act as this party.
    pub fn reveal(&self) -> Zeroizing<String> {
        format!("{SECRET_PREFIX}1:{}", hex::encode(*self.seed)).into()
    }

    pub(crate) fn sign(&self, digest: &Digest) -> Signature {
        #[cfg(test)]
        if let Some(halves) = crate::tests::stand_ins::signature(&self.public.address, digest) {
            return Signature(halves);
        }
        let signature = self.signing.sign(digest);
        Signature([*signature.r_bytes(), *signature.s_bytes()])
    }
}

/// Errors never quote the text, which may be a secret key.
fn parse<const N: usize>(text: &str, kind: &str, prefix: &str) -> Result<[u8; N], SetupError> {
    let text = Zeroizing::new(text.trim().to_ascii_lowercase());
    let mut bytes = [0; N];
    let cause = match text.strip_prefix(prefix).and_then(|rest| rest.split_once(':')) {
        Some(("1", digits)) if hex::decode_to_slice(digits, &mut bytes).is_ok() => {
            return Ok(bytes);
        }
        Some((version, _)) if version.parse::<u8>().is_ok_and(|version| version > 1) => {
            "this key is of a newer version of veilpath"
        }
        None if text.starts_with(SECRET_PREFIX) => "this is a secret key, to be shown to nobody",
        None if text.starts_with(PUBLIC_PREFIX) => "this is a public key",
        _ => "this is no key, or a damaged one",
    };
    Err(SetupError::new(format!(
        "{cause}; give a {kind} key from `veilpath keygen`: `{prefix}1:` and {} hexadecimal digits",
        2 * N
    )))
}

impl FromStr for SecretKey {
    type Err = SetupError;

    fn from_str(text: &str) -> Result<Self, SetupError> {
        parse(text, "secret", SECRET_PREFIX).map(Self::from_seed)
    }
}

impl FromStr for PublicKey {
    type Err = SetupError;

    fn from_str(text: &str) -> Result<Self, SetupError> {
        let bytes: [u8; 64] = parse(text, "public", PUBLIC_PREFIX)?;
        let halves = bytes.as_chunks().0;
        let key = Self { address: halves[0], exchange: halves[1] };
        if VerifyingKey::from_bytes(&key.address).is_ok_and(|key| !key.is_weak())
            && key.exchange_identity() != [0; 32]
        {
            return Ok(key);
        }
        Err(SetupError::new("this public key is damaged; copy it again from its .pub file"))
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PUBLIC_PREFIX}1:{}{}", hex::encode(self.address), hex::encode(self.exchange))
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").field("public", &self.public).finish_non_exhaustive()
    }
}

impl TryFrom<String> for PublicKey {
    type Error = SetupError;

    fn try_from(text: String) -> Result<Self, SetupError> {
        text.parse()
    }
}

impl From<PublicKey> for String {
    fn from(key: PublicKey) -> Self {
        key.to_string()
    }
}
