//! Whoever draws mocks for real trips is told of each leak that remains, and of no other.

use veilpath::{Mocks, Request, Setup, Site, Trips, WarningKind};

use crate::workspace::{DEPOT, Workspace};

const SIZE: (usize, usize) = (38, 23);

/// The trips from each of 19 places on the top row to each of 19 in the bottom aisle.
fn southbound() -> Vec<[u32; 4]> {
    (0..19 * 19).map(|index| [2 * (index % 19), 0, 2 * (index / 19), 21]).collect()
}

/// The kinds of warning that `rows` get, as real trips on the depot, after `change`.
fn kinds(space: &Workspace, rows: &[[u32; 4]], change: impl Fn(&mut Request)) -> Vec<WarningKind> {
    let site = Site::open(space.path("depot.map")).unwrap();
    let mut request = Request::new(site, Setup::new(3, 1));
    request.trips = Some(trips(&request.site, rows));
    change(&mut request);
    let groups = veilpath::dispatch(&request).unwrap();
    assert!(
        groups
            .typed_warnings()
            .iter()
            .all(|it| it.is_privacy() || it.kind() == WarningKind::MayClash)
    );
    groups.typed_warnings().iter().map(|warning| warning.kind()).collect()
}

fn trips(site: &Site, rows: &[[u32; 4]]) -> Trips {
    let cells: Vec<_> = rows.iter().map(|&[a, b, c, d]| [(a, b), (c, d)]).collect();
    Trips::from_cells(site, &cells).unwrap()
}

fn like_southbound(request: &mut Request) {
    request.mocks_like = Some(trips(&request.site, &southbound().repeat(2)));
}

#[test]
fn each_way_of_drawing_mocks_warns_of_its_own_leaks() {
    use WarningKind::{Habits, MayClash, PoolTasks, RepeatedTrips, Returns, UniformMocks, Unlike};
    let (space, out) = (Workspace::new(), [[4, 0, 30, 21]]);
    assert_eq!(kinds(&space, &out, |_| {}), [UniformMocks, RepeatedTrips, Habits]);
    let alone = kinds(&space, &out, |it| it.mocks = Mocks::Independent);
    assert_eq!(alone, [MayClash, UniformMocks, RepeatedTrips, Habits]);
    let first = |it: &mut Request| {
        like_southbound(it);
        it.folder = Some(space.path("first"));
    };
    assert_eq!(kinds(&space, &out, first), [RepeatedTrips, Habits]);
    let second = |it: &mut Request| {
        like_southbound(it);
        it.continue_from = Some(space.path("first"));
    };
    assert_eq!(kinds(&space, &[[30, 21, 4, 0]], second), [Returns]);
    assert_eq!(kinds(&space, &[[16, 9, 16, 9]], like_southbound), [Unlike, RepeatedTrips, Habits]);
    let pool = |it: &mut Request| (it.mocks, it.setup.agents) = (Mocks::Pool, Some(2));
    assert_eq!(kinds(&space, &southbound(), pool), [PoolTasks]);
}

#[test]
fn trips_that_hide_nothing_or_are_random_get_none_of_them() {
    let (space, out) = (Workspace::new(), [[4, 0, 30, 21]]);
    assert_eq!(kinds(&space, &out, |it| it.setup.k = 1), [WarningKind::NoMocks]);
    assert_eq!(kinds(&space, &out, |it| (it.trips, it.setup.agents) = (None, Some(6))), []);
}

#[test]
fn sorted_rows_are_reported_unless_the_groups_are_sorted() {
    let space = Workspace::new();
    let rows: Vec<_> = (0..10).map(|index| [4 * index, 0, 2 * (index * 7 % 19), 21]).collect();
    space.scenario("sorted.scen", SIZE, &rows);
    let dispatch = "dispatch -m depot.map -i sorted.scen -k 2 -r 1";
    let ran = space.run(0, &format!("{dispatch} -o rows"));
    ran.says(&["the rows are ordered by their starts", "use --sort-groups"]);
    space.run(0, &format!("{dispatch} -o rows")).says(&["ordered", "home dock"]);
    let next = "dispatch -m depot.map -k 2 -r 1 --continue-from rows --sort-groups -o next";
    space.run(2, next).says(&["sorting hides nothing", "from the first round on"]);
    let ran = space.run(0, &format!("{dispatch} --sort-groups -o sorted"));
    assert!(!ran.stderr.contains("ordered"), "{ran:?}");
}

#[test]
fn a_command_says_in_one_short_line_each_what_leaks_and_what_to_use() {
    let ran = Workspace::new().run(0, &format!("dispatch {DEPOT} -o run"));
    let ran = ran.says(&[
        "uniform",
        "--mocks-like",
        "repeated in another folder",
        "home dock",
        "ordered",
    ]);
    assert_eq!(ran.stderr.lines().count(), 4);
    assert!(ran.stderr.lines().all(|line| line.len() < 150 && line.contains("; use --")));
}
