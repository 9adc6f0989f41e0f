//! The planning protocol between separate parties.
