//! Errors and warnings are values, and each front end words them.

use std::error::Error;
use std::sync::{Arc, Mutex};

use veilpath::cause::{FormatError, StoreError, TripError};
use veilpath::folder::PrivatePath;
use veilpath::{Argument, Request, Setup, Site, Trips, WarningKind};

use crate::workspace::Workspace;

fn depot(space: &Workspace) -> Request {
    Request::new(Site::open(space.path("depot.map")).unwrap(), Setup::new(1, 1))
}

#[test]
fn a_rust_caller_is_told_of_fields_and_a_command_of_flags() {
    let space = Workspace::new();
    let mut request = depot(&space);
    (request.setup.agents, request.setup.sensor) = (Some(2), None);
    let error = veilpath::dispatch(&request).unwrap_err();
    assert!(error.message().arguments().eq([Argument::Radius, Argument::Sensor]));
    assert!(error.to_string().contains("give `Setup::sensor` (0 if"), "{error}");
    space.run(2, "dispatch -m depot.map -N 2 -k 1 -o run").says(&["give -r RADIUS (0 if"]);
}

#[test]
fn a_users_text_that_looks_like_an_argument_stays_text() {
    let space = Workspace::new();
    let error = Site::open(space.path("-r --units {radius}")).unwrap_err();
    assert_eq!(error.message().arguments().count(), 0);
    assert!(error.message().worded(|_, _| unreachable!()).contains("-r --units {radius}"));
}

#[test]
fn the_source_of_an_error_is_its_cause_as_a_value() {
    let space = Workspace::new();
    let mut request = depot(&space);
    space.write("bad.csv", "start_x,start_y,goal_x,goal_y\n0,1,0,5\n0,900,0,0\n");
    let error = request.site.read_trips(space.path("bad.csv")).unwrap_err();
    let cause: &FormatError = error.source().unwrap().downcast_ref().unwrap();
    assert_eq!(cause.line(), Some(3));
    assert!(!format!("{cause:?} {:?}", cause.message()).contains("900"));

    let error = PrivatePath::open(space.path("absent.json")).unwrap_err();
    let cause: &StoreError = error.source().unwrap().downcast_ref().unwrap();
    assert!(cause.source().unwrap().is::<std::io::Error>());

    request.trips = Some(Trips::from_cells(&request.site, &[[(0, 1), (0, 5)]; 2]).unwrap());
    let error = veilpath::dispatch(&request).unwrap_err();
    assert!(matches!(error.source().unwrap().downcast_ref(), Some(TripError::Shared(0, 1, _))));
    let ran = space.run(2, "dispatch -m absent.map -N 1 -k 1 -r 0 -o run");
    assert_eq!(ran.stderr.matches("os error").count(), 1, "{ran:?}");
}

#[test]
fn privacy_warnings_can_be_told_from_others() {
    let space = Workspace::new();
    let (mut request, heard) = (depot(&space), Arc::new(Mutex::new(Vec::new())));
    request.trips = Some(Trips::from_cells(&request.site, &[[(0, 1), (0, 5)]; 2]).unwrap());
    request.skip_conflicting = true;
    let listener = heard.clone();
    request.on_typed_warning = Some(Arc::new(move |it| listener.lock().unwrap().push(it.clone())));
    let groups = veilpath::dispatch(&request).unwrap();
    let kinds: Vec<_> =
        groups.typed_warnings().iter().map(|it| (it.kind(), it.is_privacy())).collect();
    assert_eq!(kinds, [(WarningKind::NoMocks, true), (WarningKind::Skipped, false)]);
    assert_eq!(*heard.lock().unwrap(), groups.typed_warnings());
    assert!(groups.typed_warnings().iter().map(ToString::to_string).eq(groups.warnings().to_vec()));
}
