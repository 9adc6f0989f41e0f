//! One member's turn: a shorter path for it and, if need be, equally good ones for the members of
//! its group that are in the way.

use veilpath_core::Vertex;

use crate::RefineError;
use crate::sipp::{Query, Search};
use crate::space::Space;
use crate::timeline::stays;

/// The most members that one proposal may move out of the way.
const MAX_DISPLACED: usize = 4;

/// New paths for members of one group, to be taken all together or not at all.
#[derive(Default)]
pub(crate) struct Proposal {
    pub(crate) paths: Vec<(usize, Vec<Vertex>)>,
    /// The steps saved.
    pub(crate) gain: u32,
    /// Whether the member is proved to have no better path even if it ignores its group.
    pub(crate) optimal: bool,
    /// Whether the member would gain more if its group were out of the way.
    pub(crate) hindered: bool,
    pub(crate) work: u64,
}

pub(crate) fn propose(
    search: &mut Search,
    space: Space,
    member: usize,
    effort: u64,
) -> Result<Proposal, RefineError> {
    search.reset();
    let space = Space { lifted: &[member], ..space };
    let mut query = query_for(&space, member, effort);
    let mut proposal = Proposal { optimal: true, ..Proposal::default() };
    if query.limit == 0 {
        return Ok(proposal);
    }
    query.limit -= 1;
    let alone = search.run(&Space { apart: false, ..space }, query)?;
    proposal.optimal = alone.exact;
    match alone.path {
        Some(best) if space.apart && !in_the_way(&space, &best).is_empty() => {
            let apart = search.run(&space, query)?.path;
            proposal.hindered = apart.as_ref().is_none_or(|path| path.len() > best.len());
            proposal.paths.extend(apart.map(|path| (member, path)));
            if proposal.hindered {
                proposal.optimal = false;
                if let Some(paths) = displace(search, space, member, best, effort)? {
                    (proposal.paths, proposal.hindered) = (paths, false);
                }
            }
        }
        best => proposal.paths.extend(best.map(|path| (member, path))),
    }
    let saved = |(member, path): &(usize, Vec<_>)| space.traffic.path(*member).len() - path.len();
    proposal.gain = proposal.paths.iter().map(saved).sum::<usize>() as u32;
    proposal.work = search.work;
    Ok(proposal)
}

/// Asks for a path that is no worse than the member's present one.
fn query_for(space: &Space, member: usize, effort: u64) -> Query {
    let (path, limit) = (space.traffic.path(member), space.traffic.cost(member));
    Query { start: path[0], goal: path[limit as usize], limit, effort }
}

/// The members of the group that `path` meets, in order.
fn in_the_way(space: &Space, path: &[Vertex]) -> Vec<usize> {
    let mut members = Vec::new();
    for (v, steps) in stays(path) {
        space.for_each_sibling(v, steps, |span| members.push(span.owner as usize));
    }
    members.sort_unstable();
    members.dedup();
    members
}

type Paths = Vec<(usize, Vec<Vertex>)>;

/// Gives `member` the path `best`, and routes those it meets around it at no cost to any of them.
fn displace(
    search: &mut Search,
    space: Space,
    member: usize,
    best: Vec<Vertex>,
    effort: u64,
) -> Result<Option<Paths>, RefineError> {
    let mut lifted = in_the_way(&space, &best);
    if lifted.len() > MAX_DISPLACED {
        return Ok(None);
    }
    lifted.insert(0, member);
    let (mut paths, mut pending) = (vec![(member, best)], Vec::new());
    for &other in &lifted[1..] {
        pending.extend(stays(&paths[paths.len() - 1].1));
        pending.sort_unstable();
        let space = Space { lifted: &lifted, pending: &pending, ..space };
        match search.run(&space, query_for(&space, other, effort))?.path {
            Some(path) => paths.push((other, path)),
            None => return Ok(None),
        }
    }
    Ok(Some(paths))
}
