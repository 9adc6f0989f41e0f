//! The loop that hands a party its messages and the time, and carries out what it decides.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use rand::Rng;
use veilpath_core::{Member, Plan, Problem};
use veilpath_privacy::SecretRng;

use super::client::{News, RelayClient};
use super::frame::Frame;
use super::journal_file::{JournalFile, dispatcher_journal};
use crate::agent::{Agent, Journal};
use crate::dispatcher::Dispatcher;
use crate::limits::MAX_WAIT;
use crate::node::{Effect, Input, Node};
use crate::role::{Phase, Request, Role};
use crate::{
    Accepted, AgentInput, Dispatched, Failure, PublicKey, Round, RoundRecord, SecretKey, SetupError,
};

const AGENT_JOURNAL: &str = "journal.json";
/// How long the last frames may take to reach the relay.
const CLOSING_TIME: Duration = Duration::from_secs(2);
/// The bytes of a frame besides its packet: length, version, kind and address, then a short length.
const FRAME_OVERHEAD_BYTES: usize = 4 + 2 + 32 + 1;

/// Plans for the published groups, or says why it cannot. It should stop when the flag is set.
pub type SolveFn = Arc<dyn Fn(&Problem, Arc<AtomicBool>) -> Result<Plan, String> + Send + Sync>;

/// What every party needs. Start from [`PartyOptions::new`] and set fields.
#[non_exhaustive]
pub struct PartyOptions {
    /// The round.
    pub round: Arc<Round>,
    /// The party's key, which says who in the roster it is.
    pub key: SecretKey,
    /// The relay, as `HOST:PORT`.
    pub relay: String,
    /// A private folder for the party's journal. It is made if need be.
    pub folder: PathBuf,
    /// How long to wait while nothing happens. Default: 60 s.
    pub timeout: Duration,
    /// Told what the user should know, such as that a planner is replaced.
    pub notify: Box<dyn Fn(&str)>,
}

impl PartyOptions {
    /// Options with the default timeout and no notices.
    pub fn new(round: Arc<Round>, key: SecretKey, relay: String, folder: PathBuf) -> Self {
        Self {
            round,
            key,
            relay,
            folder,
            timeout: Duration::from_secs(60),
            notify: Box::new(|_| {}),
        }
    }
}

/// What a party has exchanged with the relay.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ByteCounts {
    /// Bytes of the frames that carried its packets.
    pub bytes_sent: u64,
    /// Bytes of the frames that it was sent, pings aside.
    pub bytes_received: u64,
}

/// A party that has started. It does its work within [`Running::result`] and [`Running::finish`].
pub struct Running<T> {
    options: PartyOptions,
    node: Node,
    journal: JournalFile,
    solver: Option<SolveFn>,
    cancel: Arc<AtomicBool>,
    news: (SyncSender<News>, Receiver<News>),
    /// The way to the relay, or why there is none.
    frames: Result<Sender<Frame>, String>,
    is_closing: Arc<AtomicBool>,
    began: Instant,
    bytes: ByteCounts,
    extract: fn(Request) -> Option<T>,
    result: Option<T>,
    may_start: bool,
}

/// Starts an agent. If the round goes on from another, `earlier` is the private folder of that one.
pub fn run_agent(
    options: PartyOptions,
    input: &AgentInput,
    earlier: Option<&Path>,
    solver: SolveFn,
) -> Result<Running<Accepted>, SetupError> {
    let mut journal = JournalFile::create(&options.folder.join(AGENT_JOURNAL))?;
    let (round, key, timeout) = (options.round.clone(), options.key.clone(), options.timeout);
    let saved = journal.saved.as_deref().map(Journal::decode).transpose();
    let mut saved = saved.map_err(|error| journal.locate(error))?;
    let mut due = None;
    if let Some(path) = earlier.map(|earlier| earlier.join(AGENT_JOURNAL)) {
        // The earlier folder is not needed, and may be gone, once this one has taken over.
        if saved.as_ref().is_none_or(Journal::is_blank) {
            let (file, bytes) = open_existing(&path)?;
            let folder = options.folder.canonicalize().map_err(SetupError::new)?;
            let folder = folder.parent().unwrap_or(&folder).display().to_string();
            let agent = round.agent(&key.public())?;
            let taken = Journal::take_over(saved, &bytes, &folder, &round, agent, input.pair());
            let (next, hand_over) = taken.map_err(|error| error.within(&path))?;
            (saved, due) = (Some(next), Some((file, hand_over)));
        }
    }
    let agent = Agent::new(round, key, input, saved, timeout.min(MAX_WAIT), secret_rng()?);
    let agent = Box::new(agent.map_err(|error| journal.locate(error))?);
    if let Some((mut earlier, hand_over)) = due {
        journal.save(hand_over.for_new_folder).map_err(SetupError::new)?;
        earlier.save(hand_over.for_earlier_folder).map_err(SetupError::new)?;
    }
    Running::start(options, agent, journal, Some(solver), |request| match request {
        Request::Accepted(accepted) => Some(*accepted),
        _ => None,
    })
}

fn open_existing(path: &Path) -> Result<(JournalFile, Vec<u8>), SetupError> {
    let file = path.is_file().then(|| JournalFile::open(path)).transpose();
    let opened =
        file.map_err(SetupError::new)?.and_then(|it| it.saved.clone().map(|saved| (it, saved)));
    opened.ok_or_else(|| {
        SetupError::new("there is no such journal; give this agent's own folder").within(path)
    })
}

/// Tells the agent of the private `folder` that `round` goes on with its vehicle standing, so that it
/// refuses the rounds that it has run there. The vehicles that are `removed` are off the map.
pub fn stand_down(
    folder: &Path,
    round: &Round,
    key: &PublicKey,
    removed: &[String],
) -> Result<(), SetupError> {
    let (mut file, bytes) = open_existing(&folder.join(AGENT_JOURNAL))?;
    let mut journal = Journal::decode(&bytes).map_err(|error| file.locate(error))?;
    journal.stand_down(round, key, removed).map_err(|error| file.locate(error))?;
    file.save(journal.encode()).map_err(SetupError::new)
}

/// Starts a dispatcher. `pool` is present exactly if the round deals from one.
pub fn run_dispatcher(
    options: PartyOptions,
    pool: Option<Vec<Member>>,
) -> Result<Running<Dispatched>, SetupError> {
    let (round, key) = (options.round.clone(), &options.key);
    let name = dispatcher_journal(&round.hash(), round.party(&key.public())?);
    let journal = JournalFile::create(&options.folder.join(name))?;
    let dispatcher = Dispatcher::new(round, key, pool, journal.saved.as_deref(), secret_rng()?);
    let dispatcher = Box::new(dispatcher.map_err(|error| journal.locate(error))?);
    Running::start(options, dispatcher, journal, None, |request| match request {
        Request::Dispatched(dispatched) => Some(dispatched),
        _ => None,
    })
}

fn secret_rng() -> Result<SecretRng, SetupError> {
    SecretRng::from_os().map_err(SetupError::new)
}

impl Running<Accepted> {
    /// Tells the others that the `refined` plan is written down, and waits until all have said the
    /// same. The vehicle may start if this succeeds, and only then.
    pub fn confirm(&mut self, refined: &Plan) -> Result<(), Failure> {
        self.feed(Input::Written(Some(refined.clone())))?;
        self.run_until(|running| running.may_start.then_some(()))
    }

    /// Tells the others that the plan cannot be written down.
    pub fn abandon(&mut self) {
        let _ = self.feed(Input::Written(None)).and_then(|()| self.run_until(|_| None::<()>));
    }

    /// Whether the folder holds a group already, so that no new one will be published.
    pub fn has_group(&self) -> bool {
        self.saved().is_some_and(|journal| journal.has_group())
    }

    /// How far the round has come, unless the folder holds the plan of another.
    pub fn record(&self) -> Option<RoundRecord> {
        self.saved()?.record(&self.options.round)
    }

    fn saved(&self) -> Option<Journal> {
        Journal::decode(self.journal.saved.as_deref()?).ok()
    }
}

impl<T> Running<T> {
    fn start(
        options: PartyOptions,
        role: Box<dyn Role>,
        journal: JournalFile,
        solver: Option<SolveFn>,
        extract: fn(Request) -> Option<T>,
    ) -> Result<Self, SetupError> {
        let (round, key) = (options.round.clone(), options.key.clone());
        let (news, is_closing) = (sync_channel(1_024), Arc::<AtomicBool>::default());
        let _ = news.0.send(News::Input(Input::Wake, 0));
        // Logging in would push aside a process of the next round that has the same key.
        let is_needed =
            !matches!(role.phase(), Phase::Serving { missing, .. } if missing.is_empty());
        let client = RelayClient {
            address: options.relay.clone(),
            key: key.clone(),
            roster: round.digest,
            news: news.0.clone(),
            is_closing: is_closing.clone(),
        };
        let node =
            Node::new(round, key, role, options.timeout.min(MAX_WAIT), secret_rng()?.random());
        if is_needed {
            thread::Builder::new().spawn(|| client.maintain()).map_err(SetupError::new)?;
        }
        Ok(Self {
            cancel: Arc::default(),
            frames: Err("it has not answered".into()),
            began: Instant::now(),
            bytes: ByteCounts::default(),
            result: None,
            may_start: false,
            options,
            node,
            journal,
            solver,
            news,
            is_closing,
            extract,
        })
    }

    /// Takes part until this party has its result. Call it once.
    pub fn result(&mut self) -> Result<T, Failure> {
        self.run_until(|running| running.result.take())
    }

    fn run_until<R>(&mut self, reached: fn(&mut Self) -> Option<R>) -> Result<R, Failure> {
        loop {
            if let Some(result) = reached(self) {
                return Ok(result);
            }
            match (self.node.outcome(), &self.frames) {
                (Some(Err(failure @ Failure::TimedOut { .. })), Err(cause)) => {
                    return Err(
                        self.relay_failure(format!("cannot be reached ({cause}); {failure}"))
                    );
                }
                (Some(Err(failure)), _) => return Err(failure.clone()),
                (Some(Ok(())), _) => panic!("the result has been taken"),
                (None, _) => self.step()?,
            }
        }
    }

    /// Stays until nobody needs this party any more, or for the timeout.
    pub fn finish(mut self) -> ByteCounts {
        while self.node.outcome().is_none() && self.step().is_ok() {}
        self.bytes
    }

    fn relay_failure(&self, what: String) -> Failure {
        Failure::Relay { address: self.options.relay.clone(), what }
    }

    fn step(&mut self) -> Result<(), Failure> {
        let alarm = self.node.alarm();
        // Steady traffic must not keep an alarm from going off.
        let wait = alarm.checked_sub(self.began.elapsed());
        let input = match wait.and_then(|wait| self.news.1.recv_timeout(wait).ok()) {
            None => Input::Wake,
            Some(News::Input(input, size)) => {
                self.bytes.bytes_received += size as u64;
                input
            }
            Some(News::Connected(frames)) => {
                self.frames = Ok(frames);
                return Ok(());
            }
            Some(News::Lost(cause)) => {
                self.frames = Err(cause);
                Input::Disconnected
            }
            Some(News::Refused(what)) => {
                self.frames = Err(what.clone());
                return Err(self.relay_failure(what));
            }
        };
        self.feed(input)
    }

    fn feed(&mut self, input: Input) -> Result<(), Failure> {
        for effect in self.node.handle(input, self.began.elapsed()) {
            match (effect, &self.frames) {
                (Effect::Save(bytes), _) => {
                    self.journal.save(bytes).map_err(|error| Failure::Storage(error.to_string()))?
                }
                (Effect::Send(to, bytes), Ok(frames)) => {
                    self.bytes.bytes_sent += (FRAME_OVERHEAD_BYTES + bytes.len()) as u64;
                    let _ = frames.send(Frame::Packet(to, bytes));
                }
                (Effect::Send(..), Err(_)) => {}
                (Effect::Request(request), _) => self.grant(request),
            }
        }
        Ok(())
    }

    fn grant(&mut self, request: Request) {
        match request {
            Request::Notice(text) => (self.options.notify)(&text),
            Request::MayStart => self.may_start = true,
            Request::CloseOtherRounds => {
                for error in self.journal.close_others(self.options.key.public()) {
                    (self.options.notify)(&format!(
                        "warning: shares of an earlier round may remain: {error}"
                    ));
                }
            }
            Request::StopSolving => std::mem::take(&mut self.cancel).store(true, Ordering::Relaxed),
            Request::Solve(turn, problem) => {
                let Some(solver) = self.solver.clone() else { return };
                let (cancel, news) = (self.cancel.clone(), self.news.0.clone());
                // If no thread can be had, the planner is silent and is replaced.
                let _ = thread::Builder::new().spawn(move || {
                    let _ =
                        news.send(News::Input(Input::Solved(turn, solver(&problem, cancel)), 0));
                });
            }
            other => self.result = (self.extract)(other),
        }
    }
}

impl<T> Drop for Running<T> {
    /// Waits for the relay to hang up, since closing first could discard what is still under way.
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
        self.is_closing.store(true, Ordering::Relaxed);
        if std::mem::replace(&mut self.frames, Err(String::new())).map(drop).is_ok() {
            let end = Instant::now() + CLOSING_TIME;
            let next =
                || self.news.1.recv_timeout(end.checked_duration_since(Instant::now())?).ok();
            while let Some(News::Input(..)) = next() {}
        }
    }
}
