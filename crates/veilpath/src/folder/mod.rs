//! The folder that a run writes: `public/` for anyone, and `private/` for each agent alone.
//!
//! [`solve`](crate::solve()) and [`dispatch`](crate::dispatch()) write it for all agents at once.
//! [`RunFolder`] is for a party that knows only its own member.
//!
//! Files are written and removed in an order that leaves, wherever a crash interrupts it, only
//! files that agree with each other.

mod day;
mod held;
mod keep;
mod private;
mod public;
mod record;
mod settings;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use veilpath_core::{Classes, Plan, Problem, Stage, check};
use veilpath_store::{self as store, Output};

pub(crate) use day::DayWriter;
pub(crate) use keep::Wanted;
pub use private::{OwnMember, PrivatePath};
pub use public::PublicRun;
pub(crate) use record::Origin;
pub use settings::Method;

use self::settings::Settings;
use crate::{Error, ErrorKind};

const PUBLIC: &str = "public";
const PRIVATE: &str = "private";
const SETTINGS: &str = "settings.json";
const GROUPS: &str = "groups.scen";
const CLASSES: &str = "classes.csv";
const PLAN: &str = "plan.txt";
const REFINED: &str = "refined.txt";
const TRACE: &str = "trace.txt";
const EVENTS: &str = "events.csv";
const RECORD: &str = "groups.json";
/// Where a networked agent saves its own group before it sends it.
const JOURNAL: &str = "journal.json";

/// A run folder that no other run can write to while this value lives.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    /// What is published beside the groups.
    pub(crate) classes: Option<Classes>,
    pub(crate) is_sorted: bool,
    is_day: bool,
    _lock: File,
}

impl RunFolder {
    /// Creates the folder if need be and locks it, waiting up to `wait` for another run to end.
    ///
    /// A folder that holds a dispatcher's groups is refused, since those must never be replaced.
    pub fn open(path: impl AsRef<Path>, wait: Duration) -> Result<Self, Error> {
        let folder = Self::lock(path.as_ref(), wait)?;
        if folder.path.join(PRIVATE).join(RECORD).exists() {
            let message = "it holds the groups of solve or dispatch, and is left as it is";
            return Err(Error::new(ErrorKind::Folder, message).within(folder.path.display()));
        }
        Ok(folder)
    }

    /// Locks a folder for a round, which must not take the place of a day.
    pub(crate) fn lock(path: &Path, wait: Duration) -> Result<Self, Error> {
        let folder = Self::lock_any(path, wait)?;
        if path.join(PUBLIC).join(TRACE).exists() {
            let message = "it holds a day, and is left as it is; use another folder";
            return Err(Error::new(ErrorKind::Folder, message).within(path.display()));
        }
        Ok(folder)
    }

    fn lock_any(path: &Path, wait: Duration) -> Result<Self, Error> {
        store::create_folder(path)?;
        let _lock = store::lock_folder(path, wait)?;
        Ok(Self { path: path.to_owned(), classes: None, is_sorted: false, is_day: false, _lock })
    }

    /// Publishes `classes` beside the groups, which are then their rotations.
    #[must_use]
    pub fn with_classes(self, classes: Classes) -> Self {
        Self { classes: Some(classes), ..self }
    }

    fn settings(&self, problem: &Problem) -> Settings {
        let (classes, sorted_groups) = (self.classes.is_some(), self.is_sorted);
        Settings {
            classes,
            sorted_groups,
            day: self.is_day,
            ..Settings::new(problem.views(), problem.k())
        }
    }

    /// Writes the map, the settings and the groups to `public/`. Plans for any other problem are
    /// removed first, with the private paths taken from them.
    pub(crate) fn publish(&self, problem: &Problem) -> Result<(), Error> {
        let (public, settings) = (self.path.join(PUBLIC), self.settings(problem));
        let found = store::read_if_present::<Settings>(&public.join(SETTINGS))?;
        let files = public::problem_files(problem, self.classes.as_ref())?;
        let is_there = |(name, bytes): &(String, Vec<u8>)| {
            fs::read(public.join(name)).is_ok_and(|there| there == *bytes)
        };
        self.prepare()?;
        if found.is_some_and(|found| Settings { method: None, ..found } == settings)
            && files.iter().all(is_there)
        {
            return Ok(());
        }
        self.remove_plans()?;
        store::remove(&public.join(GROUPS))?;
        store::remove(&public.join(CLASSES))?;
        store::write(&public.join(SETTINGS), &settings)?;
        for (name, bytes) in files {
            Output::public().write(public.join(name), |out| out.write_all(&bytes))?;
        }
        Ok(())
    }

    /// Checks both plans, publishes them with `problem`, and writes the path of each `own` member.
    pub fn write_plans(
        &self,
        problem: &Problem,
        [plan, refined]: [&Plan; 2],
        method: &Method,
        own: &[OwnMember],
    ) -> Result<(), Error> {
        check(problem, plan, Stage::Planned)?;
        check(problem, refined, Stage::Refined)?;
        if own
            .iter()
            .any(|it| it.group >= problem.views().agent_count() || it.member >= problem.k())
        {
            return Err(Error::input("an own member is in none of the groups"));
        }
        self.publish(problem)?;
        self.replace_plans(problem, [plan, refined], method, own)
    }

    /// As [`Self::write_plans`], for a problem that is published and plans that are checked.
    pub(crate) fn replace_plans(
        &self,
        problem: &Problem,
        [plan, refined]: [&Plan; 2],
        method: &Method,
        own: &[OwnMember],
    ) -> Result<(), Error> {
        let public = self.path.join(PUBLIC);
        self.remove_plans()?;
        let settings = Settings { method: Some(method.clone()), ..self.settings(problem) };
        store::write(&public.join(SETTINGS), &settings)?;
        public::write_plan_file(&public.join(PLAN), problem.graph(), plan)?;
        public::write_plan_file(&public.join(REFINED), problem.graph(), refined)?;
        self.write_paths(problem, Some(refined), own)
    }

    /// Brings the agents' files in line with the refined plan in `public/`, and says whether there
    /// is one.
    pub(crate) fn update_paths(&self, problem: &Problem, own: &[OwnMember]) -> Result<bool, Error> {
        let file = self.path.join(PUBLIC).join(REFINED);
        let advise = |error: Error| error.advise("remove that file, or replace it with solve");
        let refined = public::read_plan_if_present(&file, problem.graph()).map_err(advise)?;
        if let Some(refined) = &refined {
            check(problem, refined, Stage::Refined)
                .map_err(|violation| advise(Error::from(violation).within(file.display())))?;
        }
        self.remove_paths()?;
        self.write_paths(problem, refined.as_ref(), own)?;
        Ok(refined.is_some())
    }

    fn write_paths(
        &self,
        problem: &Problem,
        refined: Option<&Plan>,
        own: &[OwnMember],
    ) -> Result<(), Error> {
        own.iter().try_for_each(|own| {
            let member = own.group * problem.k() + own.member;
            let path = refined.map_or(&[][..], |plan| &plan.paths()[member]);
            PrivatePath::new(problem.graph(), own, path).write(&self.path)
        })
    }

    fn remove_plans(&self) -> Result<(), Error> {
        self.remove_paths()?;
        let remove = |name| store::remove(&self.path.join(PUBLIC).join(name));
        Ok([REFINED, PLAN].into_iter().try_for_each(remove)?)
    }

    fn remove_paths(&self) -> Result<(), Error> {
        Ok(store::remove_matching(&self.path.join(PRIVATE), |name| {
            let number = name.strip_prefix("agent-").and_then(|rest| rest.strip_suffix(".json"));
            number.is_some_and(|number| number.parse::<usize>().is_ok())
        })?)
    }

    /// Creates both halves, and clears the drafts that a crash left in them.
    fn prepare(&self) -> Result<(), Error> {
        store::create_private_folder(&self.path.join(PRIVATE))?;
        store::create_folder(&self.path.join(PUBLIC))?;
        for half in [PRIVATE, PUBLIC] {
            store::remove_matching(&self.path.join(half), store::is_draft)?;
        }
        Ok(())
    }
}
