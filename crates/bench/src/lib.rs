//! Benchmarks, sweeps and their reports.
