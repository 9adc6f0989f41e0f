//! Real parties, with real sessions, on a relay and a clock that a seed controls.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::Vertex;
use veilpath_privacy::SecretRng;

use super::fixtures::{TIMEOUT, number, plan};
use super::party::{Party, Written};
use super::watched::{Heard, Tamper, Watched};
use crate::node::{Effect, Input, Node};
use crate::role::Request;
use crate::{Mocks, Round};

enum Step {
    Start(usize),
    Connect(usize),
    KillAll,
    ChangeOver(usize, Arc<Round>),
    /// Lost if either connection has broken since.
    Deliver {
        to: usize,
        connections: [u64; 2],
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
    Disconnection,
    RelayCrash,
    /// Every process dies at once.
    PowerCut,
    SolverHangs,
    /// For the rest of the run nothing gets through from the party, to it, or from it to one other.
    UplinkFails,
    DownlinkFails,
    OneWayFails,
    /// For the rest of the run it can write no plan.
    DiskFills,
}

pub(super) struct World {
    pub(super) parties: Vec<Party>,
    /// Where each vehicle really is, unless it has yet to take a task from a pool.
    pub(super) places: Vec<Option<Vertex>>,
    /// A party that is stopped after ten seconds, and started again in another round.
    pub(super) change_over: Option<(usize, Arc<Round>)>,
    /// How long the next run may take before all its processes are killed.
    pub(super) kill_all_after: Option<Duration>,
    pub(super) rng: SecretRng,
    /// Faults, each due at the step with its number. A hang waits for the next search.
    pub(super) faults: BTreeMap<usize, Fault>,
    pub(super) suffered: Vec<(Fault, usize)>,
    pub(super) steps: usize,
    /// How often a vehicle was told that it may start.
    pub(super) starts: u64,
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
    /// Senders and recipients between which nothing gets through.
    cuts: HashSet<(usize, usize)>,
}

impl World {
    pub(super) fn new(round: &Arc<Round>, seed: u64) -> Self {
        Self::with_parties(round, round.everyone().len(), seed)
    }

    pub(super) fn with_parties(round: &Arc<Round>, parties: usize, seed: u64) -> Self {
        let parties: Vec<Party> = (0..parties).map(|party| Party::new(round, party)).collect();
        let place = |party: &Party| (round.mocks() != Mocks::Pool).then_some(party.trip.start);
        Self {
            places: parties.iter().map(place).collect(),
            change_over: None,
            kill_all_after: None,
            parties,
            rng: SecretRng::insecure_from_seed(seed),
            faults: BTreeMap::new(),
            suffered: Vec::new(),
            steps: 0,
            starts: 0,
            recorded: Vec::new(),
            replays: 0.0,
            hangs: 0,
            tamper: Rc::new(|_, _, message| Some(message)),
            heard: Heard::default(),
            now: Duration::ZERO,
            agenda: BTreeMap::new(),
            counter: 0,
            broken: HashSet::new(),
            cuts: HashSet::new(),
        }
    }

    pub(super) fn run(&mut self) {
        self.run_only(0..self.parties.len());
    }

    /// Starts these parties on what their disks hold, and goes on until no process is left.
    pub(super) fn run_only(&mut self, parties: impl IntoIterator<Item = usize>) {
        parties.into_iter().for_each(|party| self.after(1..50, Step::Start(party)));
        if let Some((party, round)) = self.change_over.take() {
            self.after(10_000..10_001, Step::ChangeOver(party, round));
        }
        if let Some(time) = self.kill_all_after.take() {
            self.schedule(self.now + time, Step::KillAll);
        }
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
                (None, None) => return self.mend(),
            }
            assert!(self.now < end, "somebody hangs");
        }
        panic!("somebody spins");
    }

    /// No fault outlasts a run.
    fn mend(&mut self) {
        self.faults.clear();
        self.cuts.clear();
        self.hangs = 0;
        self.parties.iter_mut().for_each(|party| party.can_write = true);
    }

    /// How every party's last start ended, for the message of an assertion.
    pub(super) fn troubles(&self) -> String {
        format!("{:?}", Vec::from_iter(self.parties.iter().map(|it| (&it.refusal, &it.outcome))))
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
        let Some(connection) = self.parties[to].connection else { return };
        let at = self.in_millis(1..20).max(self.parties[to].last_delivery);
        self.parties[to].last_delivery = at;
        self.schedule(at, Step::Deliver { to, connections: [sender, connection], input });
    }

    fn perform(&mut self, step: Step) {
        match step {
            Step::Start(party) => self.start(party),
            Step::Connect(party) => self.connect(party),
            Step::KillAll => {
                self.parties.iter_mut().for_each(|it| (it.process, it.connection) = (None, None));
            }
            Step::ChangeOver(party, round) => {
                self.disconnect(party, false);
                self.parties[party].assign(&round);
                self.start(party);
            }
            Step::Deliver { to, connections: [sender, connection], input } => {
                if self.parties[to].connection == Some(connection) && !self.broken.contains(&sender)
                {
                    self.feed(to, input);
                }
            }
            Step::Local { to, started, input } => {
                if self.parties[to].process.as_ref().is_some_and(|(_, at)| *at == started) {
                    let input = match input {
                        Input::Written(_) => self.write(to),
                        input => input,
                    };
                    self.feed(to, input);
                }
            }
        }
    }

    /// Writes down the plan that `me` has accepted. Refinement leaves it as it is.
    fn write(&mut self, me: usize) -> Input {
        let party = &mut self.parties[me];
        let accepted = party.accepted.last().filter(|_| party.can_write);
        let Some(accepted) = accepted else { return Input::Written(None) };
        let (round, plan) = (party.round.clone(), accepted.plan.clone());
        let member = party.agent().unwrap() * round.k() + accepted.real_member;
        let written = Written { round, hash: accepted.hash(&plan), plan: plan.clone(), member };
        (party.written, party.may_start) = (Some(written), false);
        Input::Written(Some(plan))
    }

    /// What must hold at the moment when the vehicle of `me` may start, towards every vehicle on the
    /// map, whether the roster lists it or not.
    fn assert_way_is_clear(&self, me: usize) {
        let own = self.parties[me].written.as_ref().unwrap();
        let (round, graph) = (&own.round, own.round.views().graph());
        let accepted = self.parties[me].accepted.iter().map(|it| it.hash(&it.plan));
        let mut since = accepted.skip_while(|hash| *hash != own.hash);
        assert!(since.all(|hash| hash == own.hash), "p{me} is back on a superseded plan");
        let is_near = |a: Vertex, b: Vertex| {
            let (a, b) = (graph.cell(a), graph.cell(b));
            a.x.abs_diff(b.x) <= 1 && a.y.abs_diff(b.y) <= 1
        };
        let goal = (round.mocks() != Mocks::Pool).then_some(self.parties[me].trip.goal);
        assert!(goal.is_none_or(|goal| own.path().ends_with(&[goal])), "p{me} heads elsewhere");
        let agents: Vec<usize> = round.agents().map(|agent| number(round.name(agent))).collect();
        for (other, party) in self.parties.iter().enumerate().filter(|&(other, _)| other != me) {
            if let Some(theirs) = party.written.as_ref().filter(|_| party.may_start) {
                assert_eq!(
                    own.hash, theirs.hash,
                    "p{me} and p{other} may start on different plans"
                );
                let mut steps = 0..=own.plan.makespan();
                let at = |it: &Written, step| it.plan.position(it.member, step);
                assert!(!steps.any(|step| is_near(at(own, step), at(theirs, step))));
            } else if agents.contains(&other) {
                let has_written = party.accepted.iter().any(|it| it.hash(&it.plan) == own.hash);
                assert!(has_written && party.written.is_some(), "p{other} lacks the plan of p{me}");
            } else if let Some(place) = self.places[other].filter(|_| party.is_on_map) {
                assert!(!own.path().iter().any(|&v| is_near(v, place)), "p{me} runs into p{other}");
            }
        }
    }

    fn start(&mut self, me: usize) {
        let role = self.parties[me].role(SecretRng::insecure_from_seed(self.rng.random()));
        (self.parties[me].refusal, self.parties[me].outcome) = (role.as_ref().err().cloned(), None);
        let (Ok(role), Party { round, key, .. }) = (role, &self.parties[me]) else { return };
        let numbers = round.everyone().map(|party| number(round.name(party))).collect();
        let (tamper, heard) = (self.tamper.clone(), self.heard.clone());
        let role = Watched { role, me, numbers, tamper, heard };
        let node =
            Node::new(round.clone(), key.clone(), Box::new(role), TIMEOUT, self.rng.random());
        (self.parties[me].process, self.parties[me].outcome) = (Some((node, self.now)), None);
        self.after(1..20, Step::Connect(me));
        self.feed(me, Input::Wake);
    }

    fn connect(&mut self, me: usize) {
        if self.parties[me].process.is_none() || self.parties[me].connection.is_some() {
            return;
        }
        self.counter += 1;
        self.parties[me].connection = Some(self.counter);
        for other in 0..self.parties.len() {
            if other != me && self.parties[other].connection.is_some() {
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
        let Some(connection) = self.parties[me].connection.take() else { return };
        self.broken.extend(loses_sent.then_some(connection));
        let address = self.parties[me].key.public().address;
        (0..self.parties.len()).for_each(|to| self.deliver(0, to, Input::Gone(address)));
    }

    fn drop_connection(&mut self, me: usize) {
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
        if fault == Some(Fault::UplinkFails) {
            effects.retain(|effect| !matches!(effect, Effect::Send(..)));
        }
        effects.into_iter().for_each(|effect| self.carry_out(me, started, effect));
        if !is_killed && matches!(outcome, Some(Err(_))) {
            self.parties[me].write_record();
        }
        if is_killed || outcome.is_some() {
            (self.parties[me].process, self.parties[me].outcome) =
                (None, outcome.filter(|_| !is_killed));
            let loses_sent = is_killed && self.rng.random();
            self.disconnect(me, loses_sent);
        }
        let everyone = 0..self.parties.len();
        match fault {
            Some(Fault::Crash) => self.after(1..8_000, Step::Start(me)),
            Some(Fault::Disconnection) => self.drop_connection(me),
            Some(Fault::RelayCrash) => everyone.for_each(|party| self.drop_connection(party)),
            Some(Fault::PowerCut) => self.after(0..1, Step::KillAll),
            Some(Fault::SolverHangs) => self.hangs += 1,
            Some(Fault::UplinkFails) => self.cuts.extend(everyone.map(|other| (me, other))),
            Some(Fault::DownlinkFails) => self.cuts.extend(everyone.map(|other| (other, me))),
            Some(Fault::OneWayFails) => {
                self.cuts.insert((me, self.rng.random_range(everyone)));
            }
            Some(Fault::DiskFills) => self.parties[me].can_write = false,
            Some(Fault::Death) | None => {}
        }
    }

    fn carry_out(&mut self, me: usize, started: Duration, effect: Effect) {
        match effect {
            Effect::Save(bytes) => self.parties[me].disk = Some(bytes),
            Effect::Send(address, bytes) => {
                let to =
                    self.parties.iter().position(|party| party.key.public().address == address);
                let (Some(connection), Some(to)) = (self.parties[me].connection, to) else {
                    return;
                };
                if self.cuts.contains(&(me, to)) {
                    return;
                }
                let packet = Input::Packet(self.parties[me].key.public().address, bytes);
                self.recorded.push((to, packet.clone()));
                self.deliver(connection, to, packet);
                if self.rng.random_bool(self.replays) {
                    let last = self.recorded.len() - 1;
                    let index =
                        if self.rng.random() { last } else { self.rng.random_range(0..=last) };
                    let (to, input) = self.recorded[index].clone();
                    self.deliver(connection, to, input);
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
                self.parties[me].accepted.push(*accepted);
                self.after(1..40, Step::Local { to: me, started, input: Input::Written(None) });
            }
            Effect::Request(Request::MayStart) => {
                (self.parties[me].may_start, self.parties[me].is_on_map) = (true, true);
                self.parties[me].write_record();
                self.assert_way_is_clear(me);
                self.starts += 1;
            }
            Effect::Request(Request::CloseOtherRounds) => self.parties[me].close_other_rounds(),
            Effect::Request(Request::Notice(text)) => self.parties[me].notices.push(text),
            Effect::Request(Request::StopSolving | Request::Dispatched(_)) => {}
        }
    }
}
