//! A plan as a self-contained web page, or one step of it as an SVG.
//!
//! A [`Scene`] holds public data only, until [`Scene::reveal`] names a real member. The same scene
//! always gives the same bytes.
//!
//! ```
//! use std::sync::Arc;
//! use veilpath_core::{Graph, Plan, Stage, Views};
//! use veilpath_viewer::{Scene, SvgOptions};
//!
//! let views = Views::square(Arc::new(Graph::from_ascii("... ...")?), 1, 1)?;
//! let plan = Plan::new(vec![vec![0, 1, 2], vec![5, 4, 3]]);
//! let scene = Scene::new(&views, 2, &plan, Stage::Planned)?.titled("Hall");
//! assert!(scene.html().starts_with("<!doctype html>"));
//! assert!(scene.svg(1, &SvgOptions::default())?.starts_with("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod faults;
mod layout;
mod markup;
mod page;
mod payload;
mod projection;
mod scene;
mod sensing;
mod svg;
mod track;
mod zone_frames;

pub use error::ViewError;
pub use scene::Scene;
pub use svg::SvgOptions;
pub use track::{Paths, within_shown_steps};
