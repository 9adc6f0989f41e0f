//! The formats as a user meets them. Every fixture is drawn here, except in `samples`.

mod fixtures;
mod grids;
mod keep_out;
mod layouts;
mod limits;
mod misreads;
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
mod workbooks;
