//! Benchmarks, sweeps and their reports.
//!
//! Every solver runs as a child process under a [`Runner`], and every plan goes through the
//! checker. A suite ([`run_suite`]) takes fixed instances from an index, and can time peers beside
//! veilpath. A [`Sweep`] draws its instances from seeds, as the paper's experiments do; its results
//! are joined by [`merge`] and drawn by [`write_report`].

mod attempt;
mod contender;
mod error;
mod files;
mod instance;
mod journal;
mod process;
mod progress;
mod report;
mod statistics;
mod suite;
mod sweep;
mod table;

pub use contender::{Contender, SearchSettings};
pub use error::BenchError;
pub use process::{Runner, measure};
pub use report::write_report;
pub use suite::{Selection, SuiteOptions, SuiteOutcome, run_suite, summarise};
pub use sweep::{Merged, Shard, Sweep, SweepOptions, SweepOutcome, merge, run_sweep};
