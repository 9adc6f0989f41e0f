//! What passes between a party and the relay: a length of four bytes, then one encoded frame.

use std::io::{self, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::keys::{Address, Digest, Signature, digest};
use crate::message::{decode, encode};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Frame {
    /// From the relay, first of all.
    Challenge(Digest),
    /// From a party: its signature on the challenge, and the hash of its roster.
    Login {
        address: Address,
        roster: Digest,
        signature: Signature,
    },
    /// From the relay: either side hangs up after this long a silence.
    Admitted {
        idle_ms: u32,
    },
    /// From the relay, last of all.
    Refused(String),
    Present(Address, Digest),
    Gone(Address),
    /// To the relay it names the recipient, and from the relay the sender.
    Packet(Address, #[serde(with = "serde_bytes")] Vec<u8>),
    Ping,
}

/// What a party signs to log in.
pub(super) fn login(challenge: &Digest) -> Digest {
    digest("relay login", challenge)
}

pub(super) fn write(out: &mut impl Write, frame: &Frame) -> io::Result<usize> {
    let body = encode(frame);
    out.write_all(&[&(body.len() as u32).to_be_bytes(), &body[..]].concat())?;
    Ok(4 + body.len())
}

/// A socket whose reads end at a deadline, however slowly the bytes trickle in.
struct Timed {
    socket: Arc<TcpStream>,
    deadline: Instant,
}

impl Read for Timed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.deadline.saturating_duration_since(Instant::now());
        if left.is_zero() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.socket.set_read_timeout(Some(left))?;
        (&*self.socket).read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::WouldBlock => io::ErrorKind::TimedOut.into(),
            _ => error,
        })
    }
}

pub(super) struct FrameReader(BufReader<Timed>);

impl FrameReader {
    pub(super) fn new(socket: Arc<TcpStream>) -> Self {
        Self(BufReader::with_capacity(1 << 15, Timed { socket, deadline: Instant::now() }))
    }

    /// The next frame and its size. What is oversized or malformed is [`io::ErrorKind::InvalidData`].
    pub(super) fn read(&mut self, limit: usize, time: Duration) -> io::Result<(Frame, usize)> {
        let invalid = |message: String| io::Error::new(io::ErrorKind::InvalidData, message);
        self.0.get_mut().deadline = Instant::now() + time;
        let mut length = [0; 4];
        self.0.read_exact(&mut length)?;
        let length = u32::from_be_bytes(length) as usize;
        if length > limit {
            return Err(invalid(format!(
                "a frame of {length} bytes, where at most {limit} are accepted"
            )));
        }
        let mut body = vec![0; length];
        self.0.read_exact(&mut body)?;
        Ok((decode(&body).map_err(|error| invalid(error.to_string()))?, 4 + length))
    }
}
