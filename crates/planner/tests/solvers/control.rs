//! Repeatability, cancellation, deadlines and progress.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use veilpath_planner::{Progress, Solver, Status};

use crate::known::paper_example;
use crate::problems::crowd;
use crate::{first, options, run, soc};

#[test]
fn one_thread_and_first_repeat_exactly() {
    for &solver in Solver::ALL {
        let problem = if solver == Solver::Cbs { paper_example(0) } else { crowd() };
        let plan = |seed| {
            let mut options = first(solver);
            options.seed = seed;
            run(&problem, &options).plan.unwrap()
        };
        assert_eq!(plan(7), plan(7), "{solver:?}");
        if matches!(solver, Solver::Pibt | Solver::Lacam) {
            assert_ne!(plan(7), plan(8), "{solver:?}");
        }
    }
}

#[test]
fn a_search_that_is_cancelled_or_out_of_time_from_the_outset_has_no_plan() {
    for &solver in Solver::ALL {
        let (mut cancelled, mut late) = (options(solver), options(solver));
        cancelled.cancel = Some(Arc::new(AtomicBool::new(true)));
        late.time_limit = Duration::ZERO;
        for options in [cancelled, late] {
            assert_eq!(run(&crowd(), &options).status, Status::Timeout, "{solver:?}");
        }
    }
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    for &solver in Solver::ALL {
        let mut options = options(solver);
        options.time_limit = Duration::from_millis(20);
        let outcome = run(&crowd(), &options);
        assert!(!outcome.optimal && outcome.status != Status::Unsolvable, "{solver:?}");
    }
}

#[test]
fn anytime_solvers_report_ever_better_plans_and_keep_the_last_when_cancelled() {
    for solver in [Solver::Lacam, Solver::Lns, Solver::Auto] {
        let (cancel, reports) =
            (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(Vec::new())));
        let mut options = options(solver);
        options.cancel = Some(cancel.clone());
        let log = reports.clone();
        options.progress = Some(Arc::new(move |progress: Progress| {
            let mut log = log.lock().unwrap();
            log.push(progress);
            cancel.store(log.len() >= 2, Relaxed);
        }));
        let outcome = run(&crowd(), &options);
        let reports = reports.lock().unwrap();
        assert!(reports.len() >= 2, "{solver:?}");
        assert!(reports.is_sorted_by(|a, b| a.soc > b.soc && a.elapsed <= b.elapsed), "{solver:?}");
        assert_eq!(soc(&outcome), reports.last().map(|report| report.soc), "{solver:?}");
        assert_eq!(outcome.first_plan, Some(reports[0].elapsed));
        assert_eq!(outcome.soc_lower_bound, Some(reports[0].soc_lower_bound));
    }
}
