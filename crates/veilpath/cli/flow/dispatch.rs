//! `veilpath dispatch`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, ensure};
use serde_json::json;
use veilpath::folder::PublicRun;
use veilpath::{Classes, Groups, Mocks, Request, Views};

use super::destination::is_stdout;
use super::summary::{self, Search};
use crate::args::{MapArgs, SetupArgs, named};
use crate::report;

#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("k", |k| k.required(false).required_unless_present_any(["classes", "continue_from"])))]
pub struct Args {
    /// The real trips: a scenario or a CSV file [default: the map's own agents, or -N random trips]
    #[arg(short, long, visible_alias = "scen", alias = "trips", value_name = "TRIPS")]
    input: Option<PathBuf>,
    /// Take the first rows that fit together, and say how many were passed over
    #[arg(long)]
    skip_conflicting: bool,
    /// The run folder: public/ is for anyone, and each file of private/ for one agent
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
    #[command(flatten)]
    mocks: MockArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Mocks")]
struct MockArgs {
    /// Publish each trip with its rotations among the classes in this file, which also gives k
    #[arg(long, value_name = "CLASSES")]
    classes: Option<PathBuf>,
    /// Number the groups by their coordinates and not by the rows of -i, as --classes does
    #[arg(long)]
    sort_groups: bool,
    /// Who chooses them; with pool, the rows of -i are tasks, of which each agent is dealt k
    #[arg(long, default_value = "dispatcher", ignore_case = true)]
    #[arg(value_parser = named(Mocks::ALL, Mocks::name))]
    mocks: Mocks,
    /// Draw them as the past or typical trips in this file are drawn [default: uniformly]
    #[arg(long, value_name = "FILE")]
    mocks_like: Option<PathBuf>,
    /// Start every member where the round in this folder ended
    #[arg(long, value_name = "DIR")]
    continue_from: Option<PathBuf>,
    /// Repeat the secret draws, for experiments; anyone who tries the seed finds the real members
    #[arg(long, value_name = "SEED")]
    insecure_seed: Option<u64>,
}

impl Args {
    pub fn request(&self) -> Result<Request> {
        ensure!(!is_stdout(&self.output), "a run is a folder, so -o cannot be standard output");
        let (site, trips) = self.map.open_with_trips(self.input.as_deref())?;
        let mut request = Request::new(site.clone(), self.setup.setup(&site)?);
        (request.trips, request.skip_conflicting) = (trips, self.skip_conflicting);
        request.folder = Some(self.output.clone());
        request.classes = self.map.read_classes(&site, self.mocks.classes.as_deref())?;
        let earlier = self.mocks.continue_from.as_ref().map(PublicRun::open).transpose()?;
        let sizes =
            [request.classes.as_ref().map(Classes::k), earlier.as_ref().map(|it| it.problem.k())];
        request.setup.k = self.setup.k.or(sizes[0]).or(sizes[1]).unwrap_or(1);
        if let Some(folder) = &self.setup.views_from {
            let views = copied_views(&PublicRun::open(folder)?, earlier.as_ref(), &request)?;
            request.setup.copy_views(&site, &views)?;
        }
        (request.mocks, request.sort_groups) = (self.mocks.mocks, self.mocks.sort_groups);
        request.mocks_like = self.map.read_trips(&site, self.mocks.mocks_like.as_deref())?;
        request.continue_from.clone_from(&self.mocks.continue_from);
        request.insecure_seed = self.mocks.insecure_seed;
        request.on_typed_warning = Some(Arc::new(report::warning));
        Ok(request)
    }

    /// The lines about the fleets and the folder. `public` lists what its public half now holds.
    pub fn describe(&self, groups: &Groups, public: &str, private: &str) -> String {
        let reused = match groups.is_reused() {
            true => "Reused the groups that the folder already held\n",
            false => "",
        };
        let agents = 0..groups.problem().views().agent_count();
        let fleets = summary::fleets(agents.map(|agent| groups.fleet(agent)));
        format!(
            "{fleets}{reused}Wrote {}\n  \
             public/        {public}; may be handed to anyone\n  \
             private/       agent-<i>.json, {private}; keep secret",
            self.output.display()
        )
    }
}

/// The sensors and fleets of `source`, in the order of the request's agents. After a round with
/// sorted groups the rows may come in any order, so only their starts tell who is who.
fn copied_views(
    source: &PublicRun,
    earlier: Option<&PublicRun>,
    request: &Request,
) -> Result<Views> {
    let trips = request.trips.as_ref().or(request.site.trips());
    let Some((earlier, trips)) = earlier.filter(|it| it.is_sorted).zip(trips) else {
        return Ok(source.views_by_agent()?);
    };
    ensure!(
        fs::canonicalize(source.path())? == fs::canonicalize(earlier.path())?,
        "the groups of the earlier round are sorted, so only that round tells whose sensor and \
         fleet are whose; give --views-from the folder of --continue-from"
    );
    Ok(earlier.views_continued_by(trips)?)
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let groups = match veilpath::dispatch(&args.request()?) {
        Ok(groups) => groups,
        Err(error) => {
            if let Some(search) = Search::refused(&error).filter(|_| args.json) {
                summary::print_json(&search)?;
            }
            return Err(error.into());
        }
    };
    let problem = groups.problem();
    match args.json {
        true => report::print(json!({
            "status": "dispatched",
            "agents": problem.views().agent_count(),
            "k": problem.k(),
            "reused": groups.is_reused(),
        })),
        false => report::print(format_args!(
            "Dispatched: {}\n{}",
            summary::size_of(problem),
            args.describe(&groups, "the map and the groups", "each agent's own member")
        )),
    }?;
    Ok(ExitCode::SUCCESS)
}
