//! Zones and refinement, judged against the paper's definitions and against brute force.

mod behaviour;
mod cases;
mod paths;
mod safety;
mod shared;

use veilpath_zones::{Extension, Policy, RefineOptions};

/// Options that return the zones too.
fn options(zones: Extension, policy: Policy) -> RefineOptions {
    let mut options = RefineOptions::default();
    (options.zones, options.policy, options.keep_zones) = (zones, policy, true);
    options
}

/// Every extension under every policy.
fn settings() -> impl Iterator<Item = RefineOptions> {
    Extension::ALL.iter().flat_map(|&zones| Policy::ALL.iter().map(move |&p| options(zones, p)))
}
