//! Plans as files.

use std::path::Path;

use veilpath_core::{
    Argument, Member, Plan, Problem, Stage, Views, Violation, Warning, check_paths, message,
};
use veilpath_formats::{Input, PlanFormat, PlanInfo};
use veilpath_store::Output;

use crate::warnings::Warnings;
use crate::{Error, ErrorKind, Setup, Site, Trips};

/// A plan as read from a file, with the problem that it claims to solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFile {
    /// The groups given, or else those that the plan's own starts and goals make.
    pub problem: Problem,
    /// The plan, which has yet to pass [`check`](crate::check()).
    pub plan: Plan,
    /// The members' names, or nothing if the file has none.
    pub names: Vec<String>,
    /// What the user should know about how the file was read.
    pub warnings: Vec<String>,
    /// The same warnings as values.
    pub typed_warnings: Vec<Warning>,
}

impl Site {
    /// Reads a plan in any [`PlanFormat`], for `groups` if they are given.
    ///
    /// Without `groups`, agents that the map's file contains stand in for them, if k is 1 or there
    /// is one for each path. A plan that leaves the map, or whose starts or goals conflict, is an
    /// [`ErrorKind::InvalidPlan`].
    pub fn read_plan(
        &self,
        path: impl AsRef<Path>,
        setup: &Setup,
        groups: Option<&Trips>,
    ) -> Result<PlanFile, Error> {
        setup.validate()?;
        let mut file = veilpath_formats::read_plan(&Input::path(path), self.graph())?;
        let paths = file.member_count();
        let own = self.trips().filter(|own| setup.k == 1 || own.rows().len() == paths);
        let given = groups.or(own).map(|groups| setup.group_views(self, groups)).transpose()?;
        let given = given.map(|(views, rows)| {
            (views, rows.iter().map(|row| row.member).collect::<Vec<Member>>())
        });
        if let Some((_, members)) = &given {
            file.arrange(members);
        }
        let names = std::mem::take(&mut file.names);
        let Warnings { text: warnings, typed: typed_warnings } =
            std::mem::take(&mut file.warnings).into();
        let plan = file.into_plan()?;
        let (views, members) = match given {
            Some(given) => given,
            None if !paths.is_multiple_of(setup.k) => {
                let message = format!("{paths} paths do not make whole groups of k = {}", setup.k);
                return Err(Error::new(ErrorKind::InvalidPlan, message));
            }
            None => (setup.views(self, setup.agents.unwrap_or(paths / setup.k))?, plan.members()),
        };
        let expected = views.agent_count() * setup.k;
        if expected != paths {
            let error = Error::from(Violation::MemberCount { found: paths, expected });
            return Err(match paths < expected && setup.agents.is_none() {
                true => error.advise(message![
                    "if it is a plan for the first groups only, give ",
                    Argument::Agents
                ]),
                false => error,
            });
        }
        match Problem::new(views.clone(), setup.k, members) {
            Ok(problem) => Ok(PlanFile { problem, plan, names, warnings, typed_warnings }),
            Err(fault) => Err(first_violation(&views, setup.k, &plan)
                .map_or_else(|| Error::of(ErrorKind::InvalidPlan, fault), Error::from)),
        }
    }

    /// Writes `plan` whole or not at all. `-` is standard output.
    ///
    /// `names` has one name for each member, or none. `fields` are further keys and values, for
    /// the formats that have room for them.
    pub fn write_plan(
        &self,
        path: impl AsRef<Path>,
        format: PlanFormat,
        plan: &Plan,
        names: &[String],
        fields: &[(&str, String)],
    ) -> Result<(), Error> {
        let add = |info: PlanInfo, (key, value): &(&str, String)| info.with(key, value);
        let mut info = fields.iter().fold(PlanInfo::new(self.file_name()), add);
        info.names = names.to_vec();
        Ok(Output::public().write(path, |out| {
            veilpath_formats::write_plan(out, format, self.graph(), plan, &info)
        })?)
    }
}

/// Prefers a violation that is one whether or not the plan is a refined one.
fn first_violation(views: &Views, k: usize, plan: &Plan) -> Option<Violation> {
    [Stage::Refined, Stage::Planned]
        .into_iter()
        .find_map(|stage| check_paths(views, k, plan, stage).err())
}
