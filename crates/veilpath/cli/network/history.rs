//! The rounds that an agent's key has run, kept beside the key. A folder knows only its own trip.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use veilpath_net::Round;
use veilpath_store::Stored;

use crate::report;

/// Older runs are forgotten, and then only their own folders refuse them.
const MAX_RUNS: usize = 1_000;

#[derive(Serialize, Deserialize)]
struct Run {
    round: String,
    roster_hash: String,
    folder: String,
    has_plan: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct History {
    runs: Vec<Run>,
    /// Absent if the key is no ordinary file, or nothing can be written beside it.
    #[serde(skip)]
    file: Option<PathBuf>,
}

impl Stored for History {
    const FORMAT: &str = "veilpath-key-history";
    const VERSION: u64 = 1;
    const IS_SECRET: bool = true;
}

impl History {
    /// Reads the history of `key`, and refuses a round that it shows to be superseded.
    pub fn open(key: &Path, round: &Round) -> Result<Self> {
        if !key.is_file() {
            warn_of_loss("the key is no file");
            return Ok(Self::default());
        }
        let mut file = key.as_os_str().to_owned();
        file.push(".history");
        let file = PathBuf::from(file);
        let history: Self = veilpath_store::read_if_present(&file)?.unwrap_or_default();
        let hash = round.hash();
        let later = history.runs.iter().skip_while(|run| run.roster_hash != hash);
        if let Some(later) = later.filter(|run| run.has_plan && run.roster_hash != hash).last() {
            bail!(
                "round {:?} is superseded: this key has since signed the plan of round {:?}, in {}; \
                 use the newest roster",
                round.title(),
                later.round,
                later.folder
            );
        }
        Ok(Self { file: Some(file), ..history })
    }

    /// Warns that a group is about to be published that goes on from none of this key's others.
    /// A folder that `is_new` has lost any round that was run into it before.
    pub fn warn_of_fresh_start(&self, folder: &Path, is_new: bool) {
        let folder = name_of(folder);
        if let Some(last) =
            self.runs.iter().rfind(|run| is_new || run.has_plan || run.folder != folder)
        {
            report::warn(format_args!(
                "THIS GROUP CONTINUES FROM NOTHING, though this key has run round {:?} in {}. If the \
                 vehicle starts where it ended and its mocks do not, or if it repeats a trip among \
                 other mocks, anyone can tell which member is real. Vehicles of that round that \
                 this roster leaves out are not kept clear of. To go on from that round, give \
                 --continue-from to `roster` and to every agent",
                last.round, last.folder
            ));
        }
    }

    /// Notes that `round` runs into `folder`, and whether all have signed its plan.
    pub fn note(&mut self, round: &Round, folder: &Path, has_plan: bool) {
        let (roster_hash, folder) = (round.hash(), name_of(folder));
        let is_this = |run: &Run| run.roster_hash == roster_hash && run.folder == folder;
        if self.runs.iter().any(|run| is_this(run) && (run.has_plan || !has_plan)) {
            return;
        }
        self.runs.retain(|run| !is_this(run));
        self.runs.push(Run { round: round.title().to_owned(), roster_hash, folder, has_plan });
        self.runs.drain(..self.runs.len().saturating_sub(MAX_RUNS));
        if let Some(Err(error)) = self.file.as_ref().map(|file| veilpath_store::write(file, self)) {
            warn_of_loss(error);
            self.file = None;
        }
    }
}

fn name_of(folder: &Path) -> String {
    folder.canonicalize().as_deref().unwrap_or(folder).display().to_string()
}

fn warn_of_loss(cause: impl std::fmt::Display) {
    report::warn(format_args!(
        "this key's rounds are not remembered, so a round that fails to continue this one will \
         draw no warning: {cause}"
    ));
}
