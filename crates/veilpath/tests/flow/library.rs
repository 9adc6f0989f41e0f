//! What only a caller of the library can do.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use veilpath::folder::{Method, OwnMember, PrivatePath, PublicRun, RunFolder};
use veilpath::{ErrorKind, Plan, Request, Setup, Site, SolveOptions, Status, Trips};

use crate::workspace::Workspace;

fn request(space: &Workspace) -> Request {
    let site = Site::open(space.path("depot.map")).unwrap();
    let mut request = Request::new(site.clone(), Setup::new(2, 1));
    request.trips = Some(site.read_trips(space.path("depot.scen")).unwrap());
    (request.setup.agents, request.folder) = (Some(3), Some(space.path("run")));
    request
}

fn quick() -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.solver.first, options.solver.time_limit) = (true, Duration::from_secs(600));
    options
}

#[test]
fn rule_8_a_plugged_in_solvers_invalid_plan_is_never_written() {
    let space = Workspace::new();
    let error = veilpath::solve_with(&request(&space), &quick(), |problem, _| {
        Ok(Some(Plan::new(problem.members().iter().map(|it| vec![it.start, it.goal]).collect())))
    });
    assert_eq!(error.unwrap_err().kind(), ErrorKind::InvalidPlan);
    let error = veilpath::solve_with(&request(&space), &quick(), |_, _| Err("no licence".into()));
    assert!(error.unwrap_err().to_string().contains("no licence"));
    let solution = veilpath::solve_with(&request(&space), &quick(), |_, _| Ok(None)).unwrap();
    assert_eq!(solution.status, Status::GaveUp);
    let public: Vec<String> = space.files("run/public").into_keys().collect();
    assert_eq!(public, ["groups.scen", "map.map", "settings.json"]);
}

#[test]
fn without_time_to_refine_the_plan_itself_is_followed_and_that_is_recorded() {
    let (space, mut options) = (Workspace::new(), quick());
    options.solver.time_limit = Duration::ZERO;
    let solution = veilpath::solve_with(&request(&space), &options, |problem, _| {
        Ok(veilpath::plan(problem, &quick().solver)?.plan)
    });
    let solution = solution.unwrap();
    assert!(!solution.is_refined && solution.refined == solution.plan);
    assert!(solution.groups.warnings().iter().any(|warning| warning.contains("unrefined")));
    assert!(!PublicRun::open(space.path("run")).unwrap().method.unwrap().refined);
    space.assert_consistent("run", 3, 2);
}

#[test]
fn cancelling_keeps_the_best_plan_so_far() {
    let (space, mut options, flag) = (Workspace::new(), quick(), Arc::new(AtomicBool::new(false)));
    (options.solver.first, options.solver.cancel) = (false, Some(flag.clone()));
    options.solver.progress = Some(Arc::new(move |_| flag.store(true, Ordering::Relaxed)));
    assert_eq!(veilpath::solve(&request(&space), &options).unwrap().status, Status::Solved);
    space.assert_consistent("run", 3, 2);
}

#[test]
fn rule_7_debug_is_the_same_whatever_the_secret() {
    let space = Workspace::new();
    let debug = |trip: [(u32, u32); 2], seed: u64| {
        let mut request = request(&space);
        request.trips = Some(Trips::from_cells(&request.site, &[trip]).unwrap());
        request.insecure_seed = Some(seed);
        space.write("bad.csv", format!("start_x,start_y,goal_x,goal_y\n{seed},900,0,0\n"));
        let error = request.site.read_trips(space.path("bad.csv")).unwrap_err();
        format!("{request:?} {error:?} {:?}", OwnMember::new(0, seed as usize, None))
    };
    assert_eq!(debug([(0, 1), (30, 18)], 1), debug([(0, 5), (21, 12)], 2));

    let mut request = request(&space);
    let first = veilpath::dispatch(&request).unwrap();
    let file = || PrivatePath::open(PrivatePath::file(space.path("run"), 0)).unwrap();
    let (shown, member) = (format!("{first:?} {:?}", file()), file().member);
    let cell = |v| first.problem().graph().cell(v);
    let mocks = first.problem().groups().enumerate().map(|(at, it)| it[1 - first.real_member(at)]);
    let mocks: Vec<_> = mocks.map(|it| [it.start, it.goal].map(cell).map(|c| (c.x, c.y))).collect();
    std::fs::remove_dir_all(space.path("run/private")).unwrap();
    request.trips = Some(Trips::from_cells(&request.site, &mocks).unwrap());
    let second = veilpath::dispatch(&request).unwrap();
    assert_ne!(file().member, member);
    assert_eq!(format!("{second:?} {:?}", file()), shown);
}

#[test]
fn a_party_that_knows_one_member_writes_the_same_public_half_and_one_private_file() {
    let (space, options) = (Workspace::new(), quick());
    let solution = veilpath::solve(&request(&space), &options).unwrap();
    let (groups, plan) = (&solution.groups, solution.plan.as_ref().unwrap());
    let own = [OwnMember::new(1, groups.real_member(1), None)];
    let method = Method::new("auto", 0, &options.refine);
    let folder = RunFolder::open(space.path("agent"), Duration::ZERO).unwrap();
    let write = |refined| folder.write_plans(groups.problem(), [plan, refined], &method, &own);
    let empty = Plan::default();
    assert_eq!(write(&empty).unwrap_err().kind(), ErrorKind::InvalidPlan);
    write(solution.refined.as_ref().unwrap()).unwrap();
    let mut expected = space.files("run");
    expected.retain(|name, _| name.starts_with("public") || name.ends_with("agent-1.json"));
    assert_eq!(space.files("agent"), expected);
}
