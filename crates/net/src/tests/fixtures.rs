//! Keys, a map, rosters, trips and plans for the tests.

use std::sync::Arc;
use std::time::Duration;

use veilpath_core::{Graph, Member, Plan, Problem, Sensor};
use veilpath_planner::{Solver, SolverOptions};
use veilpath_privacy::SecretRng;

use crate::{Mocks, Planning, Roster, Round, SecretKey};

pub(crate) const TIMEOUT: Duration = Duration::from_secs(60);
const SIDE: u32 = 20;

pub(crate) fn key(party: usize) -> SecretKey {
    SecretKey::generate(&mut SecretRng::insecure_from_seed(party as u64))
}

pub(crate) fn graph() -> Arc<Graph> {
    Arc::new(Graph::grid(SIDE, SIDE, &[true; (SIDE * SIDE) as usize]).unwrap())
}

/// Agents `p0`, `p1` and so on, with k = 2 and r = 1, and then the dispatchers.
pub(crate) fn roster(round: &str, mocks: Mocks, agents: usize) -> Roster {
    let mut roster = Roster::new(round, &graph(), 2, mocks);
    for party in 0..agents + mocks.dispatchers() {
        let (name, key) = (format!("p{party}"), key(party).public());
        match party < agents {
            true => roster.add_agent(&name, key, &Sensor::Square(1.0), None),
            false => roster.add_dispatcher(&name, key),
        }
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

/// A valid plan in which all wait first, so that no two searches need give the same.
pub(crate) fn plan(problem: &Problem, wait: usize) -> Plan {
    let mut options = SolverOptions::default();
    (options.solver, options.first, options.threads) = (Solver::Lacam, true, 1);
    options.time_limit = Duration::from_secs(600);
    let paths = veilpath_planner::solve(problem, &options).unwrap().plan.unwrap().into_paths();
    Plan::new(paths.into_iter().map(|path| [vec![path[0]; wait], path].concat()).collect())
}
