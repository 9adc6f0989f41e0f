//! The store, on real files.

mod locks;
mod output;
mod versions;
