//! Reads the public data to show, from a run folder or from any solver's files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use veilpath::folder::PublicRun;
use veilpath::{
    Classes, Event, Graph, Member, Plan, RefineOptions, Refinement, Sensor, Setup, Site, Stage,
    Views, Zones,
};
use veilpath_formats::{Input, InvalidPlan, PlanFile, read_plan};
use veilpath_viewer::{Scene, within_shown_steps};

use crate::args::{MapArgs, RefineArgs, SetupArgs, count};
use crate::report;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "In place of DIR")]
#[command(mut_arg("map", |map| map.required(false)))]
#[command(mut_arg("k", |k| k.required(false).default_value("1")))]
pub struct PlanArgs {
    /// A LaCAM result, our JSON, a paths.txt or a libMultiRobotPlanning schedule
    #[arg(long, requires = "map")]
    plan: Option<PathBuf>,
    /// The starts and goals that the plan must have, in blocks of k rows [default: its own]
    #[arg(short, long, visible_alias = "scen", value_name = "GROUPS")]
    input: Option<PathBuf>,
    /// PLAN is a refined plan, in which the members of one group may meet. With a FILE, PLAN is
    /// the plan before refinement and FILE the plan after it
    #[arg(long, value_name = "FILE")]
    refined: Option<Option<PathBuf>>,
    /// Refine PLAN, and show the result and the zones too
    #[arg(long, conflicts_with = "refined")]
    refine: bool,
    /// The public seed of random zones
    #[arg(short, long, default_value_t = 0, requires = "refine")]
    seed: u64,
    #[command(flatten)]
    map: Option<MapArgs>,
    #[command(flatten)]
    setup: Option<SetupArgs>,
    #[command(flatten)]
    refinement: Option<RefineArgs>,
}

/// What a [`Scene`] borrows.
pub struct Loaded {
    pub views: Views,
    pub k: usize,
    title: String,
    members: Option<Vec<Member>>,
    classes: Option<Classes>,
    pub events: Option<Vec<Event>>,
    plan: PlanFile,
    stage: Stage,
    refined: Option<PlanFile>,
    /// The refinement of `plan`, worked out here.
    refinement: Option<Refinement>,
    notes: Vec<String>,
}

impl PlanArgs {
    pub fn load(&self, wants_zones: bool) -> Result<Loaded> {
        let (map, path) =
            self.map.as_ref().zip(self.plan.as_ref()).context("give -m and --plan")?;
        let is_idle = self.refinement.is_some() && !self.refine;
        ensure!(!is_idle, "--zones, --policy and --effort need --refine");
        let (site, groups) = map.open_with_trips(self.input.as_deref())?;
        let mut plan = read(path, site.graph())?;
        let refined = self.refined.iter().flatten().map(|path| read(path, site.graph())).next();
        let mut refined = refined.transpose()?;
        let (setup, paths) = (self.setup(&site, &plan)?, plan.member_count());

        let own = site.trips().filter(|own| setup.k == 1 || own.members().len() == paths);
        let (views, members) = match groups.as_ref().or(own) {
            Some(groups) => {
                let problem = setup.problem(&site, groups)?;
                [&mut plan]
                    .into_iter()
                    .chain(&mut refined)
                    .for_each(|it| it.arrange(problem.members()));
                (problem.views().clone(), Some(problem.members().to_vec()))
            }
            None => (setup.views(&site, setup.agents.unwrap_or(paths.div_ceil(setup.k)))?, None),
        };
        let (k, agents) = (setup.k, views.agent_count());
        ensure!(
            paths == agents * k,
            "{}: {paths} paths do not make {agents} groups of k = {k}; check -k and -N",
            path.display()
        );

        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let title = format!("{} on {}", name(path), name(&map.map));
        let stage = if self.refined == Some(None) { Stage::Refined } else { Stage::Planned };
        let (classes, events, refinement, notes) = (None, None, None, Vec::new());
        let mut loaded = Loaded {
            views,
            k,
            title,
            members,
            classes,
            events,
            plan,
            stage,
            refined,
            refinement,
            notes,
        };
        if self.refine {
            let given = self.refinement.as_ref().map(|args| args.options(self.seed, 0));
            let mut options = given.unwrap_or_default();
            (options.seed, options.keep_zones) = (self.seed, wants_zones);
            loaded.refine(&options);
        }
        Ok(loaded)
    }

    /// With no word on groups and views, k is what the plan's file states or else 1, and r is 0.
    fn setup(&self, site: &Site, plan: &PlanFile) -> Result<Setup> {
        let stated_k = plan.field("k").and_then(|text| count(text).ok());
        let mut setup = match &self.setup {
            Some(given) => given.setup(site)?,
            None => Setup::new(stated_k.unwrap_or(1), 0),
        };
        if let Some(k) = stated_k.filter(|&k| k != setup.k) {
            report::warn(format_args!("the plan says k={k}, but is shown with -k {}", setup.k));
        }
        setup.sensor.get_or_insert(Sensor::Square(0.0));
        Ok(setup)
    }
}

impl Loaded {
    /// Opens nothing outside `public/`, and takes nothing from the folder's name.
    pub fn from_folder(folder: &Path, wants_zones: bool) -> Result<Self> {
        let run = PublicRun::open(folder)?;
        let (problem, agents) = (&run.problem, run.problem.views().agent_count());
        let [plan, refined] = [run.plan_file(), run.path().join("refined.txt")]
            .map(|path| path.exists().then(|| read(&path, problem.graph())).transpose());
        let Some(plan) = plan? else {
            bail!(
                "{}: there is no plan.txt to show; veilpath solve makes one",
                run.path().display()
            )
        };
        let mut loaded = Self {
            views: problem.views().clone(),
            k: problem.k(),
            title: format!(
                "{} {agents} agent{}",
                if run.is_day { "A day of" } else { "Plan for" },
                if agents == 1 { "" } else { "s" }
            ),
            events: run.events()?,
            members: Some(problem.members().to_vec()),
            classes: run.classes.clone(),
            plan,
            stage: Stage::Planned,
            refined: refined?,
            refinement: None,
            notes: Vec::new(),
        };
        match &run.method {
            Some(method) if method.refined && wants_zones => {
                let mut options = method.refine_options()?;
                options.keep_zones = true;
                loaded.refine(&options);
            }
            Some(method) if !method.refined => {
                loaded.notes.push("The run ended before refinement did.".to_owned());
            }
            _ => {}
        }
        Ok(loaded)
    }

    /// Zones are shown only if they lead to the refined plan that is shown.
    fn refine(&mut self, options: &RefineOptions) {
        let attempt = || {
            let plan = self.plan.clone().into_plan()?;
            let refinement = veilpath_zones::refine(&self.views, self.k, &plan, options)?;
            ensure!(
                self.refined.is_none() || self.followed().as_ref() == Some(&refinement.plan),
                "refining the plan with the run's settings does not give its refined plan"
            );
            Ok(refinement)
        };
        match attempt() {
            Ok(refinement) => self.refinement = Some(refinement),
            Err(cause) => {
                report::warn(format_args!("there are no zones to show: {cause}"));
                self.notes.push(format!("There are no zones to show: {cause}."));
            }
        }
    }

    /// The plan that the agents follow, if it stays on the map.
    pub fn followed(&self) -> Option<Plan> {
        self.refined.as_ref().unwrap_or(&self.plan).clone().into_plan().ok()
    }

    pub fn scene(&self) -> Result<Scene<'_>> {
        let graph = self.views.graph();
        let scene = Scene::new(&self.views, self.k, self.plan.cells(graph), self.stage)?;
        let mut scene = with_flaw(scene, &self.plan).titled(&self.title);
        if let Some(file) = &self.refined {
            scene =
                with_flaw(scene.with_refined(file.cells(graph)).context("the refined plan")?, file);
        } else if let Some(refinement) = &self.refinement {
            scene = scene.with_refined(&refinement.plan)?;
        }
        if let Some(zones) = self.zones() {
            scene = scene.with_zones(zones)?;
        }
        if let Some(members) = &self.members {
            scene = scene.with_members(members)?;
        }
        if let Some(classes) = &self.classes {
            scene = scene.with_classes(classes)?;
        }
        if let Some(events) = &self.events {
            scene = scene.with_events(events)?;
        }
        for (group, name) in self.plan.names.iter().enumerate().filter(|_| self.k == 1) {
            scene = scene.with_name(group, name)?;
        }
        Ok(self.notes.iter().fold(scene, Scene::with_note))
    }

    fn zones(&self) -> Option<&Zones> {
        self.refinement.as_ref()?.zones.as_ref()
    }
}

fn read(path: &Path, graph: &Graph) -> Result<PlanFile> {
    let file = read_plan(&Input::path(path), graph)?;
    file.warnings.iter().for_each(report::warning);
    within_shown_steps(file.step_count()).with_context(|| path.display().to_string())?;
    match file.flaw() {
        Some(flaw) if flaw.step().is_none() => {
            bail!("{}: there is nothing to show: {flaw}", path.display())
        }
        _ => Ok(file),
    }
}

/// Adds what the reader found wrong with the file, and the paths cannot tell.
fn with_flaw<'a>(scene: Scene<'a>, file: &PlanFile) -> Scene<'a> {
    match file.flaw() {
        Some(InvalidPlan::OnWall { swapped, .. } | InvalidPlan::OffMap { swapped, .. }) => {
            match swapped {
                true => scene.with_note("With x and y swapped, every position would be free."),
                false => scene,
            }
        }
        Some(flaw) => scene.with_violation(flaw.step().unwrap_or(0), &flaw.to_string()),
        None => scene,
    }
}
