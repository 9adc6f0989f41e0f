//! The relay's limits, on a loopback port of the test's own.

use std::io::{ErrorKind, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use veilpath_privacy::SecretRng;

use super::frame::{self, Frame, FrameReader};
use super::{Relay, RelayOptions};
use crate::limits::{MAX_FRAME_BYTES, MAX_LOGIN_BYTES};
use crate::tests::fixtures::{key, roster};
use crate::{Mocks, SecretKey};

const LONG_WAIT: Duration = Duration::from_secs(120);

fn start(idle_limit: Duration) -> SocketAddr {
    let options = RelayOptions { idle_limit, ..RelayOptions::default() };
    let relay =
        Relay::bind("127.0.0.1:0", &roster("r", Mocks::Independent, 2), || None, options).unwrap();
    let address = relay.address().unwrap();
    std::thread::spawn(move || relay.serve(SecretRng::from_os().unwrap(), &|_| {}));
    address
}

struct Client(Arc<TcpStream>, FrameReader);

impl Client {
    fn connect(relay: SocketAddr) -> Self {
        let socket = Arc::new(TcpStream::connect(relay).unwrap());
        Self(socket.clone(), FrameReader::new(socket))
    }

    fn log_in(relay: SocketAddr, claimed: usize, signer: &SecretKey) -> Self {
        let mut client = Self::connect(relay);
        let Some(Frame::Challenge(challenge)) = client.next() else { panic!("no challenge") };
        let (address, signature) =
            (key(claimed).public().address, signer.sign(&frame::login(&challenge)));
        // A relay with a short idle limit may have hung up already.
        let _ =
            frame::write(&mut &*client.0, &Frame::Login { address, roster: [0; 32], signature });
        client
    }

    fn admitted(relay: SocketAddr, party: usize) -> Self {
        let mut client = Self::log_in(relay, party, &key(party));
        assert!(matches!(client.next(), Some(Frame::Admitted { .. })));
        client
    }

    /// `None` once the relay has hung up.
    fn next(&mut self) -> Option<Frame> {
        let read = self.1.read(MAX_FRAME_BYTES, LONG_WAIT);
        read.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::TimedOut))
            .ok()
            .map(|(frame, _)| frame)
    }

    /// Reads until the relay hangs up, and returns its reason if it gave one.
    fn refusal(mut self) -> String {
        let frames: Vec<Frame> = std::iter::from_fn(|| self.next()).take(1_000).collect();
        assert!(frames.len() < 1_000, "the relay does not hang up");
        match frames.into_iter().next_back() {
            Some(Frame::Refused(reason)) => reason,
            _ => String::new(),
        }
    }
}

#[test]
fn only_holders_of_roster_keys_are_admitted() {
    let relay = start(LONG_WAIT);
    assert!(Client::log_in(relay, 5, &key(5)).refusal().contains("not in the relay's roster"));
    assert!(Client::log_in(relay, 0, &key(5)).refusal().contains("did not prove"));
    let first = Client::admitted(relay, 0);
    let _second = Client::admitted(relay, 0);
    assert!(first.refusal().contains("the same key"));
}

#[test]
fn oversized_frames_and_other_versions_are_refused_by_their_first_bytes() {
    let relay = start(LONG_WAIT);
    let refusal = |client: Client, bytes: &[u8]| {
        (&*client.0).write_all(bytes).unwrap();
        client.refusal()
    };
    let length = |limit: usize| (limit as u32 + 1).to_be_bytes();
    assert!(refusal(Client::connect(relay), &length(MAX_LOGIN_BYTES)).contains("at most 256"));
    assert!(
        refusal(Client::admitted(relay, 0), &length(MAX_FRAME_BYTES)).contains("at most 65536")
    );
    assert!(refusal(Client::connect(relay), &[0, 0, 0, 1, 9]).contains("protocol version 9"));
}

#[test]
fn silent_connections_are_closed_before_and_after_logging_in() {
    let relay = start(Duration::from_millis(200));
    assert_eq!(Client::connect(relay).refusal(), "");
    assert_eq!(Client::log_in(relay, 0, &key(0)).refusal(), "");
}

#[test]
fn a_packet_arrives_under_its_sender_s_key() {
    let relay = start(LONG_WAIT);
    let [first, second] = [0, 1].map(|party| key(party).public().address);
    let (mut sender, mut recipient) = (Client::admitted(relay, 0), Client::admitted(relay, 1));
    assert!(sender.next() == Some(Frame::Present(second, [0; 32])));
    assert!(recipient.next() == Some(Frame::Present(first, [0; 32])));
    frame::write(&mut &*sender.0, &Frame::Packet(second, vec![1, 2, 3])).unwrap();
    drop(sender);
    assert!(recipient.next() == Some(Frame::Packet(first, vec![1, 2, 3])));
    assert!(recipient.next() == Some(Frame::Gone(first)));
}
