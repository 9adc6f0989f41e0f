//! The public planning problem: groups of members, with no mark of which are real.

use std::fmt;

use crate::limits::{MAX_MEMBERS, within};
use crate::{Graph, ModelError, Vertex, Views};

/// A start and a goal to be routed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    /// Where it stands at step 0.
    pub start: Vertex,
    /// Where it ends and stays for ever.
    pub goal: Vertex,
}

impl Member {
    /// The start or the goal.
    pub fn end(self, end: End) -> Vertex {
        match end {
            End::Start => self.start,
            End::Goal => self.goal,
        }
    }
}

/// One end of a trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Where it begins.
    Start,
    /// Where it finishes.
    Goal,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Start => "start",
            Self::Goal => "goal",
        })
    }
}

/// Why members make no problem. Members are numbered from 0, and no message names a place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// The members do not divide into one group of k for each agent.
    #[error(
        "{members} members do not make {agents} groups of k = {k}; agents and k must be at least 1"
    )]
    Shape {
        /// Members given.
        members: usize,
        /// Agents in the views.
        agents: usize,
        /// Members wanted in each group.
        k: usize,
    },
    /// A start or goal is no vertex of the map.
    #[error("the {1} of member {0} is not on the map")]
    OffMap(usize, End),
    /// No walk leads from this member's start to its goal.
    #[error("member {0} cannot reach its goal from its start, so no plan exists")]
    Unreachable(usize),
    /// Two members have the same start or the same goal.
    #[error("members {0} and {1} have the same {2}, so no plan exists")]
    Shared(usize, usize, End),
    /// The starts, or the goals, of two members of different fleets are in view.
    #[error("the {2}s of members {0} and {1} are in each other's view, so no plan exists")]
    InView(usize, usize, End),
    /// There are too many members.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The starts, or the goals, of two members [exclude](Graph::excludes) each other.
    #[error(
        "at the {2}s of members {0} and {1} vehicles could touch or share a mutex group, so no plan exists"
    )]
    TooClose(usize, usize, End),
}

/// Groups of k members on a map, with reachable goals and no conflict among starts or among goals.
#[derive(Clone, Debug)]
pub struct Problem {
    views: Views,
    k: usize,
    members: Vec<Member>,
}

impl Problem {
    /// Takes `members` in blocks of `k`, one block for each agent of `views`, and keeps their order.
    pub fn new(views: Views, k: usize, members: Vec<Member>) -> Result<Self, ProblemError> {
        let agents = views.agent_count();
        within("members", members.len(), MAX_MEMBERS)?;
        if members.is_empty() || agents.checked_mul(k) != Some(members.len()) {
            return Err(ProblemError::Shape { members: members.len(), agents, k });
        }
        let problem = Self { views, k, members };
        problem.separate(End::Start)?;
        problem.separate(End::Goal)?;
        match problem.members.iter().position(|m| !problem.graph().reaches(m.start, m.goal)) {
            Some(member) => Err(ProblemError::Unreachable(member)),
            None => Ok(problem),
        }
    }

    fn separate(&self, end: End) -> Result<(), ProblemError> {
        // Each vertex's member plus one; MAX_MEMBERS fits.
        let mut taken = vec![0u16; self.graph().vertex_count()];
        for (second, member) in self.members.iter().enumerate() {
            let (at, group) = (member.end(end), self.group_of(second));
            match taken.get(at as usize) {
                None => return Err(ProblemError::OffMap(second, end)),
                Some(&first @ 1..) => {
                    return Err(ProblemError::Shared(usize::from(first) - 1, second, end));
                }
                Some(0) => {}
            }
            let mut seen = None;
            self.views.for_each_near(group, at, |v| {
                let other = usize::from(taken[v as usize]).checked_sub(1);
                seen = seen
                    .or(other
                        .filter(|&other| self.views.conflict(group, at, self.group_of(other), v)));
            });
            if let Some(first) = seen {
                return Err(match self.graph().excludes(self.members[first].end(end), at) {
                    true => ProblemError::TooClose(first, second, end),
                    false => ProblemError::InView(first, second, end),
                });
            }
            taken[at as usize] = second as u16 + 1;
        }
        Ok(())
    }

    /// The conflict relation.
    #[inline]
    pub fn views(&self) -> &Views {
        &self.views
    }

    /// The map.
    #[inline]
    pub fn graph(&self) -> &Graph {
        self.views.graph()
    }

    /// The number of members in each group.
    #[inline]
    pub fn k(&self) -> usize {
        self.k
    }

    /// All members, group after group.
    #[inline]
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The group, which is also the agent, that `member` belongs to.
    #[inline]
    pub fn group_of(&self, member: usize) -> usize {
        member / self.k
    }

    /// The groups, in the agents' order.
    pub fn groups(&self) -> std::slice::Chunks<'_, Member> {
        self.members.chunks(self.k)
    }
}
