//! How one time limit is shared between searching, refining and writing.
//!
//! A search uses all the time that it is given, so the time for what follows it is set aside
//! first. The figures were found by trial on two cores. A position is one member at one
//! step of the plan.

use std::time::Duration;

use veilpath_core::{Clock, Member, Plan, Problem};
use veilpath_formats::PlanFormat;
use veilpath_planner::SolverOptions;

/// Refining even a small plan needs this, which is set aside unless it is over a tenth of the limit.
const REFINE_AT_LEAST: Duration = Duration::from_millis(300);
/// What refining takes on top of that.
const REFINE_PER_POSITION: Duration = Duration::from_nanos(220);
/// How long refinement may take once the search has been cancelled, so that Ctrl-C feels prompt.
pub(crate) const REFINE_AFTER_CANCEL: Duration = Duration::from_millis(300);
/// Writing both plans and the private paths of a run folder.
const FOLDER_PER_POSITION: Duration = Duration::from_nanos(140);
/// Replacing one file of a run folder.
const FOLDER_PER_FILE: Duration = Duration::from_micros(100);
/// Checking a plan and writing it as plain lines.
const LINES_PER_POSITION: Duration = Duration::from_nanos(110);
/// Checking a plan and writing it as JSON or YAML.
const MARKUP_PER_POSITION: Duration = Duration::from_nanos(200);
/// The least that checking and writing takes, for a first plan that comes at the last moment.
const LATE_PLAN_PER_POSITION: Duration = Duration::from_nanos(100);
/// Starting the process and stopping the solver's threads, unless that is over a twentieth.
const PROCESS_OVERHEAD: Duration = Duration::from_millis(15);
/// How long to wait for another run that is writing to the same folder.
pub(crate) const FOLDER_LOCK_WAIT: Duration = Duration::from_secs(2);
/// Over thirty years, yet safe to add to the present.
const LONGEST_SECONDS: f64 = 1e9;

/// A time limit from a user's number, which may be infinite. `None` unless it is above 0.
pub fn time_limit(seconds: f64) -> Option<Duration> {
    (seconds > 0.0).then(|| Duration::from_secs_f64(seconds.min(LONGEST_SECONDS)))
}

/// Shortens a search so that its process can still write the plan in `format` and end in time.
pub fn reserve_for_plan_file(options: &mut SolverOptions, format: PlanFormat) {
    options.time_limit -= (options.time_limit / 20).min(PROCESS_OVERHEAD);
    options.reserve_per_position = match format {
        PlanFormat::Lacam | PlanFormat::Paths => LINES_PER_POSITION,
        _ => MARKUP_PER_POSITION,
    };
}

/// The planner's own reserve begins with its first plan, so this sets aside the least that any
/// plan of `problem` needs.
pub(crate) fn reserve_for_late_plan(options: &mut SolverOptions, problem: &Problem) {
    let graph = problem.graph();
    let steps = |member: &Member| {
        let (start, goal) = (graph.cell(member.start), graph.cell(member.goal));
        start.x.abs_diff(goal.x) + start.y.abs_diff(goal.y)
    };
    let longest = graph.grid_size().and_then(|_| problem.members().iter().map(steps).max());
    let positions = problem.members().len() as f64 * f64::from(longest.unwrap_or(0));
    let each = options.reserve_per_position.min(LATE_PLAN_PER_POSITION);
    options.time_limit = options.time_limit.saturating_sub(each.mul_f64(positions));
}

/// The time of one call of the whole flow.
pub(crate) struct Budget {
    clock: Clock,
    limit: Duration,
    write_per_position: Duration,
}

impl Budget {
    pub fn start(limit: Duration) -> Self {
        Self { clock: Clock::start(limit, None), limit, write_per_position: Duration::ZERO }
    }

    /// Sets aside the time to write a run folder: a file for each agent, and three public ones.
    pub fn reserve_for_folder(&mut self, agents: usize) {
        self.clock.reserve(FOLDER_PER_FILE * (agents as u32 + 3));
        self.write_per_position = FOLDER_PER_POSITION;
    }

    /// The `given` options with the time that is left for the search.
    pub fn for_search(&self, given: &SolverOptions) -> SolverOptions {
        let mut options = given.clone();
        options.time_limit =
            self.clock.left().saturating_sub((self.limit / 10).min(REFINE_AT_LEAST));
        options.reserve_per_position += REFINE_PER_POSITION + self.write_per_position;
        options
    }

    /// The time that is left to refine `plan`.
    pub fn for_refining(&self, plan: &Plan) -> Duration {
        let positions = plan.paths().len() as f64 * plan.makespan() as f64;
        self.clock.left().saturating_sub(self.write_per_position.mul_f64(positions))
    }
}
