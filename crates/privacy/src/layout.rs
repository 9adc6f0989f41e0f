//! Members placed without conflict, and a Markov chain that redraws them one at a time.
//!
//! Placing members in turn favours the early ones, which choose from an emptier map. The chain
//! forgets the order: it converges to independent draws, on condition that all of them fit.

use rand::Rng;
use veilpath_core::{End, Member, Views};

use crate::SecretRng;
use crate::balance::Weights;
use crate::floor::Floors;
use crate::supply::{Demand, Supply};

/// Draws for an empty seat before the others are stirred to make room.
const TRIES: usize = 48;
/// Vertices looked at, without a seat being filled, before filling gives up.
const PATIENCE: usize = 8_000_000;
/// Vertices looked at in one call of `fill` or `mix`, beyond a fixed amount for each member.
const EFFORT: usize = 100_000_000;
/// How often `mix` moves the average member, in each of its two halves.
const MOVES: usize = 8;
const MAX_SWEEPS: usize = 1_000;

/// A place in a group.
#[derive(Clone, Copy)]
pub(crate) struct Seat {
    pub(crate) group: usize,
    pub(crate) demand: Demand,
    pub(crate) member: Option<Member>,
    /// Whether the member is a real trip, which never moves.
    pub(crate) is_pinned: bool,
}

impl Seat {
    pub(crate) fn empty(group: usize, demand: Demand) -> Self {
        Self { group, demand, member: None, is_pinned: false }
    }
}

pub(crate) struct Layout<'a> {
    floors: Floors<'a>,
    seats: Vec<Seat>,
}

impl<'a> Layout<'a> {
    /// The members already in `seats` must not conflict.
    pub(crate) fn new(views: &'a Views, seats: Vec<Seat>) -> Self {
        let mut floors = Floors::new(views, seats.len());
        for seat in &seats {
            seat.member.inspect(|&member| floors.put(seat.group, member));
        }
        Self { floors, seats }
    }

    pub(crate) fn seats(&self) -> &[Seat] {
        &self.seats
    }

    pub(crate) fn placed(&self) -> usize {
        self.seats.iter().filter(|seat| seat.member.is_some()).count()
    }

    /// About how many vertices one sweep looks at.
    pub(crate) fn sweep_cost(&self) -> usize {
        3 * self.seats.len() * self.floors.0[0].test_cost()
    }

    /// Estimates the share of fresh draws that would find their place taken.
    pub(crate) fn blocked_share(
        &self,
        probes: usize,
        supply: &mut Supply,
        rng: &mut SecretRng,
    ) -> f64 {
        let is_blocked = |seat: &&Seat| {
            let [starts, goals] = &self.floors.0;
            supply.draw(seat.demand, rng).is_some_and(|member| {
                !goals.admits(seat.group, member.goal)
                    || (seat.demand.start.is_none() && !starts.admits(seat.group, member.start))
            })
        };
        let probes = probes.max(self.seats.len());
        self.seats.iter().cycle().take(probes).filter(is_blocked).count() as f64 / probes as f64
    }

    /// Fills the empty seats, and says whether it found room for all.
    pub(crate) fn fill(&mut self, supply: &mut Supply, rng: &mut SecretRng) -> bool {
        let (mut spent, mut last_progress) = (0, 0);
        while spent < EFFORT + 50 * self.sweep_cost() && spent - last_progress < PATIENCE {
            let mut empty = 0;
            for index in 0..self.seats.len() {
                let seat = self.seats[index];
                if seat.member.is_some() {
                    continue;
                }
                self.seats[index].member = self.find_room(seat, supply, rng);
                match self.seats[index].member {
                    Some(member) => {
                        self.floors.put(seat.group, member);
                        last_progress = spent;
                    }
                    None => empty += 1,
                }
            }
            if empty == 0 {
                return true;
            }
            self.sweep(supply, &Weights::EVEN, rng);
            spent += self.sweep_cost() + empty * TRIES * self.floors.0[0].test_cost();
        }
        false
    }

    fn find_room(&self, seat: Seat, supply: &mut Supply, rng: &mut SecretRng) -> Option<Member> {
        let [starts, goals] = &self.floors.0;
        let mut with_start: Option<Member> = None;
        for _ in 0..TRIES {
            let drawn = match with_start {
                Some(member) => supply.vary(member, End::Goal, rng),
                None => {
                    supply.draw(seat.demand, rng).filter(|m| starts.admits(seat.group, m.start))
                }
            };
            match drawn {
                Some(member) if goals.admits(seat.group, member.goal) => return drawn,
                Some(_) if supply.has_free_ends(seat.demand) => with_start = drawn,
                _ => {}
            }
        }
        None
    }

    /// Offers every unpinned member a new place, by the rule of Metropolis and Hastings. Returns
    /// how many offers were taken.
    pub(crate) fn sweep(
        &mut self,
        supply: &mut Supply,
        weights: &Weights,
        rng: &mut SecretRng,
    ) -> usize {
        let mut moved = 0;
        for seat in self.seats.iter_mut().filter(|seat| !seat.is_pinned) {
            let Some(mut member) = seat.member else { continue };
            self.floors.lift(member);
            // On a crowded map one free end is found far more often than two at once.
            let has_free_ends = supply.has_free_ends(seat.demand);
            let mut ends_moved = 0;
            for end in
                [None, Some(End::Start), Some(End::Goal)].map(|e| e.filter(|_| has_free_ends))
            {
                let offer = match end {
                    Some(end) => supply.vary(member, end, rng),
                    None => supply.draw(seat.demand, rng),
                };
                let Some(offer) = offer else { continue };
                let odds = weights.of(offer) / weights.of(member);
                let [starts, goals] = &self.floors.0;
                if (odds >= 1.0 || rng.random::<f32>() < odds)
                    && (offer.start == member.start || starts.admits(seat.group, offer.start))
                    && (offer.goal == member.goal || goals.admits(seat.group, offer.goal))
                {
                    member = offer;
                    ends_moved += if end.is_some() { 1 } else { 2 };
                }
            }
            moved += ends_moved.min(2);
            self.floors.put(seat.group, member);
            seat.member = Some(member);
        }
        moved / 2
    }

    /// Sweeps until the members have forgotten where they were first placed.
    pub(crate) fn mix(&mut self, supply: &mut Supply, weights: &Weights, rng: &mut SecretRng) {
        let wanted = MOVES * self.seats.iter().filter(|seat| !seat.is_pinned).count();
        let most = (EFFORT / self.sweep_cost()).clamp(MOVES, MAX_SWEEPS);
        let (mut sweeps, mut moved) = (0, 0);
        while moved < wanted && sweeps < most {
            moved += self.sweep(supply, weights, rng);
            sweeps += 1;
        }
        // Stopping just after a move would favour layouts that are easy to leave.
        for _ in 0..sweeps {
            self.sweep(supply, weights, rng);
        }
    }
}
