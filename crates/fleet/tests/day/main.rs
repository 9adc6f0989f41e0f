//! Traffic and fleets together, judged by where the vehicles really are.

mod breaches;
mod replay;
mod schedules;
mod secrecy;
mod sites;
mod stops;
