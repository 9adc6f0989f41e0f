//! LNS.
mod board;
mod improve;
mod repair;
pub(crate) use board::Board;
pub(crate) use improve::Improve;
pub(crate) use repair::Repair;
