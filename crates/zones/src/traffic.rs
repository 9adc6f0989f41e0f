//! The paths that hold space: those of the input plan, and those claimed since.

use veilpath_core::{Plan, Vertex};

use crate::input::Input;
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
    /// The same for the periods in which some path may be on the vertex itself.
    visited: Vec<u64>,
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
        let (mut busy, mut visited) = (vec![0; vertices], vec![0; vertices]);
        let (views, group_of) = (input.views, |span: &Span| span.owner as usize / input.k);
        let same_sensor = |a: &Span, b: &Span| {
            views.is_uniform() || views.sensor_index(group_of(a)) == views.sensor_index(group_of(b))
        };
        for v in views.graph().vertices() {
            if v % 256 == 0 {
                input.clock.check()?;
            }
            for spans in planned.of(v).chunk_by(same_sensor) {
                let bits = spans.iter().fold(0, |bits, s| bits | periods(s.steps, period_shift));
                visited[v as usize] |= bits;
                views.for_each_near(group_of(&spans[0]), v, |u| busy[u as usize] |= bits);
            }
        }
        let (first_links, links) = (vec![0; vertices], Vec::new());
        Ok(Self { input, plan, planned, claims, first_links, links, busy, visited, period_shift })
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

    /// Visits the stays on `v` that overlap `window`, each with whether it is claimed or planned.
    #[inline(always)]
    pub(crate) fn for_each_stay(&self, v: Vertex, window: Interval, visit: impl FnMut(Span, bool)) {
        if self.visited[v as usize] & periods(window, self.period_shift) != 0 {
            self.look_up_stays(v, window, visit);
        }
    }

    #[inline(never)]
    fn look_up_stays(&self, v: Vertex, window: Interval, mut visit: impl FnMut(Span, bool)) {
        for &span in self.planned.during(v, window) {
            visit(span, false);
        }
        let mut next = self.first_links[v as usize];
        while let Some(link) = self.links.get((next as usize).wrapping_sub(1)) {
            if link.span.steps.overlaps(window) {
                visit(link.span, true);
            }
            next = link.next;
        }
    }

    /// Whether a planned or claimed path of another group leaves `from` at `step` for `to`.
    pub(crate) fn others_move(&self, group: usize, from: Vertex, to: Vertex, step: u32) -> bool {
        let mut found = false;
        self.for_each_stay(from, Interval::at(step), |span, claimed| {
            let member = span.owner as usize;
            let path = if claimed { self.path(member) } else { &self.plan.paths()[member] };
            found |= path.get(step as usize + 1) == Some(&to) && member / self.input.k != group;
        });
        found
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
            self.visited[v as usize] |= bits;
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
