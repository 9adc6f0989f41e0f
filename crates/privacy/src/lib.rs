//! The secret side of the flow: real trips, and the mocks that hide them.
//!
//! ```
//! use std::sync::Arc;
//! use veilpath_core::{Graph, Views};
//! use veilpath_privacy::{RealTrips, SecretRng, TripDistribution, dispatch};
//!
//! let graph = Arc::new(Graph::grid(16, 16, &[true; 256])?);
//! let (mut rng, uniform) = (SecretRng::from_os()?, TripDistribution::uniform());
//! let trips = RealTrips::random(Views::square(graph, 4, 1)?, &uniform, &mut rng)?;
//! let groups = dispatch(&trips, 3, &uniform, &mut rng)?;
//! let first = groups.problem().groups().next().unwrap();
//! assert_eq!(first[groups.real_member(0)], trips.trips()[0].reveal());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dispatch;
mod distribution;
mod error;
mod floor;
mod placement;
mod real;
mod secret;

pub use dispatch::{Dispatch, dispatch};
pub use distribution::TripDistribution;
pub use error::{MockError, TripError, Warning};
pub use real::RealTrips;
pub use secret::{NoEntropy, SecretRng, Trip};
