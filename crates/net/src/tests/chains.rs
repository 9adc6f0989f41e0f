//! Seeded schedules over chains of rounds, run by people who do not keep to the manual.
//!
//! Each step writes a roster from some agent's folder, however stale, for some of the vehicles, and
//! runs it under faults. Those left out may hold a round of their own at the same time, and old
//! rosters are run again. The people only never lie about where a vehicle is. The world itself
//! asserts, whenever a vehicle may start, that it can meet no other.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::exchange::IS_CHEAP;
use super::fixtures::{number, roster, round_of};
use super::site::Site;
use super::world::{Fault, World};
use crate::{Mocks, Round};

/// Twenty schedules in turn. The ways that cost most to simulate come least often.
const KINDS: [(Mocks, usize, u64); 6] = [
    (Mocks::Classes, 3, 11),
    (Mocks::Classes, 4, 3),
    (Mocks::Independent, 3, 2),
    (Mocks::Dispatcher, 3, 2),
    (Mocks::Pool, 3, 1),
    (Mocks::Secure, 3, 1),
];

const FAULTS: [Fault; 9] = [
    Fault::Crash,
    Fault::Death,
    Fault::Disconnection,
    Fault::RelayCrash,
    Fault::SolverHangs,
    Fault::UplinkFails,
    Fault::DownlinkFails,
    Fault::OneWayFails,
    Fault::DiskFills,
];

struct Schedule<'a> {
    site: Site,
    /// The steps of a round without faults.
    steps: usize,
    /// The vehicles that somebody has stopped, and keeps out of all but the new rounds that invite
    /// them, until one of those is complete.
    is_stopped: Vec<bool>,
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
        let mut parties = self.site.parties_of(round);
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
            !(would_lie || is_vehicle && self.is_stopped[party] && !is_new)
        });
        for &party in &parties {
            self.site.assign(party, round);
        }
        parties
    }

    fn run(&mut self, parties: &[usize], most_faults: usize) {
        let world = &mut self.site.world;
        let steps = self.steps * parties.len().pow(2) / world.parties.len().pow(2) + 2;
        for _ in 0..world.rng.random_range(0..=most_faults) {
            // Most of what can go wrong does so around the signatures and confirmations.
            let from = if world.rng.random() { 1 } else { steps / 2 };
            let step = world.steps + world.rng.random_range(from..=steps);
            world.faults.insert(step, *FAULTS.choose(&mut world.rng).unwrap());
        }
        for &number in parties {
            let party = &world.parties[number];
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
        let author = *agents.choose(&mut self.site.world.rng)?;
        // Agents that have saved nothing cannot know that they are not the whole site.
        self.site.world.parties[author].disk.as_ref()?;
        let forgets_the_flag = self.chance(0.05);
        let record = self.site.world.parties[author].record.clone().filter(|_| !forgets_the_flag);
        self.site.roster(record.as_ref(), agents).ok()
    }

    /// A new round, and perhaps a rival one.
    fn hold_new_round(&mut self) -> Option<Arc<Round>> {
        let mut vehicles = Vec::from_iter(0..self.site.vehicles);
        vehicles.shuffle(&mut self.site.world.rng);
        let left_out = *[0, 0, 0, 1, 1, 1, 1, 2].choose(&mut self.site.world.rng).unwrap();
        let (absent, present) = vehicles.split_at(left_out);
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
        if self.chance(0.5) {
            standing.iter().for_each(|&vehicle| self.is_stopped[vehicle] = true);
            self.site.assure(&parties, &standing);
        }
        let free: Vec<usize> = absent.iter().copied().filter(|&it| !self.is_stopped[it]).collect();
        if self.chance(0.5)
            && let Some(rival) = self.write_roster(&free)
            && rival.dispatchers().is_empty()
        {
            parties.extend(self.assign(&rival, false));
            self.count("rival rounds");
        }
        self.run(&parties, 2);
        for &vehicle in present {
            self.is_stopped[vehicle] &= !self.site.world.parties[vehicle].may_start;
        }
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
        self.run(&parties, 0);
    }

    fn play(&mut self) {
        for step in 0..self.site.world.rng.random_range(2..=4) {
            let is_stale = step > 1 && self.chance(0.25);
            let round = if step == 0 || is_stale {
                let round = self.site.rounds.choose(&mut self.site.world.rng).unwrap().clone();
                let parties = self.assign(&round, false);
                self.run(&parties, 2);
                round
            } else {
                let Some(round) = self.hold_new_round() else { continue };
                round
            };
            if is_stale {
                self.count("old rosters run again");
            }
            if self.chance(0.4) {
                self.repair(&round);
            }
            self.count("rounds");
            if self.chance(0.85) && self.site.drive(&round) {
                self.story.push(format!("round {} is driven", round.title()));
                self.count("rounds driven");
                if round.rounds_before() > 0 {
                    self.count(&format!("continued rounds driven, {}", round.mocks().name()));
                }
                if !round.standing().is_empty() {
                    self.count("rounds driven past a standing vehicle");
                }
            }
        }
        for (fault, _) in std::mem::take(&mut self.site.world.suffered) {
            self.count(&format!("{fault:?}"));
        }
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
    for (mocks, vehicles, share) in KINDS {
        let mut world = World::new(&round_of(roster("0", mocks, vehicles)), 0);
        world.run();
        kinds.extend((0..share).map(|_| (world.parties[0].round.clone(), world.steps)));
    }
    let mut counts = BTreeMap::new();
    for seed in first..first + schedules {
        let (round, steps) = &kinds[seed as usize % kinds.len()];
        let story = vec![format!("VEILPATH_FIRST_SCHEDULE={seed} VEILPATH_SCHEDULES=1")];
        let mut site = Site::beginning_with(round, seed);
        site.world.replays = 0.03;
        let is_stopped = vec![false; site.vehicles];
        Schedule { site, steps: *steps, is_stopped, story, counts: &mut counts }.play();
    }
    println!("{schedules} schedules from {first}: {counts:?}");
    // Every fault, each way of choosing mocks, and seven other kinds of event.
    let kinds_of_event = FAULTS.len() + Mocks::ALL.len() + 7;
    assert!(schedules < SAMPLE || counts.len() == kinds_of_event, "{counts:?}");
    assert!(schedules < SAMPLE || 5 * counts["rounds driven"] > counts["rounds"]);
}
