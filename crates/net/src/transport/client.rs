//! A party's connection to the relay, made again whenever it breaks.

use std::io::{self, BufWriter, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel};
use std::thread;
use std::time::Duration;

use super::frame::{self, Frame, FrameReader};
use crate::SecretKey;
use crate::error::printable;
use crate::keys::Digest;
use crate::limits::{LOGIN_TIME, MAX_FRAME_BYTES, MAX_LOGIN_BYTES};
use crate::node::Input;

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// What the driving loop hears from its threads.
pub(super) enum News {
    /// Frames may be sent here. Dropping the sender closes the connection once they are out.
    Connected(Sender<Frame>),
    /// There is no connection, for this reason. Another attempt follows.
    Lost(String),
    /// There will be no connection.
    Refused(String),
    /// Input for the party, and how many bytes it took on the wire.
    Input(Input, usize),
}

pub(super) struct RelayClient {
    pub(super) address: String,
    pub(super) key: SecretKey,
    pub(super) roster: Digest,
    pub(super) news: SyncSender<News>,
    pub(super) is_closing: Arc<AtomicBool>,
}

impl RelayClient {
    /// Runs until the relay refuses the party, or the party is done.
    pub(super) fn maintain(self) {
        let mut pause = FIRST_PAUSE;
        while !self.is_closing.load(Ordering::Relaxed) {
            let Err(error) = self.connect(&mut pause);
            let (news, is_final) = match error.kind() {
                io::ErrorKind::InvalidData => (News::Refused(format!("sent {error}")), true),
                io::ErrorKind::PermissionDenied => (News::Refused(error.to_string()), true),
                io::ErrorKind::UnexpectedEof => (News::Lost("it hung up".into()), false),
                _ => (News::Lost(error.to_string()), false),
            };
            if self.news.send(news).is_err() || is_final {
                return;
            }
            thread::sleep(pause);
            pause = (2 * pause).min(LONGEST_PAUSE);
        }
    }

    fn connect(&self, pause: &mut Duration) -> io::Result<std::convert::Infallible> {
        let mut attempt = Err(io::Error::other("the name has no address"));
        for address in self.address.to_socket_addrs()? {
            attempt = attempt.or_else(|_| TcpStream::connect_timeout(&address, LOGIN_TIME));
        }
        let socket = Arc::new(attempt?);
        let ended = self.converse(&socket, pause);
        let _ = socket.shutdown(Shutdown::Both);
        ended
    }

    fn converse(
        &self,
        socket: &Arc<TcpStream>,
        pause: &mut Duration,
    ) -> io::Result<std::convert::Infallible> {
        socket.set_nodelay(true)?;
        let mut reader = FrameReader::new(socket.clone());
        let challenge = match reader.read(MAX_LOGIN_BYTES, LOGIN_TIME)?.0 {
            Frame::Challenge(challenge) => challenge,
            other => return Err(unexpected(other)),
        };
        let (address, signature) =
            (self.key.public().address, self.key.sign(&frame::login(&challenge)));
        frame::write(&mut &**socket, &Frame::Login { address, roster: self.roster, signature })?;
        let idle_limit = match reader.read(MAX_LOGIN_BYTES, LOGIN_TIME)?.0 {
            Frame::Admitted { idle_ms } => Duration::from_millis(idle_ms.max(30).into()),
            other => return Err(unexpected(other)),
        };
        let ((frames, queued), writing) = (channel(), socket.clone());
        thread::Builder::new().spawn(move || {
            let is_whole = write_all(&writing, &queued, idle_limit / 3).is_ok();
            let _ = writing.shutdown(if is_whole { Shutdown::Write } else { Shutdown::Both });
        })?;
        let tell = |news| self.news.send(news).map_err(|_| io::Error::other("the party is done"));
        tell(News::Connected(frames))?;
        *pause = FIRST_PAUSE;
        loop {
            let (frame, size) = reader.read(MAX_FRAME_BYTES, idle_limit)?;
            let input = match frame {
                Frame::Present(address, roster) => Input::Present(address, roster),
                Frame::Gone(address) => Input::Gone(address),
                Frame::Packet(from, bytes) => Input::Packet(from, bytes),
                Frame::Ping => continue,
                other => return Err(unexpected(other)),
            };
            tell(News::Input(input, size))?;
        }
    }
}

fn unexpected(frame: Frame) -> io::Error {
    match frame {
        Frame::Refused(reason) => {
            let reason = format!("refused this party: {}", printable(&reason));
            io::Error::new(io::ErrorKind::PermissionDenied, reason)
        }
        _ => io::Error::new(io::ErrorKind::InvalidData, "a frame out of place"),
    }
}

fn write_all(socket: &TcpStream, queued: &Receiver<Frame>, ping: Duration) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 15, socket);
    loop {
        let next = match queued.try_recv() {
            Ok(frame) => Ok(frame),
            Err(_) => out.flush().map(|()| queued.recv_timeout(ping))?,
        };
        match next {
            Ok(frame) => frame::write(&mut out, &frame)?,
            Err(RecvTimeoutError::Timeout) => frame::write(&mut out, &Frame::Ping)?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
    }
}
