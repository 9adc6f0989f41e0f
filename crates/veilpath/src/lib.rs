//! Privacy-preserving multi-agent path finding.
//!
//! Each agent hides its real trip among k - 1 mocks. All members are planned together, so that no
//! two collide and members of different groups never see each other. Each agent then follows its
//! real member's path, and nobody else learns which one that is.
//!
//! | Function | From | To | Sees secrets |
//! |---|---|---|---|
//! | [`form_classes`] | stations, past trips | classes, from which mocks follow | the past trips |
//! | [`solve()`] | real trips | all of the below, and each agent's path | yes |
//! | [`run`] | vehicles, orders | a whole day, with late vehicles | yes |
//! | [`dispatch()`] | real trips | groups | yes |
//! | [`plan()`] | groups | a plan | no |
//! | [`refine()`] | a plan | a shorter plan | no |
//! | [`check()`] | a plan | its first violation | no |
//! | [`audit()`] | a run's public folder | what it proves, and what not | no |
//!
//! [`solve_with`] runs the same flow around someone else's solver.
//!
//! ```
//! use veilpath::{Graph, Request, Setup, Site, SolveOptions, Status};
//!
//! // `Site::open` reads a map from a file.
//! let site = Site::new(Graph::grid(16, 16, &[true; 256])?);
//! let mut setup = Setup::new(3, 1);
//! setup.agents = Some(2);
//! let mut options = SolveOptions::default();
//! options.solver.first = true;
//!
//! let solution = veilpath::solve(&Request::new(site, setup), &options)?;
//! assert_eq!(solution.status, Status::Solved);
//! assert_eq!(solution.refined.unwrap().paths().len(), 6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
#[doc(hidden)]
pub mod budget;
mod classes;
mod day;
mod dispatch;
mod error;
pub mod folder;
mod groups;
mod mocks;
mod plan_file;
mod previous;
mod real_trips;
mod request;
mod rotations;
mod setup;
mod site;
mod solve;
mod steps;
mod trips;
mod warnings;

pub use audit::{AuditOptions, audit, audit_runs};
pub use classes::{Classification, assess_classes, form_classes};
pub use day::{Day, DayOptions, DayProgressFn, DayStatus, run};
pub use dispatch::dispatch;
pub use error::{Error, ErrorKind};
pub use groups::Groups;
pub use plan_file::PlanFile;
pub use request::{Mocks, Request};
pub use setup::Setup;
pub use site::Site;
pub use solve::{Solution, SolveOptions, solve, solve_with};
pub use steps::{check, plan, refine};
pub use trips::Trips;
pub use warnings::{TypedWarningFn, WarningFn};

pub use veilpath_core::{
    AgentProfile, Argument, Cell, Class, ClassError, Classes, End, Event, EventKind, Frame, Graph,
    Member, Message, ModelError, Place, Plan, Problem, ProblemError, Sensor, Stage, Station,
    StationIndex, Vertex, Views, Violation, Warning, WarningKind,
};
pub use veilpath_fleet::{Delays, Tally};
pub use veilpath_formats::{
    ClassesFile, MapOptions, Order, Orders, PlanFormat, StationsFile, TripOptions, Units,
};
pub use veilpath_planner::{Outcome, Progress, Solver, SolverOptions, Status};
pub use veilpath_privacy::{
    AcrossRuns, Approach, Audit, Candidates, ClassOptions, ClassReport, ClassSummary, DayOrders,
    Fewest, LeftOut, LeftOutCause, Likeness, Overlap, Recurrence, Rotations,
};
pub use veilpath_viewer::{Paths, Scene, SvgOptions, ViewError};
pub use veilpath_zones::{
    Extension, Interval, Policy, RefineOptions, Refinement, Shortfall, Zones,
};

/// What the `source()` of an [`Error`] can be, besides [`ModelError`], [`ProblemError`],
/// [`Violation`] and the error of a solver that was plugged in.
pub mod cause {
    pub use veilpath_formats::{FormatError, InvalidPlan};
    pub use veilpath_planner::SolveError;
    pub use veilpath_privacy::{FormError, MockError, NoEntropy, RotationError, TripError};
    pub use veilpath_store::{ContentError, StoreError};
    pub use veilpath_zones::RefineError;
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
