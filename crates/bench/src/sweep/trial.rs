//! One setting of a sweep: `dispatch` once, then `plan` and `refine` for each solver.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use veilpath_core::{Graph, Plan, Problem};
use veilpath_zones::shortfalls;

use super::Sweep;
use super::record::{Refinement, SweepRecord};
use super::schedule::Setting;
use crate::attempt::{Attempt, Status};
use crate::contender::{Contender, SearchSettings};
use crate::error::{BenchError, InFile, Result};
use crate::files::read_text;
use crate::instance::{Instance, lower_bound};
use crate::journal::VERSION;
use crate::process::Runner;
use crate::refiner::{RefineSettings, Refiner};

/// Drawing groups is not under test, so it does not share a search's limit, which may be tiny.
const DISPATCH_LIMIT: Duration = Duration::from_secs(60);

struct Groups {
    instance: Instance,
    problem: Problem,
    lower_bound: u64,
    real_members: Vec<usize>,
}

impl Groups {
    fn rsoc(&self, plan: &Plan) -> u64 {
        self.real_members.iter().map(|&member| plan.cost(member) as u64).sum()
    }
}

/// A setting with its groups, or with the reason why it has none.
pub(super) struct Trial<'a> {
    runner: &'a Runner,
    sweep: &'a Sweep,
    setting: Setting<'a>,
    groups: Result<Groups, (Status, String)>,
}

impl<'a> Trial<'a> {
    pub fn draw(
        runner: &'a Runner,
        sweep: &'a Sweep,
        setting: Setting<'a>,
        (map, graph): &(PathBuf, Arc<Graph>),
    ) -> Result<Self> {
        let Setting { agents, k, radius, seed, .. } = setting;
        let folder = runner.fresh("dispatch")?;
        let groups = folder.join("public/groups.scen");
        let instance = Instance { map: map.clone(), groups, agents, k, radius };
        let mut command = Command::new(runner.veilpath());
        command.arg("dispatch").arg("-m").arg(map).arg("-o").arg(&folder);
        command.args(["-k", &k.to_string(), "-r", &radius.to_string()]);
        command.args(["-N", &agents.to_string(), "--insecure-seed", &seed.to_string()]);
        let finished = runner.run(&command, DISPATCH_LIMIT)?;
        let groups = match finished.usage.exit_code {
            _ if finished.usage.killed => Err((Status::Overrun, "dispatch".to_owned())),
            Some(0) => {
                let problem = instance.load(graph.clone())?;
                let real = (0..agents).map(|agent| real_member(&folder, agent, k));
                let real_members = real.collect::<Result<_>>()?;
                Ok(Groups { lower_bound: lower_bound(&problem), instance, problem, real_members })
            }
            Some(1 | 2) => Err((Status::NoGroups, finished.last_words())),
            _ => Err((Status::Crashed, format!("dispatch: {}", finished.last_words()))),
        };
        Ok(Self { runner, sweep, setting, groups })
    }

    pub fn run(&self, solver: &str) -> Result<SweepRecord> {
        let groups = match &self.groups {
            Ok(groups) => groups,
            Err((status, note)) => return Ok(self.record(solver, *status, note)),
        };
        let Sweep { time_limit, first, threads, .. } = *self.sweep;
        let seed = self.setting.seed;
        let settings = SearchSettings { time_limit, first, seed, threads, ..Default::default() };
        let contender = Contender::ours(self.runner.veilpath(), solver);
        let plan_file = self.runner.fresh("plan.txt")?;
        let task = (&groups.instance, &groups.problem);
        let attempt = Attempt::run(self.runner, &contender, &settings, task, &plan_file)?;
        let plan = attempt.plan.as_ref();
        let mut record = SweepRecord {
            soc: plan.map(Plan::soc),
            soc_lower_bound: Some(groups.lower_bound),
            rsoc: plan.map(|plan| groups.rsoc(plan)),
            makespan: plan.map(Plan::makespan),
            first_plan_ms: attempt.first_plan_ms,
            wall_ms: Some(attempt.wall_ms),
            peak_mb: attempt.peak_mb,
            ..self.record(solver, attempt.status, &attempt.note)
        };
        // The paper refines only where agents can see their neighbours.
        if let Some(limit) = self.sweep.refine_time_limit
            && plan.is_some()
            && self.setting.radius > 0
        {
            record.paper =
                self.refine(groups, &plan_file, &Refiner::PAPER, limit, &mut record.note)?;
            record.default =
                self.refine(groups, &plan_file, &Refiner::default(), limit, &mut record.note)?;
        }
        Ok(record)
    }

    fn refine(
        &self,
        groups: &Groups,
        plan_file: &Path,
        refiner: &Refiner,
        time_limit: Duration,
        note: &mut String,
    ) -> Result<Refinement> {
        let settings =
            RefineSettings { time_limit, seed: self.setting.seed, threads: self.sweep.threads };
        let task = (&groups.instance, &groups.problem);
        let attempt = refiner.run(self.runner, settings, task, plan_file)?;
        if !attempt.note.is_empty() {
            *note = format!("{note} refine: {}", attempt.note).trim_start().to_owned();
        }
        let plan = attempt.plan.as_ref();
        Ok(Refinement {
            status: Some(attempt.status),
            rsoc: plan.map(|plan| groups.rsoc(plan)),
            groups_below_k: plan.map(|plan| shortfalls(plan, self.setting.k).len()),
            wall_ms: Some(attempt.wall_ms),
            peak_mb: attempt.peak_mb,
        })
    }

    fn record(&self, solver: &str, status: Status, note: &str) -> SweepRecord {
        let Setting { map, agents, k, radius, seed } = self.setting;
        SweepRecord {
            map: map.to_owned(),
            agents,
            k,
            radius,
            seed,
            solver: solver.to_owned(),
            status,
            soc: None,
            soc_lower_bound: None,
            rsoc: None,
            makespan: None,
            first_plan_ms: None,
            wall_ms: None,
            peak_mb: None,
            paper: Refinement::default(),
            default: Refinement::default(),
            conditions: self.sweep.conditions(),
            note: note.to_owned(),
            version: VERSION,
        }
    }
}

/// The number, among all members, of the agent's real one.
fn real_member(folder: &Path, agent: usize, k: usize) -> Result<usize> {
    #[derive(serde::Deserialize)]
    struct Secret {
        member: usize,
    }
    let path = folder.join(format!("private/agent-{agent}.json"));
    let Secret { member } = serde_json::from_str(&read_text(&path)?).in_file(&path)?;
    if member >= k {
        return Err(BenchError::file(&path, "its member is not in the group"));
    }
    Ok(agent * k + member)
}
