//! Privacy rule 4: groups are saved before they are published, and never drawn twice.

use std::collections::{HashMap, HashSet};

use veilpath_core::{Argument, Member, Problem, Views, Warning, WarningKind, message};
use veilpath_privacy::reorder_groups;
use veilpath_store as store;

use super::record::{Conditions, Origin, Record};
use super::settings::Settings;
use super::{GROUPS, JOURNAL, PLAN, PRIVATE, PUBLIC, RECORD, REFINED, SETTINGS};
use super::{PublicRun, RunFolder, public};
use crate::{Error, ErrorKind, Groups};

/// The groups that a run asks for, as far as that is known before any draw. All is in the order of
/// the agents.
pub(crate) struct Wanted<'a> {
    pub views: &'a Views,
    pub k: usize,
    pub origin: Origin,
    /// The real trips, or the tasks of the pool; empty if they are drawn at random.
    pub trips: &'a [Member],
    /// The last round's groups, if this round continues from them.
    pub previous: Option<&'a Problem>,
    pub insecure: bool,
}

impl Wanted<'_> {
    /// How saved groups fail to be the ones wanted, in words that name no place.
    fn change_from(&self, origin: Origin, saved: &Groups) -> Option<String> {
        let members = saved.problem.members();
        let continues = |previous: &Problem| {
            previous.groups().zip(saved.by_agent().groups()).all(|(old, new)| {
                new.iter().all(|member| old.iter().any(|last| last.goal == member.start))
            })
        };
        if origin != self.origin && (origin, self.origin) != (Origin::Random, Origin::Given) {
            let source = match origin {
                Origin::Given => "were given",
                Origin::Random => "were drawn at random",
                Origin::Pool => "came from a pool",
            };
            return Some(format!("the trips have changed: the earlier ones {source}"));
        }
        if !self.previous.is_none_or(continues) {
            return Some("they do not start where the round to continue from ends".into());
        }
        if self.origin == Origin::Pool {
            let pool: HashSet<_> = self.trips.iter().collect();
            let is_kept = members.iter().all(|member| pool.contains(member));
            return (!is_kept).then(|| "the trips of the pool have changed".into());
        }
        let differs = self.trips.iter().zip(saved.real_trips()).position(|(&now, old)| now != old);
        differs.map(|agent| format!("the trips have changed, first that of agent {agent}"))
    }
}

impl RunFolder {
    /// Returns the folder's groups if they are the ones wanted. If it has none, saves new ones.
    pub(crate) fn keep(
        &self,
        wanted: &Wanted,
        draw: impl FnOnce() -> Result<Groups, Error>,
    ) -> Result<Groups, Error> {
        let (public, file) = (self.path.join(PUBLIC), self.path.join(PRIVATE).join(RECORD));
        let conditions = self.conditions(wanted.views, wanted.k)?;
        // A folder of a newer version is refused before anything in it is touched.
        store::read_if_present::<Settings>(&public.join(SETTINGS))?;
        let record = store::read_if_present::<Record>(&file)?;
        let is_rotated = self.classes.is_some() && wanted.origin == Origin::Given;
        if let Some(record) = &record {
            if !is_rotated {
                return self.reuse(record, &conditions, wanted);
            }
            if let Some(change) = record.conditions.change_of_mode(&conditions) {
                return Err(self.refusal(change));
            }
        } else if self.path.join(PRIVATE).join(JOURNAL).exists() {
            return Err(self.refusal("they are those of a networked agent"));
        }
        let is_published = [GROUPS, PLAN, REFINED].iter().any(|name| public.join(name).exists());
        let groups = match (is_published, is_rotated) {
            (false, _) => draw()?,
            (true, false) => self.recover(&conditions, wanted)?,
            (true, true) => self.confirm(draw()?)?,
        };
        self.prepare()?;
        let record = Record::new(conditions, wanted.origin, wanted.insecure, &groups);
        store::write_durably(&file, &record)?;
        Ok(groups)
    }

    fn conditions(&self, views: &Views, k: usize) -> Result<Conditions, Error> {
        Conditions::new(views, k, self.classes.as_ref(), self.is_sorted)
    }

    /// Takes rotations that are the published ones. It looks at public data only, so the outcome is
    /// the same whichever members are real, and in whatever order the trips come.
    fn confirm(&self, groups: Groups) -> Result<Groups, Error> {
        let published = PublicRun::open(&self.path)
            .map_err(|error| self.refusal(&format!("they cannot be read ({error})")))?;
        let (problem, now) = (&groups.problem, &published.problem);
        let conditions = self.conditions(problem.views(), problem.k())?;
        let before = conditions_of(&published, now)?;
        if let Some(change) = before.change_of_mode(&conditions) {
            return Err(self.refusal(change));
        }
        let moved = (problem.members() != now.members()).then(|| "the trips have changed".into());
        match before.change_to(&conditions).or(moved) {
            Some(change) => Err(self.left_as_it_is(&change, "Use a new folder for each round")),
            None => Ok(Groups { is_reused: true, ..groups }),
        }
    }

    fn reuse(&self, record: &Record, now: &Conditions, wanted: &Wanted) -> Result<Groups, Error> {
        if let Some(change) = record.conditions.change_to(now) {
            return Err(self.refusal(&change));
        }
        let Some(mut groups) = record.groups(wanted.views, wanted.k) else {
            return Err(self.refusal(&format!("{PRIVATE}/{RECORD} is damaged")));
        };
        if let Some(change) = wanted.change_from(record.origin, &groups) {
            return Err(self.refusal(&change));
        }
        let published = public::read_groups(&self.path.join(PUBLIC), wanted.views.graph());
        if published.is_ok_and(|it| it != groups.problem.members()) {
            return Err(self.refusal(&format!("{PUBLIC}/{GROUPS} and {PRIVATE}/{RECORD} differ")));
        }
        if record.insecure && !wanted.insecure {
            let message = message![
                "the groups in this folder were drawn with ",
                Argument::InsecureSeed,
                ": anyone who tries that seed finds the real members"
            ];
            groups.warnings = vec![Warning::new(WarningKind::InsecureSeed, message)].into();
        }
        Ok(Groups { is_reused: true, classes: self.classes.clone(), ..groups })
    }

    /// Takes published groups whose private record is gone, if each holds its agent's trip.
    fn recover(&self, now: &Conditions, wanted: &Wanted) -> Result<Groups, Error> {
        let lost = format!("{PRIVATE}/{RECORD}, which says whose they are, is missing");
        if wanted.origin != Origin::Given {
            return Err(self.refusal(&lost));
        }
        let run = PublicRun::open(&self.path)
            .map_err(|error| self.refusal(&format!("{lost}, and they cannot be read ({error})")))?;
        let published = match run.is_sorted {
            false => run.problem.clone(),
            true => in_order_of(&run.problem, wanted.trips)
                .ok_or_else(|| self.refusal("the trips have changed"))?,
        };
        if let Some(change) = conditions_of(&run, &published)?.change_to(now) {
            return Err(self.refusal(&change));
        }
        let problem = Problem::new(wanted.views.clone(), wanted.k, published.members().to_vec())?;
        let groups = with_real_trips(problem, wanted.trips)
            .ok_or_else(|| self.refusal("the trips have changed"))?
            .sorted_if(self.is_sorted);
        match wanted.change_from(Origin::Given, &groups) {
            Some(change) => Err(self.refusal(&change)),
            None => Ok(Groups { is_reused: true, ..groups }),
        }
    }

    fn refusal(&self, cause: &str) -> Error {
        let advice = "Repeat the earlier input, or use a new folder if these groups were never \
                      handed out or no trip recurs: two groups around one trip give it away";
        self.left_as_it_is(cause, advice)
    }

    fn left_as_it_is(&self, cause: &str, advice: &str) -> Error {
        let folder = self.path.display();
        let fault = format!("{folder} already holds groups, and {cause}");
        Error::new(ErrorKind::Folder, format!("{fault}. The folder is left as it is. {advice}"))
    }
}

/// The conditions of a published run, whose groups are in the order of `problem`.
fn conditions_of(run: &PublicRun, problem: &Problem) -> Result<Conditions, Error> {
    Conditions::new(problem.views(), problem.k(), run.classes.as_ref(), run.is_sorted)
}

/// Puts each group in the place of the one trip that it holds.
fn in_order_of(problem: &Problem, trips: &[Member]) -> Option<Problem> {
    let groups: HashMap<_, _> =
        problem.members().iter().enumerate().map(|(at, it)| (it, problem.group_of(at))).collect();
    let order: Vec<_> =
        trips.iter().map(|trip| groups.get(trip).copied()).collect::<Option<_>>()?;
    let count = problem.views().agent_count();
    (order.len() == count && order.iter().collect::<HashSet<_>>().len() == count)
        .then(|| reorder_groups(problem, &order))
}

fn with_real_trips(problem: Problem, trips: &[Member]) -> Option<Groups> {
    let find = |(group, trip): (&[Member], _)| group.iter().position(|member| member == trip);
    let real = problem.groups().zip(trips).map(find).collect::<Option<_>>()?;
    Some(Groups::new(problem, real))
}
