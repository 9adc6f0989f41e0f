//! The formats as a user meets them. Every fixture is drawn here, except in `samples`.

mod fixtures;
mod grids;
mod limits;
mod mutation;
mod plans;
mod properties;
mod roadmaps;
mod ros;
mod samples;
mod saved;
mod sensors;
mod stations;
mod trips;
