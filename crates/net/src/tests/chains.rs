//! Seeded schedules over chains of rounds, run by people who do not keep to the manual.
//!
//! Each step writes a roster from some agent's folder, however stale, for some of the vehicles,
//! new ones among them, and runs it under faults. Those left out may hold a round of their own at
//! the same time, and old rosters are run again. The people only never lie about where a vehicle
//! is, keep their word when they say that they have stopped one, and look whether a roster lists all
//! vehicles where the manual says that no agent can: before a vehicle's first round, and before they
//! say that one is removed. The world itself asserts, whenever a vehicle may start, that it can meet
//! no other.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};

use super::fixtures::{number, roster, roster_of, round_of};
use super::site::Site;
use super::stand_ins::IS_CHEAP;
use super::world::{Fault, World};
use crate::{Mocks, Round};

/// How mocks are chosen, the agents of the first round, all vehicles, and the share of every twenty
/// schedules. What costs most to simulate comes least often.
const KINDS: [(Mocks, usize, usize, u64); 8] = [
    (Mocks::Classes, 3, 3, 7),
    (Mocks::Classes, 2, 4, 2),
    (Mocks::Classes, 3, 5, 5),
    (Mocks::Classes, 4, 4, 1),
    (Mocks::Independent, 3, 4, 2),
    (Mocks::Dispatcher, 3, 4, 1),
    (Mocks::Pool, 3, 3, 1),
    (Mocks::Secure, 2, 3, 1),
];

const FAULTS: [Fault; 10] = [
    Fault::Crash,
    Fault::Death,
    Fault::Disconnection,
    Fault::RelayCrash,
    Fault::PowerCut,
    Fault::SolverHangs,
    Fault::UplinkFails,
    Fault::DownlinkFails,
    Fault::OneWayFails,
    Fault::DiskFills,
];

/// The chances with which things happen in one schedule.
struct Chances {
    /// A run is cut short midway, besides its other faults.
    cut_short: f64,
    /// A party does not start at all.
    stays_away: f64,
    /// Somebody sees to the vehicles that are left out, and gives the assurances.
    assures: f64,
    repairs: f64,
    drives: f64,
    most_rounds: usize,
    /// How many vehicles a roster leaves out: one of these.
    left_out: &'static [usize],
}

/// Most rounds are driven, so chains grow long.
const CALM_DAY: Chances = Chances {
    cut_short: 0.0,
    stays_away: 0.0,
    assures: 0.5,
    repairs: 0.4,
    drives: 0.85,
    most_rounds: 5,
    left_out: &[0, 0, 0, 0, 1, 1, 1, 2, 2, 3],
};

/// Round after round is held for one trip, and the agents must judge by themselves who stands.
const BAD_DAY: Chances = Chances {
    cut_short: 0.7,
    stays_away: 0.08,
    assures: 0.1,
    repairs: 0.1,
    drives: 0.5,
    most_rounds: 7,
    left_out: &[0, 0, 1, 1, 1, 2, 2],
};

struct Schedule<'a> {
    site: Site,
    chances: &'static Chances,
    /// The steps of the first round without faults.
    steps: usize,
    /// The vehicles below this number have been in some roster.
    introduced: usize,
    /// For each vehicle that somebody has stopped, the agents that were assured of it. It waits to be
    /// invited to a later round of theirs, until one such round is complete.
    assured: Vec<Vec<usize>>,
    story: Vec<String>,
    counts: &'a mut BTreeMap<String, u64>,
}

impl Schedule<'_> {
    fn chance(&mut self, chance: f64) -> bool {
        self.site.world.rng.random_bool(chance)
    }

    fn count(&mut self, what: &str) {
        *self.counts.entry(what.to_owned()).or_default() += 1;
    }

    /// Hands `round` to those of its parties that may run it, and returns them.
    fn assign(&mut self, round: &Arc<Round>, is_new: bool) -> Vec<usize> {
        let listed = self.site.parties_of(round);
        let (mut parties, lists_all) = (listed.clone(), self.site.lists_all(round));
        parties.retain(|&party| {
            let is_vehicle = party < self.site.vehicles;
            let last =
                self.site.driven.iter().rfind(|it| self.site.parties_of(it).contains(&party));
            // To plan a trip anew is to say that the vehicle has yet to make it.
            let would_lie = is_vehicle
                && self.site.has_driven(party)
                && last.is_some_and(|last| {
                    last.rounds_before() == round.rounds_before() && last.digest != round.digest
                });
            let own = &self.site.world.parties[party];
            let is_first = is_vehicle && (own.disk.is_none() || !own.is_on_map);
            let assured = self.assured.get(party).map_or(&[][..], Vec::as_slice);
            let is_invited = is_new && assured.iter().any(|agent| listed.contains(agent));
            !would_lie
                && (lists_all || !is_first)
                && !self.site.removed.contains(&party)
                && (assured.is_empty() || is_invited)
        });
        for &party in &parties {
            self.site.assign(party, round);
        }
        parties
    }

    fn run_under_faults(&mut self, mut parties: Vec<usize>) {
        let steps =
            self.steps * parties.len().pow(2) / self.site.rounds[0].everyone().len().pow(2) + 2;
        let world = &mut self.site.world;
        for _ in 0..world.rng.random_range(0..=2) {
            // Most of what can go wrong does so around the signatures and confirmations.
            let from = if world.rng.random() { 1 } else { steps / 2 };
            let step = world.steps + world.rng.random_range(from..=steps);
            world.faults.insert(step, *FAULTS.choose(&mut world.rng).unwrap());
        }
        if world.rng.random_bool(self.chances.cut_short) {
            let step = world.steps + world.rng.random_range(steps / 3..=steps * 3 / 4);
            let faults = [Fault::Death, Fault::UplinkFails, Fault::OneWayFails];
            world.faults.insert(step, *faults.choose(&mut world.rng).unwrap());
        }
        parties.retain(|_| !world.rng.random_bool(self.chances.stays_away));
        self.run(&parties);
    }

    fn run(&mut self, parties: &[usize]) {
        for &number in parties {
            let party = &self.site.world.parties[number];
            let names = |groups: Range<usize>| {
                Vec::from_iter(groups.map(|it| party.round.vehicle_name(it)))
            };
            self.story.push(format!(
                "p{number} runs round {} after {} driven, of {:?} past {:?}, sure of {:?}",
                party.round.title(),
                party.round.rounds_before(),
                names(party.round.agents()),
                names(party.round.standing()),
                party.assurances.stopped
            ));
        }
        self.site.run_only(parties);
        self.story.push(self.site.world.troubles());
        for &party in parties {
            if self.site.world.parties[party].refusal.is_some() {
                self.count("starts refused");
            }
        }
    }

    fn write_roster(&mut self, agents: &[usize]) -> Option<Arc<Round>> {
        agents.first()?;
        let forgets_the_flag = self.chance(0.05);
        let World { parties, rng, .. } = &mut self.site.world;
        let records = agents.iter().filter_map(|&author| parties[author].record.as_ref());
        let record = records.choose(rng).filter(|_| !forgets_the_flag).cloned();
        self.site.roster(record.as_ref(), agents).ok()
    }

    /// A new round, and perhaps a rival one.
    fn hold_new_round(&mut self) -> Option<Arc<Round>> {
        if self.chance(0.5) {
            self.introduced =
                self.site.world.rng.random_range(self.introduced..=self.site.vehicles);
        }
        let mut vehicles = Vec::from_iter(0..self.introduced);
        vehicles.retain(|vehicle| !self.site.removed.contains(vehicle));
        vehicles.shuffle(&mut self.site.world.rng);
        let left_out = *self.chances.left_out.choose(&mut self.site.world.rng).unwrap();
        let (mut absent, present) = vehicles.split_at(left_out.min(vehicles.len() - 1));
        if !absent.is_empty() && self.chance(0.3 * self.chances.assures) {
            self.site.remove(absent[0]);
            self.story.push(format!("p{} is removed", absent[0]));
            absent = &absent[1..];
        }
        let round = self.write_roster(present)?;
        let mut parties = self.assign(&round, true);
        if self.site.mocks == Mocks::Classes && self.chance(0.2) {
            self.site.change_goal(present[0]);
        }
        let standing = round.standing().filter(|&group| {
            let place = self.site.world.places[number(round.vehicle_name(group))];
            place.is_none_or(|place| round.starts(group).contains(&place))
        });
        let standing: Vec<usize> =
            standing.map(|group| number(round.vehicle_name(group))).collect();
        if self.chance(self.chances.assures) && present.iter().all(|agent| parties.contains(agent))
        {
            for vehicle in self.site.assure(&round, &standing) {
                self.assured[vehicle] = present.to_vec();
            }
        }
        let free: Vec<usize> =
            absent.iter().copied().filter(|&it| self.assured[it].is_empty()).collect();
        // Two rounds of new vehicles on an empty map would be two sites.
        if self.chance(0.5)
            && self.site.world.parties.iter().any(|party| party.is_on_map)
            && let Some(rival) = self.write_roster(&free)
            && rival.dispatchers().is_empty()
        {
            parties.extend(self.assign(&rival, false));
            self.count("rival rounds");
        }
        self.run_under_faults(parties);
        let ready =
            Vec::from_iter(present.iter().filter(|&&it| self.site.may_start_in(it, &round)));
        if let Some(&&first) = ready.first().filter(|_| !round.standing().is_empty()) {
            let is_assured = !self.site.world.parties[first].assurances.stopped.is_empty();
            let how = if is_assured { "assured" } else { "known" };
            self.count(&format!("rounds completed past a vehicle {how} to stand"));
        }
        ready.into_iter().for_each(|&vehicle| self.assured[vehicle].clear());
        Some(round)
    }

    /// Those who lack confirmations fetch them, or all run the round again.
    fn repair(&mut self, round: &Arc<Round>) {
        let mut parties = self.assign(round, false);
        let is_ready = |party: &usize| self.site.world.parties[*party].may_start;
        if parties.iter().filter(|&&party| party < self.site.vehicles).all(is_ready) {
            parties.clear();
        } else if let Some(ready) = parties.iter().copied().find(is_ready) {
            let record = self.site.world.parties[ready].record.clone();
            parties.retain(|party| *party < self.site.vehicles && !is_ready(party));
            parties.iter().for_each(|&late| self.site.world.parties[late].fetched = record.clone());
            self.count("fetches");
        }
        self.run(&parties);
    }

    fn play(&mut self) {
        for step in 0..self.site.world.rng.random_range(2..=self.chances.most_rounds) {
            let is_stale = step > 1 && self.chance(0.25);
            let round = if step == 0 || is_stale {
                let round = self.site.rounds.choose(&mut self.site.world.rng).unwrap().clone();
                let parties = self.assign(&round, false);
                self.run_under_faults(parties);
                round
            } else {
                let Some(round) = self.hold_new_round() else { continue };
                round
            };
            if is_stale {
                self.count("old rosters run again");
            }
            if self.chance(self.chances.repairs) {
                self.repair(&round);
            }
            self.count("rounds");
            if self.chance(self.chances.drives) && self.site.drive(&round) {
                self.story.push(format!("round {} is driven", round.title()));
                self.count("rounds driven");
                if round.rounds_before() > 0 {
                    self.count(&format!("continued rounds driven, {}", round.mocks().name()));
                }
                if round
                    .agents()
                    .any(|it| number(round.name(it)) >= self.site.rounds[0].agents().len())
                {
                    self.count("rounds driven with a new vehicle");
                }
                if !self.site.removed.is_empty() {
                    self.count("rounds driven after a removal");
                }
            }
        }
        for (fault, _) in std::mem::take(&mut self.site.world.suffered) {
            self.count(&format!("{fault:?}"));
        }
        *self.counts.entry("starts".into()).or_default() += self.site.world.starts;
    }
}

impl Drop for Schedule<'_> {
    /// Tells the story of a schedule in which an assertion fails.
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}\nfaults: {:?}", self.story.join("\n"), self.site.world.suffered);
        }
    }
}

/// `VEILPATH_SCHEDULES` is how many run, and `VEILPATH_FIRST_SCHEDULE` the seed of the first.
#[test]
fn no_two_vehicles_that_may_start_can_meet() {
    const SAMPLE: u64 = 600;
    let setting = |name, default| std::env::var(name).map_or(default, |n| n.parse().unwrap());
    let (first, schedules) =
        (setting("VEILPATH_FIRST_SCHEDULE", 0), setting("VEILPATH_SCHEDULES", SAMPLE));
    IS_CHEAP.set(true);
    let mut kinds = Vec::new();
    for (mocks, agents, vehicles, share) in KINDS {
        let mut world = World::new(&round_of(roster("0", mocks, agents)), 0);
        world.run();
        let round = round_of(roster_of("0", mocks, &Vec::from_iter(0..agents), vehicles));
        kinds.extend((0..share).map(|_| (round.clone(), vehicles, world.steps)));
    }
    let mut counts = BTreeMap::new();
    for seed in first..first + schedules {
        let (round, vehicles, steps) = &kinds[seed as usize % kinds.len()];
        let story = vec![format!("VEILPATH_FIRST_SCHEDULE={seed} VEILPATH_SCHEDULES=1")];
        let mut site = Site::beginning_with(round, *vehicles, seed);
        (site.world.replays, site.repeats_trips) = (0.03, true);
        let (steps, introduced) = (*steps, round.agents().len());
        let assured = vec![Vec::new(); site.vehicles];
        let chances = if site.world.rng.random() { &CALM_DAY } else { &BAD_DAY };
        Schedule { site, chances, steps, introduced, assured, story, counts: &mut counts }.play();
    }
    println!("{schedules} schedules from {first}: {counts:?}");
    // Every fault, each way of choosing mocks, and eleven other kinds of event.
    let kinds_of_event = FAULTS.len() + Mocks::ALL.len() + 11;
    assert!(schedules < SAMPLE || counts.len() == kinds_of_event, "{counts:?}");
    assert!(schedules < SAMPLE || 5 * counts["rounds driven"] > counts["rounds"]);
}
