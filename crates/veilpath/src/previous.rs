//! The round that a request continues from.

use std::fs;
use std::path::PathBuf;

use veilpath_core::{Argument, Classes, Member, Message, Problem, StationIndex, Vertex, message};

use veilpath_privacy::reorder_groups;

use crate::folder::{PrivatePath, PublicRun};
use crate::{Error, Request, Trips};

pub(crate) struct Previous {
    /// Its groups. Once they have been matched, they are in the order of this round's agents.
    pub problem: Problem,
    pub classes: Option<Classes>,
    pub is_sorted: bool,
    folder: PathBuf,
}

impl Previous {
    pub fn of(request: &Request) -> Result<Option<Self>, Error> {
        let Some(folder) = request.continue_from.clone() else { return Ok(None) };
        let run = PublicRun::open(&folder)?;
        let refuse = |message: Message| Err(Error::input(message).within(folder.display()));
        if run.is_day {
            return refuse(
                "it holds a day, which may end anywhere; give the folder of a round".into(),
            );
        }
        let next = request.folder.as_ref().and_then(|next| fs::canonicalize(next).ok());
        if next.is_some_and(|next| fs::canonicalize(&folder).is_ok_and(|last| last == next)) {
            return refuse(message![
                "a round cannot continue from its own folder; give ",
                Argument::Folder,
                " a new one"
            ]);
        }
        if !request.site.is_same_map(run.problem.graph()) {
            return refuse("the earlier round is on another map; give the same one".into());
        }
        let (before, now) = (run.problem.k(), request.setup.k);
        if before != now {
            return refuse(
                format!("the earlier round has k = {before}, not {now}; give the same").into(),
            );
        }
        let before = run.problem.views().agent_count();
        if let Some(now) = request.setup.agents.filter(|&now| now != before) {
            return refuse(format!("the earlier round has {before} agents, not {now}").into());
        }
        let PublicRun { problem, classes, is_sorted, .. } = run;
        Ok(Some(Self { problem, classes, is_sorted, folder }))
    }

    pub fn agents(&self) -> usize {
        self.problem.views().agent_count()
    }

    /// Gives each of the `taken` rows of `trips` the group that ended where the row starts. Unless
    /// the groups were sorted, that must be the group of the row's own number.
    pub fn match_rows(&mut self, trips: &Trips, taken: &[usize]) -> Result<(), Error> {
        let (before, now, folder) = (self.agents(), taken.len(), self.folder.display());
        if before != now {
            let message = format!("the earlier round has {before} agents, not {now}");
            return Err(Error::input(message).within(folder).advise("give a trip for each"));
        }
        let order = trips.continuing(taken, &self.problem, self.is_sorted, &self.folder)?;
        self.problem = reorder_groups(&self.problem, &order);
        Ok(())
    }

    /// Gives each agent the group that its private file names.
    pub fn match_files(&mut self) -> Result<(), Error> {
        if self.is_sorted {
            let order = PrivatePath::groups(&self.folder, self.agents()).map_err(advise)?;
            self.problem = reorder_groups(&self.problem, &order);
        }
        Ok(())
    }

    /// Refuses `classes` unless every group ended on a whole one. Otherwise members would vanish
    /// between the rounds, and the one that goes on would be known as real.
    pub fn ensure_ended_on(&self, classes: &Classes) -> Result<(), Error> {
        let class = |member: &Member| classes.find(member.goal).map(|index| index.class);
        let is_whole = |group: &[Member]| {
            class(&group[0]).is_some() && group.iter().all(|it| class(it) == class(&group[0]))
        };
        let Some(group) = self.problem.groups().position(|group| !is_whole(group)) else {
            return Ok(());
        };
        let message = message![
            format!("group {group} did not end on the stations of one class, so its members "),
            "cannot all go on; give the earlier round's classes, or omit ",
            Argument::Classes
        ];
        Err(Error::input(message).within(self.folder.display()))
    }

    /// Whether `classes` change the mates, or their order, of a station that had some.
    pub fn differs_from(&self, classes: &Classes) -> bool {
        self.classes.iter().flat_map(Classes::all).any(|old| {
            let indices: Vec<_> = old.vertices().map(|vertex| classes.find(vertex)).collect();
            let next =
                |it: StationIndex| StationIndex { station: (it.station + 1) % classes.k(), ..it };
            indices.windows(2).any(|pair| pair[0].map(next) != pair[1])
        })
    }

    /// Where each agent really ended, which only the private files tell.
    pub fn real_goals(&self) -> Result<Vec<Vertex>, Error> {
        let goal = |(agent, group): (usize, &[Member])| {
            let file = PrivatePath::file(&self.folder, agent);
            let own = PrivatePath::open(&file).map_err(advise)?;
            let member = group.get(own.member).filter(|_| own.agent == agent);
            member.map(|member| member.goal).ok_or_else(|| {
                Error::input("it does not belong to the published groups").within(file.display())
            })
        };
        self.problem.groups().enumerate().map(goal).collect()
    }
}

fn advise(error: Error) -> Error {
    error.advise(message!["without it, give the next trips with ", Argument::Trips])
}
