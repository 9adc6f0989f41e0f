//! Benchmarks, sweeps and their reports.
//!
//! Every solver runs as a child process under a [`Runner`], and every plan goes through the
//! checker. A suite ([`run_suite`]) takes the instances of an index, which [`generate`] draws, and
//! can time peers beside veilpath; [`refine_suite`] refines its plans.
//! A [`Sweep`] draws its instances from seeds, as the paper's experiments do; its results
//! are joined by [`merge`] and drawn by [`write_report`].

mod attempt;
mod contender;
mod error;
mod files;
mod instance;
mod journal;
mod process;
mod progress;
mod refiner;
mod report;
mod statistics;
mod suite;
mod sweep;
mod table;

pub use contender::{Contender, SearchSettings};
pub use error::BenchError;
pub use process::{Runner, measure};
pub use refiner::{RefineSettings, Refiner};
pub use report::write_report;
pub use suite::{
    RefineJob, Selection, SuiteOptions, SuiteOutcome, generate, refine_suite, run_suite, summarise,
};
pub use sweep::{Merged, Shard, Sweep, SweepOptions, SweepOutcome, merge, run_sweep};
