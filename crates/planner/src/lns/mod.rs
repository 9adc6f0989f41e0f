//! Large neighbourhood search: [`Repair`] finds a first plan, and [`Improve`] lowers its cost.
//!
//! **Source.** MAPF-LNS and MAPF-LNS2 (Li et al., IJCAI 2021 and AAAI 2022).
//!
//! **Objective.** The sum of costs.
//!
//! **Guarantees.** Anytime. Incomplete: it proves nothing, except by reaching the lower bound.
//!
//! **Departures.** Repair ejects the members in the way and weighs those often ejected, where
//! MAPF-LNS2 keeps conflicting paths and counts pairs. Improvement anneals, and its threads share
//! one plan.

mod board;
mod improve;
mod repair;
#[cfg(test)]
mod tests;

pub(crate) use board::Board;
pub(crate) use improve::Improve;
pub(crate) use repair::Repair;
