//! What an observer can notice about a member, from the groups and the typical trips.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use veilpath_core::{End, Member, Vertex};

use crate::Observer;
use crate::learner::{Example, Feature};
use crate::simulation::{SimulatedGroups, Simulation};

const ENDS: [End; 2] = [End::Start, End::Goal];

/// A count in steps of a half octave.
pub(crate) fn magnitude(count: usize) -> u16 {
    (2.0 * (count as f64 + 1.0).log2()) as u16
}

pub(crate) struct FeatureExtractor<'a> {
    simulation: &'a Simulation<'a>,
    /// How many typical trips start, and end, on each vertex.
    uses: [Vec<usize>; 2],
    /// A length that hardly any trip exceeds.
    longest: f64,
    /// Values of `familiarity`, which goes through the whole file.
    familiar: RefCell<FxHashMap<Member, [u16; 6]>>,
}

impl<'a> FeatureExtractor<'a> {
    pub(crate) fn new(simulation: &'a Simulation<'a>) -> Self {
        let vertices = simulation.views.graph().vertices();
        let uses = ENDS.map(|end| {
            let mut uses = vec![0; vertices.len()];
            simulation.listed.iter().for_each(|trip| uses[trip.end(end) as usize] += 1);
            uses
        });
        Self {
            simulation,
            uses,
            familiar: RefCell::default(),
            longest: vertices.map(|v| simulation.metric.length(0, v)).fold(1.0, f64::max),
        }
    }

    /// Each group of `run`, with the features that `observer` collects.
    pub(crate) fn examples(&self, run: &SimulatedGroups, observer: Observer) -> Vec<Example> {
        let features = |group: usize, index: usize| -> Vec<Feature> {
            let member = run.groups[group][index];
            let mut values = vec![index as u16];
            match observer {
                Observer::Spacing => self.spacing(run, group, member, &mut values),
                Observer::Uniform => {
                    self.spacing(run, group, member, &mut values);
                    self.crowding(group, member, &mut values);
                    self.shape(member, &mut values);
                }
                Observer::Crowding => self.crowding(group, member, &mut values),
                _ => {
                    self.crowding(group, member, &mut values);
                    self.shape(member, &mut values);
                    self.familiarity(member, &mut values);
                }
            }
            (0..).zip(values).collect()
        };
        let members = |group: usize| {
            (0..run.groups[group].len()).map(|index| features(group, index)).collect()
        };
        run.real
            .iter()
            .enumerate()
            .map(|(group, &real)| Example { members: members(group), real })
            .collect()
    }

    /// How much room each end takes up, and how sought-after that room is.
    fn crowding(&self, group: usize, member: Member, values: &mut Vec<u16>) {
        for (end, uses) in ENDS.into_iter().zip(&self.uses) {
            let (at, mut seen, mut nearby) = (member.end(end), 0, 0);
            self.simulation.views.for_each_seen(group, at, |v| {
                seen += 1;
                nearby += uses[v as usize];
            });
            values.extend([
                magnitude(seen * seen),
                magnitude(uses[at as usize]),
                magnitude(nearby),
            ]);
        }
    }

    /// How near each end is to members of its own group, and of others.
    fn spacing(&self, run: &SimulatedGroups, group: usize, member: Member, values: &mut Vec<u16>) {
        let close = self.simulation.views.square_radius().unwrap_or(1) + 2;
        for end in ENDS {
            let (mut nearest, mut crowd) = ([u32::MAX; 2], 0);
            for (other, members) in run.groups.iter().enumerate() {
                for them in members.iter().filter(|&&them| them != member) {
                    let gap = self.simulation.metric.chebyshev(member.end(end), them.end(end));
                    let nearest = &mut nearest[usize::from(other == group)];
                    *nearest = gap.min(*nearest);
                    crowd += u16::from(gap <= close);
                }
            }
            values.extend(nearest.map(|gap| gap.min(close + 5) as u16));
            values.push(crowd.min(5));
        }
    }

    /// The length of the trip, the walls at its ends, and the parts of the map that it joins.
    fn shape(&self, member: Member, values: &mut Vec<u16>) {
        let graph = self.simulation.views.graph();
        let (width, height) = graph.grid_size().unwrap_or((graph.vertex_count() as u32, 1));
        let strips = |v: Vertex, count: u32| {
            [graph.cell(v).x * count / width, graph.cell(v).y * count / height]
                .map(|strip| strip as u16)
        };
        let (from, to) = (strips(member.start, 4), strips(member.goal, 4));
        values.push(
            (16.0 * self.simulation.metric.length(member.start, member.goal) / self.longest) as u16,
        );
        values.extend([4 * from[0] + to[0], 4 * from[1] + to[1]]);
        for at in ENDS.map(|end| member.end(end)) {
            values.extend(strips(at, 10));
            values.push(graph.successors(at).len() as u16);
        }
    }

    /// How near the trip and its ends come to those in the file, either way round.
    fn familiarity(&self, member: Member, values: &mut Vec<u16>) {
        if let Some(known) = self.familiar.borrow().get(&member) {
            return values.extend(known);
        }
        let mut nearest = [u32::MAX; 6];
        for row in self.simulation.listed {
            let chebyshev = |u: Vertex, v: Vertex| self.simulation.metric.chebyshev(u, v);
            let (start, goal) =
                (chebyshev(member.start, row.start), chebyshev(member.goal, row.goal));
            let (back_start, back_goal) =
                (chebyshev(member.start, row.goal), chebyshev(member.goal, row.start));
            let gaps = [start, goal, start + goal, back_start, back_goal, back_start + back_goal];
            nearest = std::array::from_fn(|index| nearest[index].min(gaps[index]));
        }
        let nearness = nearest.map(|gap| magnitude(gap as usize));
        self.familiar.borrow_mut().insert(member, nearness);
        values.extend(nearness);
    }
}
