//! The reservation table: the paths of the input plan, and those claimed since.

use veilpath_core::{Plan, Vertex};

use crate::context::Context;
use crate::error::RefineError;
use crate::timeline::{Interval, Reservation, Timeline, stays};

/// A claimed stay, in its vertex's linked list. Links are indices plus one.
struct ClaimedStay {
    reservation: Reservation,
    next: u32,
}

/// The owner of every reservation here is a member.
pub(crate) struct ReservationTable<'a> {
    context: &'a Context<'a>,
    plan: &'a Plan,
    planned: Timeline,
    claims: Vec<Option<Vec<Vertex>>>,
    first_stays: Vec<u32>,
    claimed_stays: Vec<ClaimedStay>,
    /// For each vertex, a bit for each period in which some path may conflict with standing there.
    busy: Vec<u64>,
    /// The same for the periods in which some path may be on the vertex itself.
    visited: Vec<u64>,
    /// A period is two to this power steps long. The last one never ends.
    period_shift: u32,
}

impl<'a> ReservationTable<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Result<Self, RefineError> {
        let (plan, vertices) = (context.plan, context.views.graph().vertex_count());
        let planned = Timeline::new(vertices, &context.clock, || {
            (0..).zip(plan.paths()).map(|(owner, path)| {
                stays(path).map(move |(v, steps)| (v, Reservation { steps, owner }))
            })
        })?;
        let claims = vec![None; plan.paths().len()];
        let period_shift = (plan.makespan() / 64 + 1).next_power_of_two().ilog2();
        let (mut busy, mut visited) = (vec![0; vertices], vec![0; vertices]);
        let (views, group_of) =
            (context.views, |reservation: &Reservation| reservation.owner as usize / context.k);
        let same_sensor = |a: &Reservation, b: &Reservation| {
            views.is_uniform() || views.sensor_index(group_of(a)) == views.sensor_index(group_of(b))
        };
        for v in views.graph().vertices() {
            if v % 256 == 0 {
                context.clock.check()?;
            }
            for reservations in planned.of(v).chunk_by(same_sensor) {
                let bits =
                    reservations.iter().fold(0, |bits, s| bits | periods(s.steps, period_shift));
                visited[v as usize] |= bits;
                views.for_each_near(group_of(&reservations[0]), v, |u| busy[u as usize] |= bits);
            }
        }
        let (first_stays, claimed_stays) = (vec![0; vertices], Vec::new());
        Ok(Self {
            context,
            plan,
            planned,
            claims,
            first_stays,
            claimed_stays,
            busy,
            visited,
            period_shift,
        })
    }

    /// A quick filter. If it is true, nobody conflicts with standing on `v` during `window`.
    #[inline]
    pub(crate) fn is_surely_free(&self, v: Vertex, window: Interval) -> bool {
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
    pub(crate) fn for_each_stay(
        &self,
        v: Vertex,
        window: Interval,
        visit: impl FnMut(Reservation, bool),
    ) {
        if self.visited[v as usize] & periods(window, self.period_shift) != 0 {
            self.look_up_stays(v, window, visit);
        }
    }

    #[inline(never)]
    fn look_up_stays(&self, v: Vertex, window: Interval, mut visit: impl FnMut(Reservation, bool)) {
        for &reservation in self.planned.during(v, window) {
            visit(reservation, false);
        }
        let mut next = self.first_stays[v as usize];
        while let Some(stay) = self.claimed_stays.get((next as usize).wrapping_sub(1)) {
            if stay.reservation.steps.overlaps(window) {
                visit(stay.reservation, true);
            }
            next = stay.next;
        }
    }

    /// Whether a planned or claimed path of another group leaves `from` at `step` for `to`.
    pub(crate) fn others_move(&self, group: usize, from: Vertex, to: Vertex, step: u32) -> bool {
        let mut found = false;
        self.for_each_stay(from, Interval::at(step), |reservation, claimed| {
            let member = reservation.owner as usize;
            let path = if claimed { self.path(member) } else { &self.plan.paths()[member] };
            found |= path.get(step as usize + 1) == Some(&to) && member / self.context.k != group;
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
            let first = &mut self.first_stays[v as usize];
            self.claimed_stays
                .push(ClaimedStay { reservation: Reservation { steps, owner }, next: *first });
            *first = self.claimed_stays.len() as u32;
            let (group, bits) = (member / self.context.k, periods(steps, self.period_shift));
            self.visited[v as usize] |= bits;
            self.context.views.for_each_near(group, v, |u| self.busy[u as usize] |= bits);
        }
        self.claims[member] = Some(path);
    }

    /// Removes one of the stays of `owner` on `v`.
    fn unlink(&mut self, v: Vertex, owner: u32) {
        let (mut before, mut at) = (None, self.first_stays[v as usize] as usize - 1);
        while self.claimed_stays[at].reservation.owner != owner {
            (before, at) = (Some(at), self.claimed_stays[at].next as usize - 1);
        }
        let next = self.claimed_stays[at].next;
        match before {
            Some(before) => self.claimed_stays[before].next = next,
            None => self.first_stays[v as usize] = next,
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
