//! Observers of the plan, and of its execution.

use veilpath_core::{Plan, Problem, Vertex, Views};
use veilpath_planner::{SolverOptions, solve};
use veilpath_privacy::{Dispatch, MockError, Proportion, SecretRng};
use veilpath_zones::{Policy, RefineOptions, refine};

use crate::learner::{Example, guesses, success};
use crate::simulation::Simulation;
use crate::tuning::{MAX_UNPLANNED_FIRST_RUNS, TIME_PER_PLAN};
use crate::{Finding, Observer, SimulationError, Weakened};

fn plan(problem: &Problem) -> Result<Option<Plan>, SimulationError> {
    let mut options = SolverOptions::default();
    (options.first, options.threads, options.time_limit) = (true, 1, TIME_PER_PLAN);
    Ok(solve(problem, &options)?.plan)
}

fn refined(problem: &Problem, plan: &Plan, policy: Policy) -> Result<Plan, SimulationError> {
    let mut options = RefineOptions::default();
    (options.policy, options.threads) = (policy, 1);
    Ok(refine(problem.views(), problem.k(), plan, &options)?.plan)
}

/// Calls `observe` on each run that gets a plan, and returns how many did not.
fn each_planned_run(
    simulation: &Simulation,
    rng: &mut SecretRng,
    mut observe: impl FnMut(&Dispatch, &Plan) -> Result<(), SimulationError>,
) -> Result<usize, SimulationError> {
    let mut unplanned = 0;
    for run in 1..=simulation.experiment.runs {
        let groups = simulation.dispatch(&simulation.real_trips(rng)?, rng)?;
        match plan(groups.problem())? {
            Some(plan) => observe(&groups, &plan)?,
            None => unplanned += 1,
        }
        if unplanned == run && run == MAX_UNPLANNED_FIRST_RUNS.min(simulation.experiment.runs) {
            return Err(SimulationError::Setting(
                "no run got a plan; use fewer agents, a smaller k or a smaller view",
            ));
        }
    }
    Ok(unplanned)
}

/// Each group, with `values` about each member as its features.
fn examples(groups: &Dispatch, values: impl Fn(usize) -> Vec<u16>) -> Vec<Example> {
    let k = groups.problem().k();
    let example = |agent: usize| Example {
        members: (agent * k..(agent + 1) * k)
            .map(|member| (0..).zip(values(member)).collect())
            .collect(),
        real: groups.real_member(agent),
    };
    (0..groups.problem().views().agent_count()).map(example).collect()
}

/// The observer waits for the step at which most candidates meet and names that place. If none
/// meet, it names the member that it learns to suspect from the delays and the savings.
pub(crate) fn recompute(
    simulation: &Simulation,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let (mut batches, mut meetings) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    let unplanned = each_planned_run(simulation, rng, |groups, plan| {
        let problem = groups.problem();
        for (side, policy) in [Policy::KeepK, Policy::Paper].into_iter().enumerate() {
            let refined = refined(problem, plan, policy)?;
            let values = |member: usize| {
                let waits =
                    refined.paths()[member].windows(2).filter(|pair| pair[0] == pair[1]).count();
                let is_rerouted = refined.paths()[member] != plan.paths()[member];
                let saving = plan.cost(member) - refined.cost(member);
                vec![saving.min(8) as u16, waits.min(8) as u16, u16::from(is_rerouted)]
            };
            batches[side].push(examples(groups, values));
            meetings[side]
                .push(refined.paths().chunks(problem.k()).map(largest_meeting).collect::<Vec<_>>());
        }
        Ok(())
    })?;
    let [defended, paper] = [0, 1].map(|side| {
        let tally = |(run, guesses): (usize, Vec<usize>)| {
            let is_found = |&agent: &usize| match &meetings[side][run][agent][..] {
                [_] => guesses[agent] == batches[side][run][agent].real,
                together => together.contains(&batches[side][run][agent].real),
            };
            ((0..guesses.len()).filter(is_found).count(), guesses.len())
        };
        Proportion::of_batches(
            &guesses(&batches[side]).into_iter().enumerate().map(tally).collect::<Vec<_>>(),
        )
    });
    let weakened = vec![Weakened::new("the paper's policy", paper)];
    Ok(Finding { unplanned, ..Finding::new(Observer::Refinement, defended, weakened) })
}

/// The largest set of `paths` that share a vertex at one step.
fn largest_meeting(paths: &[Vec<Vertex>]) -> Vec<usize> {
    let at = |member: usize, step: usize| paths[member][step.min(paths[member].len() - 1)];
    let mut largest = vec![0];
    for step in 0..paths.iter().map(Vec::len).max().unwrap_or(0) {
        for first in 0..paths.len() {
            let together = (first..paths.len()).filter(|&other| at(other, step) == at(first, step));
            if together.clone().count() > largest.len() {
                largest = together.collect();
            }
        }
    }
    largest
}

/// The other agents follow their real paths and note, of each candidate, whether they ever had its
/// place in view and whether the agent was there.
pub(crate) fn sense(
    simulation: &Simulation,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let views = simulation.views;
    let blind = Views::square(views.graph().clone(), views.agent_count(), 0)?;
    let (mut defended, mut unaware) = (Vec::new(), Vec::new());
    let unplanned = each_planned_run(simulation, rng, |groups, careful| {
        let problem = groups.problem();
        let sightings =
            |plan: &Plan| examples(groups, |member| vec![sighting(groups, plan, member)]);
        defended.push(sightings(&refined(problem, careful, Policy::KeepK)?));
        let blind = Problem::new(blind.clone(), problem.k(), problem.members().to_vec())
            .map_err(MockError::from)?;
        unaware.extend(plan(&blind)?.as_ref().map(sightings));
        Ok(())
    })?;
    let weakened = vec![Weakened::new("views ignored in planning", success(&unaware))];
    Ok(Finding { unplanned, ..Finding::new(Observer::Sensing, success(&defended), weakened) })
}

/// 0 if the place of `member` was never in view, 1 if its agent was always there when it was, and
/// 2 if it was once seen without the agent.
fn sighting(groups: &Dispatch, plan: &Plan, member: usize) -> u16 {
    let (problem, views) = (groups.problem(), groups.problem().views());
    let target = problem.group_of(member);
    let actual = |agent: usize, step: usize| {
        plan.position(agent * problem.k() + groups.real_member(agent), step)
    };
    let report = |step: usize| {
        let place = plan.position(member, step);
        let mut others =
            (0..views.agent_count()).filter(|&agent| views.fleet(agent) != views.fleet(target));
        let is_watched = others.any(|agent| views.sees(agent, actual(agent, step), place));
        u16::from(is_watched) * (1 + u16::from(actual(target, step) != place))
    };
    (0..=plan.makespan()).map(report).max().unwrap_or(0)
}
