//! Real parties, with real sessions, on a relay and a clock that a seed controls.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::Member;
use veilpath_privacy::SecretRng;

use super::fixtures::{TIMEOUT, key, plan, trip};
use super::watched::{Heard, Tamper, Watched};
use crate::agent::Agent;
use crate::dispatcher::Dispatcher;
use crate::node::{Effect, Input, Node};
use crate::role::{Request, Role};
use crate::{Accepted, Failure, Mocks, Round, SecretKey};

pub(super) struct Party {
    pub(super) round: Arc<Round>,
    pub(super) trip: Member,
    pub(super) disk: Option<Vec<u8>>,
    /// One entry for each run in which it accepted.
    pub(super) accepted: Vec<Accepted>,
    pub(super) notices: Vec<String>,
    pub(super) outcome: Option<Result<(), Failure>>,
    key: SecretKey,
    /// The running process, and when it started.
    process: Option<(Node, Duration)>,
    /// The number of its connection to the relay.
    link: Option<u64>,
    last_delivery: Duration,
}

enum Step {
    Start(usize),
    Connect(usize),
    /// Lost if either link has broken since.
    Deliver {
        to: usize,
        links: [u64; 2],
        input: Input,
    },
    /// Lost unless the process that started at this time still runs.
    Local {
        to: usize,
        started: Duration,
        input: Input,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    Crash,
    Death,
    LinkDrop,
    RelayCrash,
    SolverHangs,
}

pub(super) struct World {
    pub(super) parties: Vec<Party>,
    pub(super) rng: SecretRng,
    /// Faults, each due at the step with its number. A hang waits for the next search.
    pub(super) faults: BTreeMap<usize, Fault>,
    pub(super) suffered: Vec<(Fault, usize)>,
    pub(super) steps: usize,
    /// What the relay has delivered, and may deliver again with the chance `replays`.
    pub(super) recorded: Vec<(usize, Input)>,
    pub(super) replays: f64,
    pub(super) hangs: usize,
    pub(super) tamper: Tamper,
    pub(super) heard: Heard,
    now: Duration,
    agenda: BTreeMap<(Duration, u64), Step>,
    counter: u64,
    broken: HashSet<u64>,
}

impl World {
    pub(super) fn new(round: &Arc<Round>, seed: u64) -> Self {
        let party = |party| Party {
            round: round.clone(),
            trip: trip(party),
            disk: None,
            accepted: Vec::new(),
            notices: Vec::new(),
            outcome: None,
            key: key(party),
            process: None,
            link: None,
            last_delivery: Duration::ZERO,
        };
        Self {
            parties: round.everyone().map(party).collect(),
            rng: SecretRng::insecure_from_seed(seed),
            faults: BTreeMap::new(),
            suffered: Vec::new(),
            steps: 0,
            recorded: Vec::new(),
            replays: 0.0,
            hangs: 0,
            tamper: Rc::new(|_, _, message| Some(message)),
            heard: Heard::default(),
            now: Duration::ZERO,
            agenda: BTreeMap::new(),
            counter: 0,
            broken: HashSet::new(),
        }
    }

    pub(super) fn run(&mut self) {
        self.run_only(0..self.parties.len());
    }

    /// Starts these parties on what their disks hold, and goes on until no process is left.
    pub(super) fn run_only(&mut self, parties: impl IntoIterator<Item = usize>) {
        parties.into_iter().for_each(|party| self.after(1..50, Step::Start(party)));
        let end = self.now + 10 * TIMEOUT;
        for _ in 0..100_000 {
            let alarm = |party: usize| {
                let (node, started) = self.parties[party].process.as_ref()?;
                Some((*started + node.alarm(), party))
            };
            let alarm = (0..self.parties.len()).filter_map(alarm).min();
            let next =
                self.agenda.first_entry().filter(|e| alarm.is_none_or(|(at, _)| e.key().0 <= at));
            match (next, alarm) {
                (Some(entry), _) => {
                    let ((at, _), step) = entry.remove_entry();
                    self.now = at;
                    self.perform(step);
                }
                (None, Some((at, party))) => {
                    self.now = self.now.max(at);
                    self.feed(party, Input::Wake);
                }
                (None, None) => return,
            }
            assert!(self.now < end, "somebody hangs");
        }
        panic!("somebody spins");
    }

    pub(super) fn failure(&self, party: usize) -> String {
        self.parties[party].outcome.clone().unwrap().unwrap_err().to_string()
    }

    fn schedule(&mut self, at: Duration, step: Step) {
        self.counter += 1;
        self.agenda.insert((at, self.counter), step);
    }

    fn in_millis(&mut self, delay: Range<u64>) -> Duration {
        self.now + Duration::from_millis(self.rng.random_range(delay))
    }

    fn after(&mut self, delay: Range<u64>, step: Step) {
        let at = self.in_millis(delay);
        self.schedule(at, step);
    }

    fn deliver(&mut self, sender: u64, to: usize, input: Input) {
        let Some(link) = self.parties[to].link else { return };
        let at = self.in_millis(1..20).max(self.parties[to].last_delivery);
        self.parties[to].last_delivery = at;
        self.schedule(at, Step::Deliver { to, links: [sender, link], input });
    }

    fn perform(&mut self, step: Step) {
        match step {
            Step::Start(party) => self.start(party),
            Step::Connect(party) => self.connect(party),
            Step::Deliver { to, links: [sender, link], input } => {
                if self.parties[to].link == Some(link) && !self.broken.contains(&sender) {
                    self.feed(to, input);
                }
            }
            Step::Local { to, started, input } => {
                if self.parties[to].process.as_ref().is_some_and(|(_, at)| *at == started) {
                    self.feed(to, input);
                }
            }
        }
    }

    fn start(&mut self, me: usize) {
        let Party { round, key, disk, trip: own, .. } = &self.parties[me];
        let (rng, is_pool) =
            (SecretRng::insecure_from_seed(self.rng.random()), round.mocks() == Mocks::Pool);
        let role: Box<dyn Role> = if round.agents().contains(&me) {
            let own = (!is_pool).then(|| (*own).into());
            Box::new(
                Agent::new(round.clone(), key.clone(), own, disk.as_deref(), TIMEOUT, rng).unwrap(),
            )
        } else {
            let pool = is_pool.then(|| (0..20).map(trip).collect());
            Box::new(Dispatcher::new(round.clone(), key, pool, disk.as_deref(), rng).unwrap())
        };
        let role = Watched { role, me, tamper: self.tamper.clone(), heard: self.heard.clone() };
        let node =
            Node::new(round.clone(), key.clone(), Box::new(role), TIMEOUT, self.rng.random());
        (self.parties[me].process, self.parties[me].outcome) = (Some((node, self.now)), None);
        self.after(1..20, Step::Connect(me));
        self.feed(me, Input::Wake);
    }

    fn connect(&mut self, me: usize) {
        if self.parties[me].process.is_none() || self.parties[me].link.is_some() {
            return;
        }
        self.counter += 1;
        self.parties[me].link = Some(self.counter);
        for other in 0..self.parties.len() {
            if other != me && self.parties[other].link.is_some() {
                for (to, about) in [(me, other), (other, me)] {
                    let Party { key, round, .. } = &self.parties[about];
                    let present = Input::Present(key.public().address, round.digest);
                    self.recorded.push((to, present.clone()));
                    self.deliver(0, to, present);
                }
            }
        }
    }

    fn disconnect(&mut self, me: usize, loses_sent: bool) {
        let Some(link) = self.parties[me].link.take() else { return };
        self.broken.extend(loses_sent.then_some(link));
        let address = self.parties[me].key.public().address;
        (0..self.parties.len()).for_each(|to| self.deliver(0, to, Input::Gone(address)));
    }

    fn drop_link(&mut self, me: usize) {
        let Some((_, started)) = self.parties[me].process else { return };
        let loses_sent = self.rng.random();
        self.disconnect(me, loses_sent);
        self.after(0..1, Step::Local { to: me, started, input: Input::Disconnected });
        self.after(1..8_000, Step::Connect(me));
    }

    fn feed(&mut self, me: usize, input: Input) {
        let (node, started) = self.parties[me].process.as_mut().unwrap();
        let (started, mut effects) = (*started, node.handle(input, self.now - *started));
        let outcome = node.outcome().cloned();
        // Only steps that do something count, so that faults fall where they matter.
        self.steps += usize::from(!effects.is_empty());
        let fault = self.faults.remove(&self.steps);
        self.suffered.extend(fault.map(|fault| (fault, me)));
        let is_killed = matches!(fault, Some(Fault::Crash | Fault::Death));
        if is_killed {
            effects.truncate(self.rng.random_range(0..=effects.len()));
        }
        effects.into_iter().for_each(|effect| self.carry_out(me, started, effect));
        if is_killed || outcome.is_some() {
            (self.parties[me].process, self.parties[me].outcome) =
                (None, outcome.filter(|_| !is_killed));
            let loses_sent = is_killed && self.rng.random();
            self.disconnect(me, loses_sent);
        }
        match fault {
            Some(Fault::Crash) => self.after(1..8_000, Step::Start(me)),
            Some(Fault::LinkDrop) => self.drop_link(me),
            Some(Fault::RelayCrash) => {
                (0..self.parties.len()).for_each(|party| self.drop_link(party))
            }
            Some(Fault::SolverHangs) => self.hangs += 1,
            Some(Fault::Death) | None => {}
        }
    }

    fn carry_out(&mut self, me: usize, started: Duration, effect: Effect) {
        match effect {
            Effect::Save(bytes) => self.parties[me].disk = Some(bytes),
            Effect::Send(address, bytes) => {
                let to =
                    self.parties.iter().position(|party| party.key.public().address == address);
                let (Some(link), Some(to)) = (self.parties[me].link, to) else { return };
                let packet = Input::Packet(self.parties[me].key.public().address, bytes);
                self.recorded.push((to, packet.clone()));
                self.deliver(link, to, packet);
                if self.rng.random_bool(self.replays) {
                    let last = self.recorded.len() - 1;
                    let index =
                        if self.rng.random() { last } else { self.rng.random_range(0..=last) };
                    let (to, input) = self.recorded[index].clone();
                    self.deliver(link, to, input);
                }
            }
            Effect::Request(Request::Solve(..)) if self.hangs > 0 => self.hangs -= 1,
            Effect::Request(Request::Solve(turn, problem)) => {
                let input = Input::Solved(turn, Ok(plan(&problem, self.rng.random_range(0..30))));
                // Now and then the plan comes just as the others give up on it.
                let is_late = self.replays > 0.0 && self.rng.random_bool(0.2);
                self.after(
                    if is_late { 5_950..6_050 } else { 1..900 },
                    Step::Local { to: me, started, input },
                );
            }
            Effect::Request(Request::Accepted(accepted)) => {
                self.parties[me].accepted.push(*accepted)
            }
            Effect::Request(Request::Notice(text)) => self.parties[me].notices.push(text),
            Effect::Request(Request::StopSolving | Request::Dispatched(_)) => {}
        }
    }
}
