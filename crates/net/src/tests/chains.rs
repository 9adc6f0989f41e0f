//! Seeded schedules over chains of rounds, run by people who do not keep to the manual.
//!
//! Each step writes a roster from some agent's folder, however stale, for some of the vehicles,
//! new ones among them, and
//! runs it under faults. Those left out may hold a round of their own at the same time, and old
//! rosters are run again. The people only never lie about where a vehicle is, and keep their word
//! when they say that they have stopped one. The world itself
//! asserts, whenever a vehicle may start, that it can meet no other.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::exchange::IS_CHEAP;
use super::fixtures::{number, roster, roster_of, round_of};
use super::site::Site;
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
        let mut parties = listed.clone();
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
            let assured = self.assured.get(party).map_or(&[][..], Vec::as_slice);
            let is_invited = is_new && assured.iter().any(|agent| listed.contains(agent));
            !would_lie && !self.site.removed.contains(&party) && (assured.is_empty() || is_invited)
        });
        for &party in &parties {
            self.site.assign(party, round);
        }
        parties
    }

    fn run(&mut self, parties: &[usize], most_faults: usize) {
        let steps =
            self.steps * parties.len().pow(2) / self.site.rounds[0].everyone().len().pow(2) + 2;
        let world = &mut self.site.world;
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
        let forgets_the_flag = self.chance(0.05);
        let record = self.site.world.parties[author].record.clone().filter(|_| !forgets_the_flag);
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
        let left_out = *[0, 0, 0, 0, 1, 1, 1, 2, 2, 3].choose(&mut self.site.world.rng).unwrap();
        let (mut absent, present) = vehicles.split_at(left_out.min(vehicles.len() - 1));
        if !absent.is_empty() && self.chance(0.15) {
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
        if self.chance(0.5) && present.iter().all(|agent| parties.contains(agent)) {
            for vehicle in self.site.assure(&round, &standing) {
                self.assured[vehicle] = present.to_vec();
            }
        }
        let free: Vec<usize> =
            absent.iter().copied().filter(|&it| self.assured[it].is_empty()).collect();
        if self.chance(0.5)
            && let Some(rival) = self.write_roster(&free)
            && rival.dispatchers().is_empty()
        {
            parties.extend(self.assign(&rival, false));
            self.count("rival rounds");
        }
        self.run(&parties, 2);
        for &vehicle in present {
            let party = &self.site.world.parties[vehicle];
            if party.may_start
                && party.written.as_ref().is_some_and(|it| it.round.digest == round.digest)
            {
                self.assured[vehicle].clear();
            }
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
        for step in 0..self
            .site
            .world
            .rng
            .random_range(2..=4 + usize::from(self.introduced < self.site.vehicles))
        {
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
                    let first = number(round.vehicle_name(round.standing().start));
                    let how = if self.assured[first].is_empty() { "known" } else { "assured" };
                    self.count(&format!("rounds driven past a vehicle {how} to stand"));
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
        Schedule { site, steps, introduced, assured, story, counts: &mut counts }.play();
    }
    println!("{schedules} schedules from {first}: {counts:?}");
    // Every fault, each way of choosing mocks, and ten other kinds of event.
    let kinds_of_event = FAULTS.len() + Mocks::ALL.len() + 10;
    assert!(schedules < SAMPLE || counts.len() == kinds_of_event, "{counts:?}");
    assert!(schedules < SAMPLE || 5 * counts["rounds driven"] > counts["rounds"]);
}
