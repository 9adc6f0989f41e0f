//! One member's turn: a shorter path for it and, if need be, equally cheap new paths for the
//! siblings in its way.

use veilpath_core::Vertex;

use crate::error::RefineError;
use crate::sipp::{PathQuery, Sipp};
use crate::space::FreeSpace;
use crate::timeline::stays;
use crate::tuning::MAX_DISPLACED_MEMBERS;

/// New paths for members of one group, to be taken all together or not at all.
#[derive(Default)]
pub(crate) struct PathProposal {
    pub(crate) paths: Vec<(usize, Vec<Vertex>)>,
    /// The steps saved.
    pub(crate) gain: u32,
    /// Whether the member is proved to have no better path even if it ignores its siblings.
    pub(crate) optimal: bool,
    /// Whether the member would gain more if its siblings were out of the way.
    pub(crate) hindered: bool,
    pub(crate) work: u64,
}

/// Searches first as if the member had no siblings, and only takes them into account if that path
/// meets one.
pub(crate) fn propose(
    search: &mut Sipp,
    space: FreeSpace,
    member: usize,
    effort: u64,
) -> Result<PathProposal, RefineError> {
    search.reset();
    let space = FreeSpace { replaced: &[member], ..space };
    let mut query = query_for(&space, member, effort);
    let mut proposal = PathProposal { optimal: true, ..PathProposal::default() };
    if query.max_cost == 0 {
        return Ok(proposal);
    }
    query.max_cost -= 1;
    let alone = search.run(&FreeSpace { keeps_k: false, ..space }, query)?;
    proposal.optimal = alone.exact;
    match alone.path {
        Some(best) if space.keeps_k && !in_the_way(&space, &best).is_empty() => {
            let around = search.run(&space, query)?.path;
            proposal.hindered = around.as_ref().is_none_or(|path| path.len() > best.len());
            proposal.paths.extend(around.map(|path| (member, path)));
            if proposal.hindered {
                proposal.optimal = false;
                if let Some(paths) = displace(search, space, member, best, effort)? {
                    (proposal.paths, proposal.hindered) = (paths, false);
                }
            }
        }
        best => proposal.paths.extend(best.map(|path| (member, path))),
    }
    let saved = |(member, path): &(usize, Vec<_>)| space.table.path(*member).len() - path.len();
    proposal.gain = proposal.paths.iter().map(saved).sum::<usize>() as u32;
    proposal.work = search.work;
    Ok(proposal)
}

/// Asks for a path that is no worse than the member's present one.
fn query_for(space: &FreeSpace, member: usize, effort: u64) -> PathQuery {
    let (path, max_cost) = (space.table.path(member), space.table.cost(member));
    PathQuery { start: path[0], goal: path[max_cost as usize], max_cost, effort }
}

/// The siblings that `path` meets, in order.
fn in_the_way(space: &FreeSpace, path: &[Vertex]) -> Vec<usize> {
    let mut members = Vec::new();
    for (v, steps) in stays(path) {
        space.for_each_sibling(v, steps, |reservation| members.push(reservation.owner as usize));
    }
    members.sort_unstable();
    members.dedup();
    members
}

type NewPaths = Vec<(usize, Vec<Vertex>)>;

/// Gives `member` the path `best`, and routes those it meets around it at no cost to any of them.
fn displace(
    search: &mut Sipp,
    space: FreeSpace,
    member: usize,
    best: Vec<Vertex>,
    effort: u64,
) -> Result<Option<NewPaths>, RefineError> {
    let mut replaced = in_the_way(&space, &best);
    if replaced.len() > MAX_DISPLACED_MEMBERS {
        return Ok(None);
    }
    replaced.insert(0, member);
    let (mut paths, mut pending) = (vec![(member, best)], Vec::new());
    for &other in &replaced[1..] {
        pending.extend(stays(&paths[paths.len() - 1].1));
        pending.sort_unstable();
        let space = FreeSpace { replaced: &replaced, pending: &pending, ..space };
        match search.run(&space, query_for(&space, other, effort))?.path {
            Some(path) => paths.push((other, path)),
            None => return Ok(None),
        }
    }
    Ok(Some(paths))
}
