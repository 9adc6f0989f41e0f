//! The paths that hold space: those of the input plan, and those claimed since.

use veilpath_core::{Plan, Vertex};

use crate::refine::Input;
use crate::timeline::{Span, Timeline, stays};
use crate::{Interval, RefineError};

/// A claimed stay, in its vertex's linked list. Links are indices plus one.
struct Link {
    span: Span,
    next: u32,
}

/// The owner of every span here is a member.
pub(crate) struct Traffic<'a> {
    input: &'a Input<'a>,
    plan: &'a Plan,
    planned: Timeline,
    claims: Vec<Option<Vec<Vertex>>>,
    first_links: Vec<u32>,
    links: Vec<Link>,
    /// For each vertex, a bit for each period in which some path may conflict with standing there.
    busy: Vec<u64>,
    /// A period is two to this power steps long. The last one never ends.
    period_shift: u32,
}

impl<'a> Traffic<'a> {
    pub(crate) fn new(input: &'a Input<'a>) -> Result<Self, RefineError> {
        let (plan, vertices) = (input.plan, input.views.graph().vertex_count());
        let planned = Timeline::new(vertices, &input.clock, || {
            (0..)
                .zip(plan.paths())
                .map(|(owner, path)| stays(path).map(move |(v, steps)| (v, Span { steps, owner })))
        })?;
        let claims = vec![None; plan.paths().len()];
        let period_shift = (plan.makespan() / 64 + 1).next_power_of_two().ilog2();
        let mut busy = vec![0; vertices];
        let (views, group_of) = (input.views, |span: &Span| span.owner as usize / input.k);
        let same_sensor = |a: &Span, b: &Span| {
            views.is_uniform() || views.sensor_class(group_of(a)) == views.sensor_class(group_of(b))
        };
        for v in views.graph().vertices() {
            if v % 256 == 0 {
                input.clock.check()?;
            }
            for spans in planned.of(v).chunk_by(same_sensor) {
                let bits = spans.iter().fold(0, |bits, s| bits | periods(s.steps, period_shift));
                views.for_each_near(group_of(&spans[0]), v, |u| busy[u as usize] |= bits);
            }
        }
        let (first_links, links) = (vec![0; vertices], Vec::new());
        Ok(Self { input, plan, planned, claims, first_links, links, busy, period_shift })
    }

    /// A quick test that, if true, proves that nobody conflicts with standing on `v` in `window`.
    #[inline]
    pub(crate) fn is_quiet(&self, v: Vertex, window: Interval) -> bool {
        self.busy[v as usize] & periods(window, self.period_shift) == 0
    }

    pub(crate) fn claim_of(&self, member: usize) -> Option<&[Vertex]> {
        self.claims[member].as_deref()
    }

    /// The best path that `member` has so far.
    pub(crate) fn path(&self, member: usize) -> &[Vertex] {
        self.claim_of(member).unwrap_or(&self.plan.paths()[member])
    }

    pub(crate) fn cost(&self, member: usize) -> u32 {
        self.path(member).len() as u32 - 1
    }

    #[inline]
    pub(crate) fn planned(&self, v: Vertex, window: Interval) -> impl Iterator<Item = &Span> {
        self.planned.during(v, window)
    }

    #[inline]
    pub(crate) fn claimed(&self, v: Vertex, window: Interval) -> impl Iterator<Item = &Span> {
        let follow = |link: u32| self.links.get((link as usize).wrapping_sub(1));
        std::iter::successors(follow(self.first_links[v as usize]), move |link| follow(link.next))
            .map(|link| &link.span)
            .filter(move |span| span.steps.overlaps(window))
    }

    /// The members whose planned or claimed path leaves `from` at `step` for `to`.
    pub(crate) fn movers(&self, from: Vertex, to: Vertex, step: u32) -> impl Iterator<Item = u32> {
        let arrives = move |path: &[Vertex]| path.get(step as usize + 1) == Some(&to);
        let planned = self.planned(from, Interval::at(step)).map(|span| span.owner);
        let claimed = self.claimed(from, Interval::at(step)).map(|span| span.owner);
        planned
            .filter(move |&member| arrives(&self.plan.paths()[member as usize]))
            .chain(claimed.filter(move |&member| arrives(self.path(member as usize))))
    }

    /// Gives `member` a new path, and frees the one it claimed before.
    pub(crate) fn claim(&mut self, member: usize, path: Vec<Vertex>) {
        let owner = member as u32;
        for (v, _) in stays(&self.claims[member].take().unwrap_or_default()) {
            self.unlink(v, owner);
        }
        for (v, steps) in stays(&path) {
            let first = &mut self.first_links[v as usize];
            self.links.push(Link { span: Span { steps, owner }, next: *first });
            *first = self.links.len() as u32;
            let (group, bits) = (member / self.input.k, periods(steps, self.period_shift));
            self.input.views.for_each_near(group, v, |u| self.busy[u as usize] |= bits);
        }
        self.claims[member] = Some(path);
    }

    /// Removes one of the stays of `owner` on `v`.
    fn unlink(&mut self, v: Vertex, owner: u32) {
        let (mut before, mut at) = (None, self.first_links[v as usize] as usize - 1);
        while self.links[at].span.owner != owner {
            (before, at) = (Some(at), self.links[at].next as usize - 1);
        }
        let next = self.links[at].next;
        match before {
            Some(before) => self.links[before].next = next,
            None => self.first_links[v as usize] = next,
        }
    }

    pub(crate) fn into_plan(self) -> Plan {
        let paths = self.claims.into_iter().zip(self.plan.paths());
        Plan::new(paths.map(|(claim, planned)| claim.unwrap_or_else(|| planned.clone())).collect())
    }
}

/// A bit for each period that `steps` touches.
#[inline]
fn periods(steps: Interval, shift: u32) -> u64 {
    let [first, last] = [steps.from, steps.until].map(|step| (step >> shift).min(63));
    (u64::MAX << first) & (u64::MAX >> (63 - last))
}
