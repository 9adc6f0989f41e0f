//! Random real trips between classes, for trying a site out.

use rand::Rng;
use rand::seq::SliceRandom;
use veilpath_core::{Classes, End, Member, Vertex, Views};

use super::rotate::{RotationError, ensure_matching, is_drivable};
use crate::endpoints::EndOccupancy;
use crate::{SecretRng, Trip};

/// Orders of the classes that are tried before the agents are found not to fit.
const ATTEMPTS: usize = 50;

/// Draws a trip for each agent of `views` such that their groups of rotations fit together.
///
/// With `starts`, each agent starts on its entry. An agent stays within its class only if no other
/// is free. The groups are drawn first and the real members last, so neither the groups nor a
/// failure depend on those.
pub fn random_between_classes(
    views: &Views,
    classes: &Classes,
    starts: Option<&[Vertex]>,
    rng: &mut SecretRng,
) -> Result<Vec<Trip>, RotationError> {
    let wanted = views.agent_count();
    ensure_matching(views, starts.map_or(wanted, <[_]>::len), classes)?;
    let class_of = |(agent, &start)| {
        classes.find(start).map(|it| it.class).ok_or(RotationError::NoClass(agent, End::Start))
    };
    let given: Option<Vec<usize>> =
        starts.map(|starts| starts.iter().enumerate().map(class_of).collect()).transpose()?;
    let mut found = 0;
    for _ in 0..ATTEMPTS {
        let groups = draw_groups(views, classes, given.as_deref(), rng);
        found = found.max(groups.len());
        if found == wanted {
            let real = |(agent, group): (usize, &Vec<Member>)| {
                let standing =
                    starts.and_then(|at| group.iter().position(|it| it.start == at[agent]));
                Trip::from(group[standing.unwrap_or_else(|| rng.random_range(0..group.len()))])
            };
            return Ok(groups.iter().enumerate().map(real).collect());
        }
    }
    Err(RotationError::TooFewFit { found, wanted })
}

/// Gives the agents groups in turn, until one finds no free classes.
fn draw_groups(
    views: &Views,
    classes: &Classes,
    given: Option<&[usize]>,
    rng: &mut SecretRng,
) -> Vec<Vec<Member>> {
    let (all, k) = (classes.all(), classes.k());
    let [mut starts, mut goals] = [(); 2].map(|()| {
        let mut unused: Vec<usize> = (0..all.len()).collect();
        unused.shuffle(rng);
        (unused, EndOccupancy::new(views, views.agent_count() * k))
    });
    let mut groups = Vec::new();
    for agent in 0..views.agent_count() {
        let is_free = |placed: &EndOccupancy, class: usize| {
            all[class].vertices().all(|v| placed.admits(agent, v))
        };
        let origins = given.map_or(&starts.0[..], |given| &given[agent..=agent]);
        let mut origins = origins.iter().filter(|&&it| given.is_some() || is_free(&starts.1, it));
        let drawn = origins.find_map(|&from| {
            let others = goals.0.iter().copied().filter(|&to| to != from);
            others.chain([from]).filter(|&to| is_free(&goals.1, to)).find_map(|to| {
                let offset = rng.random_range(usize::from(to == from && k > 1)..k);
                let [start, goal] = [(from, 0), (to, offset)].map(|(c, s)| &all[c].stations[s]);
                let group = classes.rotations(Member { start: start.vertex, goal: goal.vertex })?;
                is_drivable(views, &group).then_some((from, to, group))
            })
        });
        let Some((from, to, group)) = drawn else { break };
        for ((unused, placed), class) in [(&mut starts, from), (&mut goals, to)] {
            unused.retain(|&other| other != class);
            all[class].vertices().for_each(|vertex| placed.insert(agent, vertex));
        }
        groups.push(group);
    }
    groups
}
