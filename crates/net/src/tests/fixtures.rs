//! Keys, a map, rosters, trips and plans for the tests.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use veilpath_core::{Class, Classes, Graph, Member, Plan, Problem, Sensor, Station};
use veilpath_planner::{Solver, SolverOptions};
use veilpath_privacy::SecretRng;

use crate::{Mocks, Planning, Roster, Round, SecretKey};

pub(crate) const TIMEOUT: Duration = Duration::from_secs(60);
const SIDE: u32 = 20;

pub(crate) fn key(party: usize) -> SecretKey {
    fn generate(party: usize) -> SecretKey {
        SecretKey::generate(&mut SecretRng::insecure_from_seed(party as u64))
    }
    static FIRST: LazyLock<[SecretKey; 8]> = LazyLock::new(|| std::array::from_fn(generate));
    FIRST.get(party).cloned().unwrap_or_else(|| generate(party))
}

/// The number in the name of a party, which it keeps from roster to roster.
pub(crate) fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

pub(crate) fn graph() -> Arc<Graph> {
    static GRAPH: LazyLock<Arc<Graph>> =
        LazyLock::new(|| Graph::grid(SIDE, SIDE, &[true; (SIDE * SIDE) as usize]).unwrap().into());
    GRAPH.clone()
}

/// The starts of trips `i` and `i + 10` make a class, and so do their goals.
fn classes() -> Classes {
    let class = |class: usize| {
        let ends = [class / 2, class / 2 + 10].map(trip).map(|it| [it.start, it.goal][class % 2]);
        Class::new(class.to_string(), ends.map(Station::new).to_vec())
    };
    Classes::new(&graph(), (0..20).map(class).collect()).unwrap()
}

/// Agents `p0`, `p1` and so on, with k = 2 and r = 1, and then the dispatchers.
pub(crate) fn roster(round: &str, mocks: Mocks, agents: usize) -> Roster {
    roster_of(round, mocks, &Vec::from_iter(0..agents), agents)
}

/// As [`roster`], for these `agents` and the dispatchers from the number `first_dispatcher` on.
pub(crate) fn roster_of(
    round: &str,
    mocks: Mocks,
    agents: &[usize],
    first_dispatcher: usize,
) -> Roster {
    let mut roster = Roster::new(round, &graph(), 2, mocks);
    for &agent in agents {
        roster.add_agent(&format!("p{agent}"), key(agent).public(), &Sensor::Square(1.0), None);
    }
    for party in (first_dispatcher..).take(mocks.dispatchers()) {
        roster.add_dispatcher(&format!("p{party}"), key(party).public());
    }
    if mocks == Mocks::Classes {
        roster.set_classes(&classes());
    }
    roster.set_planning(Planning { seconds: 1.0, ..Planning::default() });
    roster.set_tries((mocks == Mocks::Secure).then_some(3));
    roster
}

pub(crate) fn round_of(roster: Roster) -> Arc<Round> {
    Arc::new(Round::new(roster, graph()).unwrap())
}

/// Trips that conflict with no other, for numbers below 20.
pub(crate) fn trip(number: usize) -> Member {
    let start = (number as u32 / 5 * 5 + 2) * SIDE + number as u32 % 5 * 4 + 1;
    Member { start, goal: SIDE * SIDE - 1 - start }
}

/// A pool of those trips, both ways.
pub(crate) fn tasks() -> Vec<Member> {
    let both_ways = |it: Member| [it, Member { start: it.goal, goal: it.start }];
    (0..20).map(trip).flat_map(both_ways).collect()
}

/// A valid plan in which all wait first, so that no two searches need give the same.
pub(crate) fn plan(problem: &Problem, wait: usize) -> Plan {
    let mut options = SolverOptions::default();
    (options.solver, options.first, options.threads) = (Solver::Lacam, true, 1);
    options.time_limit = Duration::from_secs(600);
    let paths = veilpath_planner::solve(problem, &options).unwrap().plan.unwrap().into_paths();
    Plan::new(paths.into_iter().map(|path| [vec![path[0]; wait], path].concat()).collect())
}
