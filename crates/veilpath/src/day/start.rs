//! The vehicles at the start of a day, their groups, and the public layout.

use std::collections::HashMap;
use std::sync::Arc;

use rand::Rng as _;
use veilpath_core::{Argument, Classes, Graph, Member, Vertex, message};
use veilpath_privacy::{RotationError, SecretRng};
use veilpath_traffic::{Layout, LayoutError};

use super::DayOptions;
use crate::warnings::Reporter;
use crate::{Error, ErrorKind, Groups, Request, Trips, real_trips, rotations};

pub(super) struct Start {
    pub vehicles: Trips,
    pub groups: Groups,
    /// Each vehicle's group and start.
    pub seats: Vec<(usize, Vertex)>,
    pub layout: Arc<Layout>,
}

impl Start {
    /// Whether this row of the vehicles is past those that were asked for.
    pub fn leaves_out(&self, vehicle: usize) -> bool {
        (self.seats.len()..self.vehicles.rows().len()).contains(&vehicle)
    }

    pub fn new(
        request: &Request,
        options: &DayOptions,
        rng: &mut SecretRng,
        warnings: &mut Reporter,
    ) -> Result<Self, Error> {
        let mut request = request.clone();
        request.setup.no_following = !options.lockstep;
        let classes = rotations::classes_of(&request, None, warnings)?;
        let vehicles = match &request.trips {
            Some(trips) => trips.staying(),
            None => random_vehicles(&request, classes.as_ref(), options.solver.seed, rng)?,
        };
        let mut groups = match &classes {
            Some(classes) => hide(&request, &vehicles, classes)?,
            None => {
                let problem = request.setup.problem(&request.site, &vehicles)?;
                let real = vec![0; problem.members().len()];
                Groups::new(problem, real)
            }
        };
        let rows = &vehicles.rows()[..groups.real.len()];
        groups.names = rows.iter().map(|row| row.name.clone()).collect();
        let seat = |vehicle: usize| (groups.group(vehicle), rows[vehicle].member.start);
        let seats: Vec<_> = (0..rows.len()).map(seat).collect();

        let layout = Layout::new(groups.problem.clone(), classes, !options.no_shuffle).map_err(|fault| {
            let label = |v| request.site.graph().label(v);
            let cause = match fault {
                LayoutError::TooLarge(error) => return error.into(),
                LayoutError::Apart(u, v) => message![format!(
                    "the stations {} and {} are in one class, and no way leads from one to the other and back",
                    label(u),
                    label(v)
                )],
                LayoutError::NoRow(_) => message![
                    format!("a shuffle needs {} places in a row, ", request.setup.k),
                    "with lanes both ways and room for a vehicle on each, and a group can reach none; \
                     add such lanes, or give ",
                    Argument::NoShuffle
                ],
                _ => message![&fault],
            };
            Error::new(ErrorKind::Unsolvable, cause)
        })?;
        Ok(Self { vehicles, groups, seats, layout: Arc::new(layout) })
    }
}

/// Gives each vehicle the group that stands on all stations of its class.
fn hide(request: &Request, vehicles: &Trips, classes: &Classes) -> Result<Groups, Error> {
    let (views, trips) = real_trips::offer(request, vehicles)?;
    rotations::groups_of(&views, &trips, classes).map_err(|fault| {
        let (rows, cause) = match fault {
            RotationError::SameClass(a, b, _) => {
                ([a, b], "one class, which serves one vehicle at a time")
            }
            RotationError::Blocked(a, b, _) => {
                ([a, b], "two classes that have stations in each other's view")
            }
            _ => return rotations::explain(fault, &request.site, vehicles),
        };
        let error = Error::new(ErrorKind::Unsolvable, format!("the starts are in {cause}"));
        error
            .within(vehicles.locate(&rows))
            .advise("start one of them in another class")
            .caused_by(fault)
    })
}

/// The classes whose stations can all reach each other, by the part of the map that they lie in.
/// Without classes, each vertex is one.
pub(super) fn classes_by_part(
    graph: &Graph,
    classes: Option<&Classes>,
) -> HashMap<u32, Vec<Vec<Vertex>>> {
    let all: Vec<Vec<Vertex>> = match classes {
        Some(classes) => classes.all().iter().map(|class| class.vertices().collect()).collect(),
        None => graph.trip_ends().map(|v| vec![v]).collect(),
    };
    let mut parts = HashMap::<u32, Vec<_>>::new();
    for stations in all {
        let part = graph.component(stations[0]);
        if stations.iter().all(|&v| graph.component(v) == part) {
            parts.entry(part).or_default().push(stations);
        }
    }
    parts
}

/// The classes follow from the public `seed`, and the stations within them are secret.
fn random_vehicles(
    request: &Request,
    classes: Option<&Classes>,
    seed: u64,
    rng: &mut SecretRng,
) -> Result<Trips, Error> {
    let wanted = request.setup.agents.unwrap_or(1);
    let views = request.setup.views(&request.site, wanted)?;
    let parts = classes_by_part(views.graph(), classes).into_iter();
    let mut free = parts.max_by_key(|(part, classes)| (classes.len(), *part)).unwrap_or_default().1;
    fastrand::Rng::with_seed(!seed).shuffle(&mut free);

    let (mut holders, mut starts) = (HashMap::new(), Vec::new());
    for stations in free {
        let (vehicle, mut fits) = (starts.len(), true);
        for &u in stations.iter().take_while(|_| vehicle < wanted) {
            views.for_each_near(vehicle, u, |v| {
                fits &= holders.get(&v).is_none_or(|&other| !views.conflict(vehicle, u, other, v));
            });
        }
        if fits && vehicle < wanted {
            holders.extend(stations.iter().map(|&v| (v, vehicle)));
            let start = stations[rng.random_range(0..stations.len())];
            starts.push(Member { start, goal: start });
        }
    }
    if starts.len() < wanted {
        let cause = format!(
            "starts out of each other's view were found for only {} of {wanted} vehicles",
            starts.len()
        );
        let advice = if classes.is_some() {
            "each needs a class of its own, so give more classes or a smaller "
        } else {
            "give a smaller "
        };
        return Err(Error::input(cause).advise(message![advice, Argument::Agents]));
    }
    Ok(Trips::from_members(starts))
}
