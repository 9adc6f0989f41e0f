//! The files that veilpath reads and writes.
//!
//! Every reader takes an [`Input`] and recognises the format by its content. Every writer takes
//! an [`std::io::Write`].
//!
//! ```
//! use veilpath_formats::{Input, MapOptions, TripOptions, read_map, read_plan, read_trips};
//!
//! let map = read_map(&Input::bytes("hall.map", b"...\n#.#\n"), &MapOptions::default())?;
//! let scenario = Input::bytes("hall.scen", b"version 1\n0 hall.map 3 2 0 0 1 1 2\n");
//! let trips = read_trips(&scenario, &map.graph, &TripOptions::default())?;
//! let result = Input::bytes("plan.txt", b"solution=\n0:(0,0),\n1:(1,0),\n2:(1,1),\n");
//! let plan = read_plan(&result, &map.graph)?.into_plan()?;
//! assert_eq!(plan.members(), trips.members());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod events;
mod fleet;
mod foreign;
mod input;
mod json;
pub mod limits;
mod map;
mod notes;
mod number;
mod place;
mod plan;
mod sensor;
mod stations;
mod table;
mod text;
mod trips;
mod units;
mod workbook;
mod yaml;

pub use error::FormatError;
pub use events::{EventWriter, read_events};
pub use fleet::{fleet_warnings, is_fleet_placeholder};
pub use input::Input;
pub use map::{Map, MapFormat, MapOptions, map_extension, read_map, write_map};
pub use notes::MapNotes;
pub use plan::{InvalidPlan, PlanFile, PlanFormat, PlanInfo, TraceWriter, read_plan, write_plan};
pub use sensor::{parse_sensor, read_sensor, read_view_table, sensor_text, write_view_table};
pub use stations::{ClassesFile, StationsFile, read_classes, read_stations, write_classes};
pub use trips::{
    Order, Orders, Trip, Trips, read_orders, read_trips, read_vehicles, runners_map, write_groups,
};
pub use units::{TripOptions, Units, with_notes};
