//! `public/`, which stands alone and is the same whichever members are real.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use veilpath_core::{Classes, Event, Graph, Member, Plan, Problem, Views};
use veilpath_formats::{
    Input, MapOptions, PlanFormat, PlanInfo, TripOptions, read_classes, read_events, read_map,
    read_plan, read_trips, write_classes, write_groups, write_map, write_plan,
};
use veilpath_privacy::reorder_groups;
use veilpath_store::{self as store, Output, StoreError};

use super::private::PrivatePath;
use super::settings::{self, Method, Settings};
use super::{CLASSES, EVENTS, GROUPS, PLAN, PUBLIC, REFINED, SETTINGS, TRACE};
use crate::{Error, Trips};

/// The public half of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PublicRun {
    /// The map, the views and the groups.
    pub problem: Problem,
    /// The classes that the run was given. Nothing here shows that the groups are their rotations.
    pub classes: Option<Classes>,
    /// Whether the groups are numbered by their coordinates, and not as their agents are.
    pub is_sorted: bool,
    /// Whether it is a day. Its members then go from where the day began to where it ended.
    pub is_day: bool,
    /// How the plans were made, if a run has recorded that.
    pub method: Option<Method>,
    folder: PathBuf,
}

impl PublicRun {
    /// Reads a run folder's `public/`, given either folder. Nothing private is opened.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let given = folder.as_ref();
        let candidates = [given.join(PUBLIC), given.to_owned()];
        let Some(folder) = candidates.into_iter().find(|at| at.join(SETTINGS).is_file()) else {
            return Err(Error::input(format!(
                "{}: there is no {PUBLIC}/{SETTINGS} here; give a folder that solve or dispatch \
                 wrote, or its {PUBLIC} part",
                given.display()
            )));
        };
        let settings: Settings = store::read(&folder.join(SETTINGS))?;
        let in_settings = |error: Error| error.within(folder.join(SETTINGS).display());
        if !["map.map", "map.json"].contains(&settings.map.as_str()) {
            let message = format!("the map is {:?}; give map.map or map.json", settings.map);
            return Err(in_settings(Error::input(message)));
        }
        let map = read_map(&Input::path(folder.join(&settings.map)), &MapOptions::default())?;
        let views = settings.views(Arc::new(map.graph), &folder).map_err(in_settings)?;
        let members = read_groups(&folder, views.graph())?;
        let problem = Problem::new(views, settings.k, members)
            .map_err(|fault| Error::from(fault).within(folder.join(GROUPS).display()))?;
        let file = Input::path(folder.join(CLASSES));
        let read = || read_classes(&file, problem.graph(), &TripOptions::default());
        let classes = settings.classes.then(read).transpose()?.map(|file| file.classes);
        let (is_sorted, method) = (settings.sorted_groups, settings.method);
        Ok(Self { problem, classes, is_sorted, is_day: settings.day, method, folder })
    }

    /// The plan before refinement, or the trace of a day, if there is one. It has yet to be checked.
    pub fn plan(&self) -> Result<Option<Plan>, Error> {
        read_plan_if_present(&self.plan_file(), self.problem.graph())
    }

    /// The file that [`plan`](Self::plan) reads.
    pub fn plan_file(&self) -> PathBuf {
        self.folder.join(if self.is_day { TRACE } else { PLAN })
    }

    /// The events of a day, in the order in which they ended. `None` for a round.
    pub fn events(&self) -> Result<Option<Vec<Event>>, Error> {
        let (file, groups) =
            (Input::path(self.folder.join(EVENTS)), self.problem.views().agent_count());
        Ok(self.is_day.then(|| read_events(&file, groups)).transpose()?)
    }

    /// The plan that the agents follow, if there is one. It has yet to be checked.
    pub fn refined(&self) -> Result<Option<Plan>, Error> {
        read_plan_if_present(&self.folder.join(REFINED), self.problem.graph())
    }

    /// The sensors and fleets in the order of the agents, for another run with the same agents.
    /// If the groups are sorted and differ in those, this alone opens the agents' private files.
    pub fn views_by_agent(&self) -> Result<Views, Error> {
        let (views, agents) = (self.problem.views(), self.problem.views().agent_count());
        let stand_alone = (0..agents).all(|group| views.fleet(group) == group);
        let are_one_fleet = (0..agents).all(|group| views.fleet(group) == 0);
        if !self.is_sorted || (views.sensor_count() == 1 && (stand_alone || are_one_fleet)) {
            return Ok(views.clone());
        }
        let order = PrivatePath::groups(&self.folder.join(".."), agents).map_err(|error| {
            error.advise("the groups are sorted, so only the agents' files tell whose is whose")
        })?;
        Ok(reorder_groups(&self.problem, &order).views().clone())
    }

    /// The sensors and fleets for the next round, in which each of `trips` takes those of the group
    /// that ended where it starts.
    pub fn views_continued_by(&self, trips: &Trips) -> Result<Views, Error> {
        let agents = self.problem.views().agent_count();
        let rows: Vec<_> = (0..trips.blocks(Some(agents), 1)?.len()).collect();
        let order = trips.continuing(&rows, &self.problem, self.is_sorted, &self.folder)?;
        Ok(reorder_groups(&self.problem, &order).views().clone())
    }

    /// The folder that was read.
    pub fn path(&self) -> &Path {
        &self.folder
    }
}

pub(super) fn read_groups(folder: &Path, graph: &Graph) -> Result<Vec<Member>, Error> {
    Ok(read_trips(&Input::path(folder.join(GROUPS)), graph, &TripOptions::default())?.members())
}

pub(super) fn read_plan_if_present(path: &Path, graph: &Graph) -> Result<Option<Plan>, Error> {
    if !path.exists() {
        return Ok(None);
    }
    let plan = read_plan(&Input::path(path), graph)?.into_plan();
    plan.map(Some).map_err(|flaw| Error::from(flaw).within(path.display()))
}

/// Every file that describes `problem` but the settings, by name. The groups come last.
pub(super) fn problem_files(
    problem: &Problem,
    classes: Option<&Classes>,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let render = || {
        let (graph, map_file) = (problem.graph(), settings::map_file(problem.graph()));
        let (mut map, mut groups) = (Vec::new(), Vec::new());
        write_map(&mut map, graph)?;
        write_groups(&mut groups, graph, &map_file, problem.members())?;
        let mut files = settings::tables(problem.views())?;
        if let Some(classes) = classes {
            let mut bytes = Vec::new();
            write_classes(&mut bytes, graph, classes)?;
            files.push((CLASSES.to_owned(), bytes));
        }
        files.extend([(map_file, map), (GROUPS.to_owned(), groups)]);
        Ok(files)
    };
    Ok(render().map_err(StoreError::io(Path::new(PUBLIC), "written"))?)
}

/// The file carries no timing, since the time that mocks take depends on the real trips.
pub(super) fn write_plan_file(path: &Path, graph: &Graph, plan: &Plan) -> Result<(), Error> {
    let info = PlanInfo::new(settings::map_file(graph));
    Ok(Output::public()
        .write(path, |out| write_plan(out, PlanFormat::Lacam, graph, plan, &info))?)
}
