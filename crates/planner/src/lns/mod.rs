//! Large neighbourhood search: [`Repair`] finds a first plan, and [`Improve`] lowers its cost.
//!
//! **Source.** MAPF-LNS and MAPF-LNS2 (Li et al., IJCAI 2021 and AAAI 2022).
//!
//! **Objective.** The sum of costs.
//!
//! **Guarantees.** Anytime. Incomplete: it proves nothing, except by reaching the lower bound.
//!
//! **Departures.** Repair ejects the members in the way and weighs those often ejected, where
//! MAPF-LNS2 keeps conflicting paths and counts colliding pairs. Improvement accepts worse plans by
//! simulated annealing, and its threads share one plan.

mod improve;
mod repair;
mod shared_plan;
#[cfg(test)]
mod tests;

pub(crate) use improve::Improve;
pub(crate) use repair::Repair;
pub(crate) use shared_plan::SharedPlan;
