//! The solvers that can be timed, and the command line of each.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;
use std::time::Duration;

use crate::error::BenchError;
use crate::files::executable;
use crate::instance::Instance;

/// The options that every solver is given, each in its own spelling.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchSettings {
    /// The limit of each run. The authors' solver and lacam3 get it rounded up to whole seconds.
    pub time_limit: Duration,
    /// Stop at the first plan.
    pub first: bool,
    /// The solvers' seed.
    pub seed: u64,
    /// Threads of veilpath; 0 means one for each core.
    pub threads: usize,
    /// Further arguments for `veilpath plan`.
    pub plan_arguments: Vec<String>,
}

impl Default for SearchSettings {
    fn default() -> Self {
        let time_limit = Duration::from_secs(10);
        Self { time_limit, first: false, seed: 0, threads: 0, plan_arguments: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Program {
    Veilpath,
    AuthorsLacam,
    AuthorsPibt,
    Lacam0,
    Lacam0Anytime,
    Lacam3,
}

const PEERS: [(&str, Program); 5] = [
    ("authors-lacam", Program::AuthorsLacam),
    ("authors-pibt", Program::AuthorsPibt),
    ("lacam0", Program::Lacam0),
    ("lacam0-anytime", Program::Lacam0Anytime),
    ("lacam3", Program::Lacam3),
];

/// A solver of veilpath, or a peer's executable. A peer is parsed from `KIND=PATH`.
#[derive(Clone, Debug)]
pub struct Contender {
    name: String,
    program: Program,
    executable: PathBuf,
}

impl FromStr for Contender {
    type Err = BenchError;

    fn from_str(text: &str) -> Result<Self, BenchError> {
        let known = text.split_once('=').and_then(|(kind, path)| {
            PEERS.iter().find(|(name, _)| *name == kind).map(|&peer| (peer, Path::new(path)))
        });
        let Some(((name, program), path)) = known else {
            let kinds = PEERS.map(|(name, _)| name).join(", ");
            return Err(BenchError::Input(format!("give KIND=PATH, where KIND is one of {kinds}")));
        };
        Ok(Self { name: name.to_owned(), program, executable: executable(path)? })
    }
}

impl Contender {
    /// `plan --solver <solver>` of the executable `veilpath`.
    pub fn ours(veilpath: &Path, solver: &str) -> Self {
        Self { name: solver.to_owned(), program: Program::Veilpath, executable: veilpath.into() }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_ours(&self) -> bool {
        self.program == Program::Veilpath
    }

    pub(crate) fn knows_views(&self) -> bool {
        matches!(self.program, Program::Veilpath | Program::AuthorsLacam | Program::AuthorsPibt)
    }

    /// Whether it goes on after its first plan.
    pub(crate) fn is_anytime(&self) -> bool {
        !matches!(self.program, Program::AuthorsPibt | Program::Lacam0)
    }

    /// The limit that it is really given.
    pub(crate) fn time_limit(&self, settings: &SearchSettings) -> Duration {
        match self.program {
            Program::Veilpath | Program::Lacam0 | Program::Lacam0Anytime => settings.time_limit,
            _ => Duration::from_secs(settings.time_limit.as_secs_f64().ceil() as u64),
        }
    }

    /// The arguments that are the same for every instance.
    pub(crate) fn options(&self, settings: &SearchSettings) -> Vec<String> {
        let seconds = self.time_limit(settings).as_secs_f64();
        let when_first = |flag| if settings.first { flag } else { "" };
        let authors = "--no-multi-thread --pibt-num 1";
        let own = match self.program {
            Program::Veilpath => {
                let (solver, threads) = (&self.name, settings.threads);
                format!("--solver {solver} --threads {threads} {}", when_first("--first"))
            }
            Program::AuthorsLacam => format!("-p lacam {authors} {}", when_first("--no-star")),
            Program::AuthorsPibt => format!("-p pibt {authors}"),
            Program::Lacam0Anytime if !settings.first => "--anytime".to_owned(),
            Program::Lacam0 | Program::Lacam0Anytime => String::new(),
            Program::Lacam3 => when_first("--no-star").to_owned(),
        };
        let line = format!("{own} -t {seconds} -s {}", settings.seed);
        let mut options: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
        if self.is_ours() {
            options.extend_from_slice(&settings.plan_arguments);
        }
        options
    }

    pub(crate) fn command(
        &self,
        instance: &Instance,
        settings: &SearchSettings,
        plan: &Path,
    ) -> Command {
        let mut command = Command::new(&self.executable);
        // Peers count members where veilpath counts groups.
        let count = if self.is_ours() {
            command.args(["plan", "--json"]);
            instance.agents
        } else {
            instance.agents * instance.k
        };
        command.arg("-m").arg(&instance.map).arg("-i").arg(&instance.groups);
        command.args(["-N", &count.to_string()]);
        if self.knows_views() {
            command.args(["-k", &instance.k.to_string(), "-r", &instance.radius.to_string()]);
        }
        command.arg("-o").arg(plan).args(self.options(settings));
        command
    }
}
