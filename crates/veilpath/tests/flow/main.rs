//! `solve`, `dispatch`, `plan`, `refine` and `check`, run as users run them.

mod bad_input;
mod classes;
mod commands;
mod day;
mod day_input;
mod following;
mod leak_warnings;
mod library;
mod limits;
mod mocks;
mod privacy_rules;
mod published_once;
mod rotations;
mod site_files;
mod sites;
mod stored_formats;
mod vehicles;
mod wording;
mod workspace;
