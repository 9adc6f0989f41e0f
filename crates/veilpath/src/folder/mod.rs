//! The folder that a run writes: `public/` for anyone, and `private/` for each agent alone.
//!
//! [`solve`](crate::solve()) and [`dispatch`](crate::dispatch()) write it for all agents at once.
//! [`RunFolder`] is for a party that knows only its own member.
//!
//! Files are written and removed in an order that leaves, wherever a crash interrupts it, only
//! files that agree with each other.

mod keep;
mod private;
mod public;
mod record;
mod settings;
mod stored;

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use veilpath_core::{Plan, Problem, Stage, check};
use veilpath_formats::Output;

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
const PLAN: &str = "plan.txt";
const REFINED: &str = "refined.txt";
const RECORD: &str = "groups.json";
/// Where a networked agent saves its own group before it sends it.
const JOURNAL: &str = "journal.json";

/// A run folder that no other run can write to while this value lives.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    _lock: File,
}

impl RunFolder {
    /// Creates the folder if need be and locks it, waiting up to `patience` for another run to end.
    ///
    /// A folder that holds a dispatcher's groups is refused, since those must never be replaced.
    pub fn open(path: impl AsRef<Path>, patience: Duration) -> Result<Self, Error> {
        let folder = Self::lock(path.as_ref(), patience)?;
        if folder.path.join(PRIVATE).join(RECORD).exists() {
            let message = "it holds the groups of solve or dispatch, and is left as it is";
            return Err(Error::new(ErrorKind::Folder, message).within(folder.path.display()));
        }
        Ok(folder)
    }

    pub(crate) fn lock(path: &Path, patience: Duration) -> Result<Self, Error> {
        let (path, began) = (path.to_owned(), Instant::now());
        let failed = |cause: io::Error| Error::io(&path, "used as a folder", &cause);
        create_durably(&path, 0o777).map_err(failed)?;
        // Locking the folder itself adds no file to a folder that must be left as it is.
        let lock = if cfg!(unix) { File::open(&path) } else { File::create(path.join(".lock")) };
        let lock = lock.map_err(failed)?;
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Self { path, _lock: lock }),
                Err(TryLockError::Error(cause)) => return Err(Error::io(&path, "locked", &cause)),
                Err(TryLockError::WouldBlock) if began.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                Err(TryLockError::WouldBlock) => {
                    let message = "another run is writing to this folder; try again when it ends";
                    return Err(Error::new(ErrorKind::Folder, message).within(path.display()));
                }
            }
        }
    }

    /// Writes the map, the settings and the groups to `public/`. Plans for any other problem are
    /// removed first, with the private paths taken from them.
    pub(crate) fn publish(&self, problem: &Problem) -> Result<(), Error> {
        let (public, settings) =
            (self.path.join(PUBLIC), Settings::new(problem.views(), problem.k()));
        let found = stored::read_if_present::<Settings>(&public.join(SETTINGS))?;
        let files = public::problem_files(problem)?;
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
        remove(&public.join(GROUPS))?;
        stored::write(Output::public(), &public.join(SETTINGS), &settings)?;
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
            .any(|it| it.agent >= problem.views().agent_count() || it.member >= problem.k())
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
        let settings = Settings::new(problem.views(), problem.k());
        self.remove_plans()?;
        let settings = Settings { method: Some(method.clone()), ..settings };
        stored::write(Output::public(), &public.join(SETTINGS), &settings)?;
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
            let member = own.agent * problem.k() + own.member;
            let path = refined.map_or(&[][..], |plan| &plan.paths()[member]);
            PrivatePath::new(problem.graph(), own, path).write(&self.path)
        })
    }

    fn remove_plans(&self) -> Result<(), Error> {
        self.remove_paths()?;
        [REFINED, PLAN].iter().try_for_each(|name| remove(&self.path.join(PUBLIC).join(name)))
    }

    fn remove_paths(&self) -> Result<(), Error> {
        remove_matching(&self.path.join(PRIVATE), |name| {
            let number = name.strip_prefix("agent-").and_then(|rest| rest.strip_suffix(".json"));
            number.is_some_and(|number| number.parse::<usize>().is_ok())
        })
    }

    /// Creates both halves, and clears the drafts that a crash left in them.
    fn prepare(&self) -> Result<(), Error> {
        for (name, mode) in [(PRIVATE, 0o700), (PUBLIC, 0o777)] {
            let half = self.path.join(name);
            create_durably(&half, mode).map_err(|cause| Error::io(&half, "created", &cause))?;
            remove_matching(&half, |name| name.starts_with(".veilpath-"))?;
        }
        // The size of an agent's file tells the length of its path, so a folder that was already
        // there is closed too. Some file systems have no permissions to set.
        #[cfg(unix)]
        let _ = fs::set_permissions(
            self.path.join(PRIVATE),
            std::os::unix::fs::PermissionsExt::from_mode(0o700),
        );
        Ok(())
    }
}

/// Creates a folder and its parents so that their names survive a power cut.
fn create_durably(path: &Path, mode: u32) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if parent != path {
        create_durably(parent, 0o777)?;
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode);
    builder.recursive(true).create(path)?;
    // A parent that may be written but not read cannot be opened, and so cannot be synced.
    File::open(parent).map_or(Ok(()), |parent| parent.sync_all())
}

fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(Error::io(path, "removed", &cause))
        }
        _ => Ok(()),
    }
}

fn remove_matching(folder: &Path, is_match: impl Fn(&str) -> bool) -> Result<(), Error> {
    let failed = |cause: io::Error| Error::io(folder, "read", &cause);
    for entry in fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        if entry.file_name().to_str().is_some_and(&is_match) {
            remove(&entry.path())?;
        }
    }
    Ok(())
}
