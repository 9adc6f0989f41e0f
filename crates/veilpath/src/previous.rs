//! The round that a request continues from.

use std::fs;
use std::path::PathBuf;

use veilpath_core::{Argument, Member, Message, Problem, Vertex, message};

use crate::folder::{PrivatePath, PublicRun};
use crate::{Error, Request, Trips};

pub(crate) struct Previous {
    pub problem: Problem,
    folder: PathBuf,
}

impl Previous {
    pub fn of(request: &Request) -> Result<Option<Self>, Error> {
        let Some(folder) = request.continue_from.clone() else { return Ok(None) };
        let run = PublicRun::open(&folder)?;
        let refuse = |message: Message| Err(Error::input(message).within(folder.display()));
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
        Ok(Some(Self { problem: run.problem, folder }))
    }

    pub fn agents(&self) -> usize {
        self.problem.views().agent_count()
    }

    /// Refuses `taken` rows of `trips` that do not start where their groups ended.
    pub fn ensure_continued(&self, trips: &Trips, taken: &[usize]) -> Result<(), Error> {
        let (before, now, folder) = (self.agents(), taken.len(), self.folder.display());
        if before != now {
            let message = format!("the earlier round has {before} agents, not {now}");
            return Err(Error::input(message).within(folder).advise("give a trip for each"));
        }
        let stray = self.problem.groups().zip(taken).find(|&(group, &row)| {
            group.iter().all(|member| member.goal != trips.rows()[row].member.start)
        });
        stray.map_or(Ok(()), |(_, &row)| {
            let message = format!("the trip does not start where its agent ended in {folder}");
            Err(Error::input(message).within(trips.locate(&[row])))
        })
    }

    /// Where each agent really ended, which only the private files tell.
    pub fn real_goals(&self) -> Result<Vec<Vertex>, Error> {
        let goal = |(agent, group): (usize, &[Member])| {
            let file = PrivatePath::file(&self.folder, agent);
            let own = PrivatePath::open(&file).map_err(|error| {
                error.advise(message!["without it, give the next trips with ", Argument::Trips])
            })?;
            let member = group.get(own.member).filter(|_| own.agent == agent);
            member.map(|member| member.goal).ok_or_else(|| {
                Error::input("it does not belong to the published groups").within(file.display())
            })
        };
        self.problem.groups().enumerate().map(goal).collect()
    }
}
