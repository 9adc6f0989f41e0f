//! The groups of several runs, and which of them an observer takes for one agent's.

use rustc_hash::FxHashMap;
use veilpath_core::{End, Graph, Member, Problem, Vertex};

use super::recurrence::Overlap;
use crate::audit::order::is_sorted;

/// A published group, as one of a series.
pub(super) struct Group<'a> {
    pub run: usize,
    pub number: usize,
    pub members: &'a [Member],
    /// Equal for groups that the observer takes for one agent's.
    pub agent: usize,
    /// Whether it starts exactly where a group of an earlier run ended.
    pub continues: bool,
    /// Whether a group of a later run starts exactly where it ends.
    pub is_continued: bool,
}

impl Group<'_> {
    /// Its starts or its goals, sorted.
    pub fn ends(&self, end: End) -> Vec<Vertex> {
        let mut ends: Vec<Vertex> = self.members.iter().map(|member| member.end(end)).collect();
        ends.sort_unstable();
        ends
    }

    pub fn overlap(&self, later: &Self, shared: String) -> Overlap {
        Overlap { runs: [self.run, later.run], groups: [self.number, later.number], shared }
    }
}

/// The groups of each run, linked from run to run.
pub(super) struct History<'a> {
    pub graph: &'a Graph,
    pub runs: Vec<Vec<Group<'a>>>,
    /// Whether each group can be followed from run to run, by its number or by its chain.
    pub is_linked: bool,
}

impl<'a> History<'a> {
    /// A group belongs to the agent whose goals it starts on, or else to the one with its number.
    pub fn new(problems: &[&'a Problem]) -> Self {
        let has_numbers = numbers_name_agents(problems);
        let (mut runs, mut agents) = (Vec::<Vec<Group>>::new(), 0);
        // The run and the number of the group that waits on each set of goals.
        let mut waiting = FxHashMap::<Vec<Vertex>, (usize, usize)>::default();
        for (run, problem) in problems.iter().enumerate() {
            let new = |(number, members)| Group {
                run,
                number,
                members,
                agent: 0,
                continues: false,
                is_continued: false,
            };
            let mut groups: Vec<Group> = problem.groups().enumerate().map(new).collect();
            for group in &mut groups {
                if let Some((run, number)) = waiting.remove(&group.ends(End::Start)) {
                    (group.agent, group.continues) = (runs[run][number].agent, true);
                    runs[run][number].is_continued = true;
                }
            }
            for group in groups.iter_mut().filter(|group| !group.continues) {
                let last = runs.last().and_then(|before| before.get(group.number));
                let last = last.filter(|last| has_numbers && !last.is_continued);
                agents += usize::from(last.is_none());
                group.agent = last.map_or(agents, |last| last.agent);
            }
            waiting.extend(groups.iter().map(|group| (group.ends(End::Goal), (run, group.number))));
            runs.push(groups);
        }
        let is_linked = has_numbers || runs[1..].iter().flatten().all(|group| group.continues);
        Self { graph: problems[0].graph(), runs, is_linked }
    }

    pub fn groups(&self) -> impl Iterator<Item = &Group<'a>> + Clone {
        self.runs.iter().flatten()
    }

    /// The chance that two places drawn uniformly are the same, which no other draw falls below.
    pub fn least_match(&self) -> f64 {
        1.0 / self.graph.vertex_count() as f64
    }
}

/// Groups that are sorted by coordinates have numbers that name no agent. A few can be in order by
/// luck, so it takes more than three pairs of neighbours in order to believe it.
fn numbers_name_agents(runs: &[&Problem]) -> bool {
    let neighbours: usize = runs.iter().map(|run| run.views().agent_count() - 1).sum();
    neighbours <= 3 || !runs.iter().all(|run| is_sorted(run))
}
