//! The files that veilpath reads and writes.
