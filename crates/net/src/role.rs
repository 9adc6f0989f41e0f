//! What an agent and a dispatcher have in common: they are handed messages and the time.

use std::ops::Range;
use std::time::Duration;

use veilpath_core::{Plan, Problem};

use crate::message::PeerMessage;
use crate::{Accepted, Dispatched, Failure};

pub(crate) enum Event {
    /// The party has started, or time has passed.
    Wake,
    /// An authenticated message, with its sender.
    Received(usize, PeerMessage),
    /// The answer to [`Request::Solve`] for a turn: a plan, or why there is none.
    Solved(u32, Result<Plan, String>),
    /// The answer to [`Request::Accepted`]: the refined plan if it is written down.
    Written(Option<Plan>),
}

/// What a role asks of the program around it.
pub(crate) enum Request {
    Solve(u32, Problem),
    StopSolving,
    Notice(String),
    /// Refine this plan and write it down, in place of any earlier path.
    Accepted(Box<Accepted>),
    MayStart,
    /// A dispatcher has been reached by an agent of this round, so its other rounds are over.
    CloseOtherRounds,
    Dispatched(Dispatched),
}

/// The outcome of one event. If `must_save`, the journal is saved before anything else is done.
#[derive(Default)]
pub(crate) struct Outbox {
    pub(crate) must_save: bool,
    /// Each message with its recipients, of which the sender itself is left out.
    pub(crate) posts: Vec<(Range<usize>, PeerMessage)>,
    pub(crate) requests: Vec<Request>,
}

impl Outbox {
    pub(crate) fn post(&mut self, to: usize, message: PeerMessage) {
        self.posts.push((to..to + 1, message));
    }

    pub(crate) fn post_all(&mut self, to: Range<usize>, message: PeerMessage) {
        self.posts.push((to, message));
    }

    pub(crate) fn notice(&mut self, text: String) {
        self.requests.push(Request::Notice(text));
    }

    pub(crate) fn warn(&mut self, text: String) {
        self.notice(format!("warning: {text}"));
    }
}

/// Where a role stands. Any change counts as progress, and starts the timeout afresh.
#[derive(Clone, PartialEq)]
pub(crate) enum Phase {
    /// It needs `what` from the `missing` parties, who may take `extra` longer than the timeout.
    Waiting { what: &'static str, missing: Vec<usize>, extra: Duration, progress: u32 },
    /// It has its result, and stays for those who may still need it.
    Serving { missing: Vec<usize>, progress: u32 },
}

impl Phase {
    pub(crate) fn waiting(what: &'static str, missing: Vec<usize>) -> Self {
        Self::Waiting { what, missing, extra: Duration::ZERO, progress: 0 }
    }
}

pub(crate) trait Role {
    fn handle(&mut self, event: Event, now: Duration, out: &mut Outbox) -> Result<(), Failure>;

    /// All that must survive a crash.
    fn journal(&self) -> Vec<u8>;

    fn phase(&self) -> Phase;

    /// When it next needs [`Event::Wake`].
    fn alarm(&self) -> Option<Duration> {
        None
    }

    /// Whether the journal is to be saved when the round fails, for what it has learnt since.
    fn saves_on_failure(&self) -> bool;

    /// Who may be told of `failure`, and in which words.
    fn farewell(&self, failure: &Failure) -> (Range<usize>, String);

    /// Whether it resumes a round that everyone had finished, so that nobody is likely to come.
    fn was_finished(&self) -> bool;
}

/// The indices of the slots that are still empty.
pub(crate) fn vacancies<T>(slots: &[Option<T>]) -> Vec<usize> {
    (0..slots.len()).filter(|&index| slots[index].is_none()).collect()
}

/// Fills a slot once. Returns false if it already holds something else.
pub(crate) fn settle<T: PartialEq>(slot: &mut Option<T>, value: T) -> bool {
    match slot {
        Some(known) => *known == value,
        None => slot.replace(value).is_none(),
    }
}
