//! The reservation table for any graph: conflict-free paths, indexed by vertex and time.
//!
//! A member reserves the vertex that it occupies, and *watches* the vertices where another would
//! see it or be seen. A watched vertex is closed to other fleets only, unless the member's
//! vertex excludes it.
//!
//! If following is forbidden, a member also watches one step before and after. The table tells
//! fleets apart but not groups, so in a fleet of several groups even siblings do not follow each
//! other.

use veilpath_core::{Problem, Vertex};

use crate::route::router::Path;

/// The end of a time range that has none.
pub(super) const FOREVER: u32 = u32::MAX;

/// The low bits of [`Segment::tag_sum`], which name the member that occupies the vertex.
const OCCUPANT_BITS: u64 = 0xffff;

/// Added to [`Segment::tag_sum`] for each unit of weight that excludes the vertex, so that it is
/// free for no fleet.
const EXCLUDED: u64 = OCCUPANT_BITS + 1;

/// Who watches a vertex, and who occupies it, from one step until the next segment begins.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub(super) from: u32,
    /// The summed weight of the members that watch the vertex.
    pub(super) weight: u32,
    /// The sum of weight × fleet tag over those members, plus 1 + the member on the vertex.
    pub(super) tag_sum: u64,
}

impl Segment {
    /// Whether the vertex is empty and watched by no fleet but the one with this tag.
    ///
    /// One multiplication decides it, however many members watch. Tags have 48 random bits, so
    /// a wrong answer has a chance of about 2^-48, and the checker would withhold the plan.
    #[inline]
    pub(super) fn is_free_for(self, tag: u64) -> bool {
        self.tag_sum == tag.wrapping_mul(u64::from(self.weight))
    }

    /// The member standing on the vertex.
    #[inline]
    pub(super) fn occupant(self) -> Option<usize> {
        ((self.tag_sum & OCCUPANT_BITS) as usize).checked_sub(1)
    }

    fn is_like(self, other: Self) -> bool {
        self.weight == other.weight && self.tag_sum == other.tag_sum
    }
}

/// One vertex's segments in order of time. It is free before the first, and the last never ends.
#[derive(Clone, Default)]
pub(super) struct Timeline(Vec<Segment>);

impl Timeline {
    #[inline]
    pub(super) fn segments(&self) -> &[Segment] {
        &self.0
    }

    /// The index of the first segment that begins after `step`.
    #[inline]
    pub(super) fn after(&self, step: u32) -> usize {
        self.0.partition_point(|segment| segment.from <= step)
    }

    /// The segment that ends where the one at `index` begins.
    #[inline]
    pub(super) fn before(&self, index: usize) -> Segment {
        self.0.get(index.wrapping_sub(1)).copied().unwrap_or_default()
    }

    fn during(&self, stay: Stay) -> impl Iterator<Item = &Segment> {
        self.0[self.after(stay.from).saturating_sub(1)..]
            .iter()
            .take_while(move |segment| segment.from < stay.until)
    }

    /// Adds to a range of time, wrapping, so that adding the negatives takes it away again.
    fn add(&mut self, from: u32, until: u32, weight: u32, tag_sum: u64) {
        let mut first = self.after(from);
        let mut outside = self.before(first);
        if first > 0 && outside.from == from {
            first -= 1;
        } else {
            self.0.insert(first, Segment { from, ..outside });
        }
        let mut end = first;
        while let Some(segment) = self.0.get_mut(end).filter(|segment| segment.from < until) {
            outside = *segment;
            segment.weight = segment.weight.wrapping_add(weight);
            segment.tag_sum = segment.tag_sum.wrapping_add(tag_sum);
            end += 1;
        }
        match self.0.get(end).filter(|next| next.from == until) {
            Some(next) if next.is_like(self.0[end - 1]) => drop(self.0.remove(end)),
            None if until != FOREVER => self.0.insert(end, Segment { from: until, ..outside }),
            _ => {}
        }
        if self.0[first].is_like(self.before(first)) {
            self.0.remove(first);
        }
    }
}

/// A vertex for the steps `from..until`.
#[derive(Clone, Copy)]
struct Stay {
    vertex: Vertex,
    from: u32,
    until: u32,
}

impl Stay {
    /// This stay with `steps` more at each end.
    fn widened(self, steps: u32) -> Self {
        let (from, until) = (self.from.saturating_sub(steps), self.until.saturating_add(steps));
        Self { from, until, ..self }
    }
}

fn stays(path: &[Vertex]) -> impl Iterator<Item = Stay> {
    path.chunk_by(|a, b| a == b).scan(0, |step, run| {
        let from = *step;
        *step += run.len() as u32;
        Some(Stay {
            vertex: run[0],
            from,
            until: if *step as usize == path.len() { FOREVER } else { *step },
        })
    })
}

/// The paths of some of the members. The caller keeps them free of conflicts.
pub(super) struct ReservationTable<'a> {
    problem: &'a Problem,
    /// A timeline for each vertex, for each kind of sensor that the member asking may carry.
    layers: Vec<Vec<Timeline>>,
    placed: Vec<Option<(Path, u32)>>,
    /// The number of groups in each fleet.
    fleet_sizes: Vec<usize>,
    /// Scratch: the ranges of time for which one path watches each vertex.
    watched: Vec<Stay>,
    /// Scratch: each vertex's latest entry in `watched`, stale unless that entry names it.
    latest: Vec<u32>,
}

impl<'a> ReservationTable<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (views, vertices) = (problem.views(), problem.graph().vertex_count());
        let mut fleet_sizes = vec![0; views.agent_count()];
        (0..views.agent_count()).for_each(|group| fleet_sizes[views.fleet(group)] += 1);
        Self {
            problem,
            fleet_sizes,
            layers: (0..problem.views().sensor_count())
                .map(|_| vec![Timeline::default(); vertices])
                .collect(),
            placed: vec![None; problem.members().len()],
            watched: Vec::new(),
            latest: vec![0; vertices],
        }
    }

    /// The timelines as `member` meets them, by vertex.
    pub(super) fn timelines(&self, member: usize) -> &[Timeline] {
        &self.layers[self.problem.views().sensor_index(self.problem.group_of(member))]
    }

    /// The tag of `member`'s fleet: a hash in the bits above [`OCCUPANT_BITS`].
    pub(super) fn tag(&self, member: usize) -> u64 {
        let fleet = self.problem.views().fleet(self.problem.group_of(member));
        fastrand::Rng::with_seed(fleet as u64).u64(..) & !OCCUPANT_BITS
    }

    pub(super) fn path(&self, member: usize) -> Option<&Path> {
        self.placed[member].as_ref().map(|(path, _)| path)
    }

    /// Enters the path of a member that has none. `weight` prices a conflict with it.
    pub(super) fn insert(&mut self, member: usize, path: Path, weight: u32) {
        debug_assert!(self.placed[member].is_none() && weight > 0);
        self.stamp(member, &path, i64::from(weight));
        self.placed[member] = Some((path, weight));
    }

    pub(super) fn remove(&mut self, member: usize) {
        if let Some((path, weight)) = self.placed[member].take() {
            self.stamp(member, &path, -i64::from(weight));
        }
    }

    /// Adds a path's reservations, or with a negative `weight` takes them away.
    fn stamp(&mut self, member: usize, path: &[Vertex], weight: i64) {
        let (views, group) = (self.problem.views(), self.problem.group_of(member));
        let tag_sum = self.tag(member).wrapping_mul(weight as u64);
        let occupant = ((member as i64 + 1) * weight.signum()) as u64;
        let margin = u32::from(views.forbids_following());
        let mates_margin = if self.fleet_sizes[views.fleet(group)] > 1 { margin } else { 0 };
        for (sensor, timelines) in self.layers.iter_mut().enumerate() {
            if views.square_radius() == Some(0) && margin == 0 {
                for stay in stays(path) {
                    timelines[stay.vertex as usize].add(
                        stay.from,
                        stay.until,
                        weight as u32,
                        tag_sum.wrapping_add(occupant),
                    );
                }
                continue;
            }
            self.watched.clear();
            for stay in stays(path) {
                timelines[stay.vertex as usize].add(stay.from, stay.until, 0, occupant);
                let mut exclude = |vertex: Vertex| {
                    let Stay { from, until, .. } = stay.widened(mates_margin);
                    let mark = EXCLUDED.wrapping_mul(weight as u64);
                    timelines[vertex as usize].add(from, until, 0, mark);
                };
                views.graph().for_each_excluded(stay.vertex, &mut exclude);
                if mates_margin > 0 {
                    exclude(stay.vertex);
                }
                views.for_each_in_contact(group, stay.vertex, sensor, |vertex| {
                    let latest = &mut self.latest[vertex as usize];
                    match self.watched.get_mut(*latest as usize) {
                        Some(open) if open.vertex == vertex && open.until == stay.from => {
                            open.until = stay.until
                        }
                        _ => {
                            *latest = self.watched.len() as u32;
                            self.watched.push(Stay { vertex, ..stay });
                        }
                    }
                });
            }
            for stay in self.watched.iter().map(|stay| stay.widened(margin)) {
                timelines[stay.vertex as usize].add(stay.from, stay.until, weight as u32, tag_sum);
            }
        }
    }

    /// The other members that `member` would conflict with on `path`, in the order it meets them.
    pub(super) fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        let (problem, timelines, tag) = (self.problem, self.timelines(member), self.tag(member));
        let (views, group) = (problem.views(), problem.group_of(member));
        let occupant_at = |v: Vertex, step: u32| {
            timelines[v as usize].before(timelines[v as usize].after(step)).occupant()
        };
        let mut met = Vec::new();
        for stay in stays(path).filter(|stay| stay.until as usize > first_step) {
            if met.len() >= enough {
                break;
            }
            let mut meet = |other: usize| {
                if other != member && !met.contains(&other) {
                    met.push(other);
                }
            };
            if let Some(step) = stay.from.checked_sub(1)
                && let Some(other) = occupant_at(stay.vertex, step)
                && occupant_at(path[step as usize], stay.from) == Some(other)
            {
                meet(other);
            }
            if timelines[stay.vertex as usize].during(stay).all(|segment| segment.is_free_for(tag))
            {
                continue;
            }
            views.for_each_near(group, stay.vertex, |v| {
                for other in
                    timelines[v as usize].during(stay).filter_map(|segment| segment.occupant())
                {
                    if views.conflict(group, stay.vertex, problem.group_of(other), v) {
                        meet(other);
                    }
                }
                let around = timelines[v as usize].during(stay.widened(1));
                for other in around.filter_map(|segment| segment.occupant()) {
                    if views.follows(group, stay.vertex, problem.group_of(other), v) {
                        meet(other);
                    }
                }
            });
        }
        met
    }
}
