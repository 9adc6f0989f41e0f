//! The relay. It forwards packets that it cannot read, and keeps nothing.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufWriter, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rand::Rng;
use veilpath_privacy::SecretRng;

use super::frame::{self, Frame, FrameReader};
use crate::Roster;
use crate::keys::{Address, Digest};
use crate::limits::{LOGIN_TIME, MAX_FRAME_BYTES, MAX_LOGIN_BYTES, MAX_PENDING_LOGINS};

/// Frames held for one party. Whoever sends it more has to wait.
const QUEUE_FRAMES: usize = 2_048;

/// How a relay behaves. Start from `RelayOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelayOptions {
    /// A connection that is silent, or does not read, for this long is closed. Default: 30 s.
    pub idle_limit: Duration,
    /// Holds every frame back this long, to simulate distance. Default: none.
    pub delay: Duration,
}

impl Default for RelayOptions {
    fn default() -> Self {
        Self { idle_limit: Duration::from_secs(30), delay: Duration::ZERO }
    }
}

#[derive(Clone)]
struct Connection {
    socket: Arc<TcpStream>,
    roster: Digest,
    /// Frames, each with the time at which it arrived.
    queue: SyncSender<(Instant, Frame)>,
}

/// Forwards messages between the parties of a roster.
pub struct Relay {
    listener: TcpListener,
    options: RelayOptions,
    admitted: Mutex<HashSet<Address>>,
    newest_roster: Box<dyn Fn() -> Option<Roster> + Send + Sync>,
    connections: Mutex<HashMap<Address, Connection>>,
    pending_logins: AtomicUsize,
}

impl Relay {
    /// Starts to listen. Of the roster only the keys matter, so one relay serves round after round.
    ///
    /// When a key is not known, `newest_roster` is asked, and its keys are admitted too.
    pub fn bind(
        address: impl ToSocketAddrs,
        roster: &Roster,
        newest_roster: impl Fn() -> Option<Roster> + Send + Sync + 'static,
        options: RelayOptions,
    ) -> io::Result<Self> {
        Ok(Self {
            listener: TcpListener::bind(address)?,
            options,
            admitted: Mutex::new(roster.parties().map(|(_, key)| key.address).collect()),
            newest_roster: Box::new(newest_roster),
            connections: Mutex::default(),
            pending_logins: AtomicUsize::new(0),
        })
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Serves for ever. `log` is told of every connection that is refused.
    pub fn serve(&self, mut rng: SecretRng, log: &(dyn Fn(&str) + Sync)) -> ! {
        thread::scope(|scope| {
            loop {
                let Ok((socket, from)) = self.listener.accept() else {
                    // Most likely no file descriptor is free.
                    thread::sleep(Duration::from_millis(50));
                    continue;
                };
                if self.pending_logins.load(Ordering::Relaxed) >= MAX_PENDING_LOGINS {
                    continue;
                }
                self.pending_logins.fetch_add(1, Ordering::Relaxed);
                let (socket, challenge) = (Arc::new(socket), rng.random());
                let attend = move || {
                    if let Err(reason) = self.attend(&socket, challenge) {
                        log(&format!("refused {from}: {reason}"));
                        let _ = frame::write(&mut &*socket, &Frame::Refused(reason));
                    }
                };
                if thread::Builder::new().spawn_scoped(scope, attend).is_err() {
                    self.pending_logins.fetch_sub(1, Ordering::Relaxed);
                }
            }
        })
    }

    fn connections(&self) -> MutexGuard<'_, HashMap<Address, Connection>> {
        self.connections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn knows(&self, address: &Address) -> bool {
        let mut admitted = self.admitted.lock().unwrap_or_else(PoisonError::into_inner);
        if !admitted.contains(address)
            && let Some(roster) = (self.newest_roster)()
        {
            admitted.extend(roster.parties().map(|(_, key)| key.address));
        }
        admitted.contains(address)
    }

    /// An error is a refusal. A party that is merely slow or gone is hung up on, and may return.
    fn attend(&self, socket: &Arc<TcpStream>, challenge: Digest) -> Result<(), String> {
        let mut reader = FrameReader::new(socket.clone());
        let login = self.greet(socket, &mut reader, challenge);
        self.pending_logins.fetch_sub(1, Ordering::Relaxed);
        let (address, roster) = match login {
            Ok(Frame::Login { address, roster, signature })
                if signature.is_by(&address, &frame::login(&challenge)) =>
            {
                (address, roster)
            }
            Ok(_) => return Err("it did not prove that it holds its key".into()),
            Err(error) => return refusal(error),
        };
        if !self.knows(&address) {
            return Err("its key is not in the relay's roster".into());
        }
        let (queue, queued) = sync_channel(QUEUE_FRAMES);
        thread::scope(|scope| {
            let deliver = move || {
                if self.deliver(socket, &queued).is_err() {
                    let _ = socket.shutdown(Shutdown::Both);
                }
            };
            if thread::Builder::new().spawn_scoped(scope, deliver).is_err() {
                return Ok(());
            }
            self.admit(address, Connection { socket: socket.clone(), roster, queue });
            let ended = self.forward(address, &mut reader);
            let mut connections = self.connections();
            if connections.get(&address).is_some_and(|own| Arc::ptr_eq(&own.socket, socket)) {
                connections.remove(&address);
                for other in connections.values() {
                    let _ = other.queue.try_send((Instant::now(), Frame::Gone(address)));
                }
            }
            ended
        })
    }

    fn greet(
        &self,
        socket: &TcpStream,
        reader: &mut FrameReader,
        challenge: Digest,
    ) -> io::Result<Frame> {
        socket.set_nodelay(true)?;
        socket.set_write_timeout(Some(self.options.idle_limit))?;
        frame::write(&mut &*socket, &Frame::Challenge(challenge))?;
        Ok(reader.read(MAX_LOGIN_BYTES, LOGIN_TIME.min(self.options.idle_limit))?.0)
    }

    /// Puts the party in place of any earlier connection of its key, and introduces it.
    fn admit(&self, address: Address, own: Connection) {
        let (replaced, others) = {
            let mut connections = self.connections();
            let (replaced, others) = (connections.remove(&address), connections.clone());
            connections.insert(address, own.clone());
            (replaced, others)
        };
        if let Some(replaced) = replaced {
            let reason = "another process has logged in with the same key".into();
            let _ = replaced.queue.try_send((Instant::now(), Frame::Refused(reason)));
            let _ = replaced.socket.shutdown(Shutdown::Read);
        }
        for (other_address, other) in others {
            let _ = own.queue.send((Instant::now(), Frame::Present(other_address, other.roster)));
            let _ = other.queue.send((Instant::now(), Frame::Present(address, own.roster)));
        }
    }

    fn forward(&self, from: Address, reader: &mut FrameReader) -> Result<(), String> {
        loop {
            match reader.read(MAX_FRAME_BYTES, self.options.idle_limit) {
                Ok((Frame::Packet(to, bytes), _)) => {
                    let queue = self.connections().get(&to).map(|other| other.queue.clone());
                    // What an absent party misses is sent again when it returns.
                    if let Some(queue) = queue {
                        let _ = queue.send((Instant::now(), Frame::Packet(from, bytes)));
                    }
                }
                Ok((Frame::Ping, _)) => {}
                Ok(_) => return Err("it sent a frame that only a relay sends".into()),
                Err(error) => return refusal(error),
            }
        }
    }

    fn deliver(&self, socket: &TcpStream, queued: &Receiver<(Instant, Frame)>) -> io::Result<()> {
        let RelayOptions { idle_limit, delay } = self.options;
        let mut out = BufWriter::with_capacity(1 << 15, socket);
        let idle_ms = u32::try_from(idle_limit.as_millis()).unwrap_or(u32::MAX);
        frame::write(&mut out, &Frame::Admitted { idle_ms })?;
        loop {
            let next = match queued.try_recv() {
                Ok(next) => Ok(next),
                Err(_) => out.flush().map(|()| queued.recv_timeout(idle_limit / 3))?,
            };
            match next {
                Ok((arrived, frame)) => {
                    if arrived.elapsed() < delay {
                        out.flush()?;
                        thread::sleep(delay.saturating_sub(arrived.elapsed()));
                    }
                    frame::write(&mut out, &frame)?
                }
                Err(RecvTimeoutError::Timeout) => frame::write(&mut out, &Frame::Ping)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
        }
    }
}

fn refusal(error: io::Error) -> Result<(), String> {
    match error.kind() {
        io::ErrorKind::InvalidData => Err(format!("it sent {error}")),
        _ => Ok(()),
    }
}
