//! The ways in which a plan can be refined, and one judged run of each.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;
use std::time::Duration;

use veilpath_core::{Problem, Stage, threads};
use veilpath_zones::{Extension, Policy, RefineOptions};

use crate::attempt::{Attempt, Claim, Status};
use crate::error::{BenchError, Result};
use crate::files::executable;
use crate::instance::Instance;
use crate::process::Runner;

/// `veilpath refine`, parsed from `ZONES/POLICY`, or the authors' program, from `authors=PATH`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refiner {
    /// `veilpath refine` with these zones and this policy.
    Ours(Extension, Policy),
    /// The post-processing of this executable.
    Authors(PathBuf),
}

/// What every refiner is given.
#[derive(Clone, Copy, Debug)]
pub struct RefineSettings {
    /// The limit of each run.
    pub time_limit: Duration,
    /// The seed of random zones.
    pub seed: u64,
    /// 0 means one thread for each core.
    pub threads: usize,
}

impl Default for Refiner {
    fn default() -> Self {
        let options = RefineOptions::default();
        Self::Ours(options.zones, options.policy)
    }
}

impl FromStr for Refiner {
    type Err = BenchError;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(path) = text.strip_prefix("authors=") {
            return executable(Path::new(path)).map(Self::Authors);
        }
        let with_policies = |&zones| Policy::ALL.iter().map(move |&p| Self::Ours(zones, p));
        let ours = Extension::ALL.iter().flat_map(with_policies);
        ours.clone().find(|refiner| refiner.name() == text).ok_or_else(|| {
            let names = Vec::from_iter(ours.map(|refiner| refiner.name())).join(", ");
            BenchError::input(format!("give authors=PATH, or one of {names}"))
        })
    }
}

impl Refiner {
    /// The method of the paper.
    pub(crate) const PAPER: Self = Self::Ours(Extension::Random, Policy::Paper);

    pub(crate) fn name(&self) -> String {
        match self {
            Self::Ours(zones, policy) => format!("{}/{}", zones.name(), policy.name()),
            Self::Authors(_) => "authors".to_owned(),
        }
    }

    /// Refines the plan in `plan_file`, and checks the result.
    pub(crate) fn run(
        &self,
        runner: &Runner,
        RefineSettings { time_limit, seed, threads }: RefineSettings,
        (instance, problem): (&Instance, &Problem),
        plan_file: &Path,
    ) -> Result<Attempt> {
        let refined = runner.fresh("refined.txt")?;
        let mut command = match self {
            Self::Ours(zones, policy) => {
                let mut command = Command::new(runner.veilpath());
                command.args(["refine", "--zones", zones.name(), "--policy", policy.name()]);
                command.args(["--threads", &threads.to_string()]);
                command.arg("--plan").arg(plan_file).arg("-o").arg(&refined);
                command
            }
            Self::Authors(program) => {
                let mut command = Command::new(program);
                command.args(["-p", "k_privacy_post_process"]);
                command.args(["--ppfpp-threads", &threads::count(threads).to_string()]);
                command.args(["-t", &time_limit.as_secs_f64().ceil().to_string()]);
                command.args(["-N", &problem.members().len().to_string()]);
                command.arg("-i").arg(&instance.groups).arg("-S").arg(plan_file);
                // It also writes the plan of its initial zones, and both kinds of zone.
                command.arg("-E").arg(&refined).arg("-o").arg(runner.fresh("initial.txt")?);
                command.args(["-g", "/dev/null", "-O", "/dev/null"]);
                command
            }
        };
        command.arg("-m").arg(&instance.map).args(["-s", &seed.to_string()]);
        command.args(["-k", &instance.k.to_string(), "-r", &instance.radius.to_string()]);
        let finished = runner.run(&command, time_limit)?;
        let claim = match (finished.usage.exit_code, self) {
            (Some(0), Self::Ours(..)) => Some(Claim::bare(Status::Solved)),
            (Some(0), Self::Authors(_)) => {
                Claim::of_peer(&refined, false, finished.usage.reached(time_limit))
            }
            _ => None,
        };
        Ok(Attempt::judge(&finished, claim, problem, &refined, Stage::Refined))
    }
}
