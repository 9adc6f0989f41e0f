//! The groups of a generated instance.
//!
//! Published results rest on the same seed giving the same groups for ever. So this module has its
//! own generator and its own test of distance, shares nothing with the choice of mocks, and a test
//! pins what it draws.

use veilpath_core::{Cell, Graph, Member, Vertex};

/// How often a crowded instance is begun again before it is said not to fit.
const RESTARTS: usize = 100;
/// Draws for one place, for each vertex of the map. They miss the last free vertex once in e²⁰.
const DRAWS_PER_VERTEX: usize = 20;
/// Pairs of places drawn for one trip. Only a map in many parts needs more than a few.
const DRAWS_PER_TRIP: usize = 1000;

/// What an instance is drawn from.
pub(super) struct Recipe<'a> {
    pub graph: &'a Graph,
    /// The rows of the map's public scenario.
    pub trips: &'a [Member],
    pub agents: usize,
    pub k: usize,
    pub radius: u32,
}

impl Recipe<'_> {
    /// The members, in sorted blocks of k, or `None` if no room was found for them.
    pub fn draw(&self, name: &str, seed: u64) -> Option<Vec<Member>> {
        let mut random = SplitMix64(seed);
        for byte in name.bytes() {
            random = SplitMix64(random.next() ^ u64::from(byte));
        }
        (0..RESTARTS).find_map(|_| self.fill(&mut random))
    }

    /// Gives each group the next of the scenario's trips that fits, and then fills the groups in
    /// turn with uniform trips.
    fn fill(&self, random: &mut SplitMix64) -> Option<Vec<Member>> {
        let (mut starts, mut goals) = (Claims::new(self), Claims::new(self));
        let mut groups = vec![Vec::new(); self.agents];
        let mut trips = self.trips.iter().copied();
        for round in 0..self.k {
            for (group, members) in groups.iter_mut().enumerate() {
                let fits = |trip: &Member| {
                    starts.allows(group, trip.start)
                        && goals.allows(group, trip.goal)
                        && trip.start != trip.goal
                        && self.graph.reaches(trip.start, trip.goal)
                };
                let public = if round == 0 { trips.find(fits) } else { None };
                let mut uniform = std::iter::from_fn(|| {
                    let start = self.pick(random, |v| starts.allows(group, v))?;
                    Some(Member { start, goal: self.pick(random, |v| goals.allows(group, v))? })
                })
                .take(DRAWS_PER_TRIP);
                let member = public.or_else(|| uniform.find(fits))?;
                starts.claim(group, member.start);
                goals.claim(group, member.goal);
                members.push(member);
            }
        }
        for members in &mut groups {
            members.sort_by_key(|member| self.graph.cell(member.start));
        }
        Some(groups.concat())
    }

    fn pick(&self, random: &mut SplitMix64, allowed: impl Fn(Vertex) -> bool) -> Option<Vertex> {
        let count = self.graph.vertex_count();
        let draw = |_| (random.next() % count as u64) as Vertex;
        (0..DRAWS_PER_VERTEX * count).map(draw).find(|&v| allowed(v))
    }
}

/// Who may still have a member on a vertex.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    Anyone,
    Only(usize),
    Nobody,
}

/// The room that the members' starts, or their goals, have left.
struct Claims<'a> {
    recipe: &'a Recipe<'a>,
    room: Vec<Room>,
}

impl<'a> Claims<'a> {
    fn new(recipe: &'a Recipe) -> Self {
        Self { recipe, room: vec![Room::Anyone; recipe.graph.vertex_count()] }
    }

    fn allows(&self, group: usize, v: Vertex) -> bool {
        [Room::Anyone, Room::Only(group)].contains(&self.room[v as usize])
    }

    /// Closes `v` to all, and the square around it to the other groups.
    fn claim(&mut self, group: usize, v: Vertex) {
        let Recipe { graph, radius, .. } = *self.recipe;
        let Cell { x, y } = graph.cell(v);
        let around = |centre: u32| centre.saturating_sub(radius)..=centre + radius;
        let square = around(x).flat_map(|x| around(y).map(move |y| Cell::new(x, y)));
        for near in square.filter_map(|cell| graph.vertex_at(cell)) {
            let is_left = near != v && self.allows(group, near);
            self.room[near as usize] = if is_left { Room::Only(group) } else { Room::Nobody };
        }
    }
}

/// The generator of Steele, Lea and Flood (2014).
struct SplitMix64(u64);

impl SplitMix64 {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }
}
