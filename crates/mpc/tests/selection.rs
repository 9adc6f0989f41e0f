//! The circuit against its twin, the twin against brute force, and what a dispatcher gets to see.

use std::collections::HashMap;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use veilpath_core::{AgentProfile, Graph, Member, Place, Problem, Sensor, Views};
use veilpath_mpc::{
    Candidates, GroupStarts, Party, Seed, Selection, SelectionError, Verdict, combine, share, twin,
};
use veilpath_privacy::{RealTrips, SecretRng, TripDistribution, crowding_weights, dispatch};

struct Run {
    mocks: Option<Vec<Vec<Member>>>,
    /// Everything each dispatcher received.
    received: [Vec<Vec<u8>>; 3],
}

fn run(selection: &Arc<Selection>, vertices: usize, trips: &[Member], seeds: &[Seed; 3]) -> Run {
    let mut rng = ChaCha8Rng::from_seed(seeds[0]);
    rng.set_stream(9);
    let inputs: Vec<_> = trips.iter().map(|&trip| share(vertices, trip, &rng.random())).collect();
    run_on(selection, &inputs, seeds)
}

fn run_on(selection: &Arc<Selection>, inputs: &[[Vec<u8>; 3]], seeds: &[Seed; 3]) -> Run {
    let mut received = [0, 1, 2].map(|i| inputs.iter().map(|s| s[i].clone()).collect::<Vec<_>>());
    let mut parties =
        [0, 1, 2].map(|i| Party::new(selection.clone(), i, seeds[i], &received[i]).unwrap());
    let mut verdicts = [None, None, None];
    while verdicts.iter().any(Option::is_none) {
        for from in 0..3 {
            verdicts[from] = verdicts[from].take().or(parties[from].advance());
            for (to, message) in parties[from].take_outgoing() {
                received[to].push(message.clone());
                parties[to].receive(from, message);
            }
        }
    }
    let mocks = match verdicts.map(|verdict| verdict.unwrap().unwrap()) {
        [Verdict::Chosen(a), Verdict::Chosen(b), Verdict::Chosen(c)] => {
            Some((0..inputs.len()).map(|i| combine([&a[i], &b[i], &c[i]])).collect())
        }
        [Verdict::Failed, Verdict::Failed, Verdict::Failed] => None,
        _ => panic!("the dispatchers disagree on the success bit"),
    };
    Run { mocks, received }
}

fn open_grid(width: u32, height: u32) -> Arc<Graph> {
    Arc::new(Graph::grid(width, height, &vec![true; (width * height) as usize]).unwrap())
}

fn even(views: &Views, k: usize, tries: Option<u32>) -> Selection {
    Selection::new(views.clone(), k, Candidates::anywhere(views.graph(), None), tries).unwrap()
}

fn trip(start: u32, goal: u32) -> Member {
    Member { start, goal }
}

/// A grid with walls or a roadmap with one-way lanes, with mixed sensors and fleets.
fn random_views(rng: &mut ChaCha8Rng, agents: usize) -> Views {
    let is_grid = rng.random();
    let graph = if is_grid {
        let free: Vec<bool> = (0..14 * 11).map(|_| rng.random_bool(0.8)).collect();
        Graph::grid(14, 11, &free).unwrap()
    } else {
        let count = rng.random_range(60..=130);
        let edges: Vec<_> = (0..2 * count).map(|v| (v / 2, rng.random_range(0..count))).collect();
        let mut place = || Place { name: None, position: Some(rng.random()) };
        let graph = Graph::roadmap((0..count).map(|_| place()).collect(), &edges).unwrap();
        graph.with_exclusions(if count % 2 == 0 { &edges } else { &[] }, 0).unwrap()
    };
    let mut vertex = || rng.random_range(graph.vertices());
    let table = Sensor::Table((0..300).map(|_| (vertex(), vertex())).collect());
    let sensors = if is_grid {
        [table, Sensor::Square(1.0), Sensor::Sight(2.3), Sensor::Hops(2)]
    } else {
        [table, Sensor::Square(0.0), Sensor::Disc(0.1), Sensor::Hops(1)]
    };
    let shared = rng.random_bool(0.3).then(|| rng.random_range(0..4));
    let profiles = (0..agents).map(|_| {
        let profile = AgentProfile::new(sensors[shared.unwrap_or(rng.random_range(0..4))].clone());
        if rng.random_bool(0.4) { profile.in_fleet(0) } else { profile }
    });
    Views::new(Arc::new(graph), profiles.collect()).unwrap()
}

#[test]
fn the_circuit_equals_its_twin_on_the_general_model() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut chosen, mut failed) = (0, 0);
    for _ in 0..200 {
        let (agents, k) = (rng.random_range(1..=4), rng.random_range(2..=3));
        let views = random_views(&mut rng, agents);
        let graph = views.graph().clone();
        let mut vertex = || rng.random_range(graph.vertices());
        let mut possible = std::iter::repeat_with(|| trip(vertex(), vertex()))
            .filter(|trip| graph.reaches(trip.start, trip.goal));
        let mut trips: Vec<Member> = possible.by_ref().take(agents).collect();
        let list = Candidates::Trips(possible.take(70).collect());
        trips.iter_mut().filter(|_| rng.random_bool(0.2)).for_each(|trip| trip.goal = trip.start);
        let mut weigh = || graph.vertices().map(|_| rng.random_range(0.1..2.0)).collect();
        let weights = Some([weigh(), weigh()]).filter(|_| rng.random());
        let candidates =
            if rng.random() { list } else { Candidates::anywhere(&graph, weights.as_ref()) };
        let tries = Some(rng.random_range(1..=14));
        let selection = Arc::new(Selection::new(views.clone(), k, candidates, tries).unwrap());
        let seeds = rng.random();
        let mocks = run(&selection, graph.vertex_count(), &trips, &seeds).mocks;
        assert_eq!(mocks, twin(&selection, &trips, &seeds));
        if let Some(mocks) = mocks {
            let groups = mocks.iter().zip(&trips).flat_map(|(mocks, t)| mocks.iter().chain([t]));
            Problem::new(views, k, groups.copied().collect()).unwrap();
            chosen += 1;
        } else {
            failed += 1;
        }
    }
    assert!(chosen > 50 && failed > 30, "{chosen} succeeded and {failed} failed");
}

#[test]
fn continued_groups_keep_their_starts_and_standing_ones_stay() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let views = Views::square(open_grid(18, 18), 4, 1).unwrap();
    let places = |agent: u32| vec![72 * agent + 1, 72 * agent + 7, 72 * agent + 13];
    let group_starts = vec![
        GroupStarts::From(places(0)),
        GroupStarts::Anywhere,
        GroupStarts::From(places(2)),
        GroupStarts::Standing(places(3)),
    ];
    let list: Vec<Member> = (0..324)
        .flat_map(|start| [37, 101, 150, 211].map(|by| trip(start, (start + by) % 324)))
        .collect();
    let mut chosen = 0;
    for candidates in [Candidates::anywhere(views.graph(), None), Candidates::Trips(list.clone())] {
        let is_listed = matches!(candidates, Candidates::Trips(_));
        let selection =
            Selection::with_starts(views.clone(), 3, candidates, group_starts.clone(), None);
        let selection = Arc::new(selection.unwrap());
        for real in 0..9 {
            let starts = [places(0)[real % 3], 80, places(2)[real / 3]];
            let mut trips = starts.map(|start| trip(start, (start + 37) % 324)).to_vec();
            trips.push(trip(places(3)[0], places(3)[0]));
            let seeds = rng.random();
            let mocks = run(&selection, 324, &trips, &seeds).mocks;
            assert_eq!(mocks, twin(&selection, &trips, &seeds));
            let groups =
                mocks.iter().flatten().zip(&trips).map(|(mocks, &t)| [mocks[0], mocks[1], t]);
            let groups: Vec<[Member; 3]> = groups.collect();
            for (agent, group) in (0..).zip(&groups).filter(|&(agent, _)| agent != 1) {
                assert!(
                    places(agent).iter().all(|&v| group.iter().any(|member| member.start == v))
                );
                assert!(group.iter().all(|member| (member.start == member.goal) == (agent == 3)));
                assert!(
                    !is_listed || agent == 3 || group.iter().all(|member| list.contains(member))
                );
            }
            chosen += usize::from(Problem::new(views.clone(), 3, groups.concat()).is_ok());
            trips[0].start = 40;
            assert_eq!(run(&selection, 324, &trips, &seeds).mocks, None);
        }
    }
    assert!(chosen >= 15, "{chosen}");
    let short = Candidates::Trips(vec![trip(1, 5)]);
    let dead_end = Selection::with_starts(views, 3, short, group_starts, None);
    assert_eq!(dead_end.err(), Some(SelectionError::DeadEnd(0)));
}

#[test]
fn shares_of_anything_but_one_start_and_one_goal_fail_the_selection() {
    // Rows of three words, whose last 48 bits are no vertices.
    let selection = Arc::new(even(&Views::square(open_grid(12, 12), 1, 0).unwrap(), 2, Some(6)));
    let succeeds_with = |flipped: &[usize]| {
        let mut shares = share(144, trip(5, 70), &[7; 32]);
        flipped.iter().for_each(|bit| shares[1][bit / 8] ^= 1 << (bit % 8));
        run_on(&selection, &[shares], &[[1; 32], [2; 32], [3; 32]]).mocks.is_some()
    };
    assert!(succeeds_with(&[]) && succeeds_with(&[5, 143]));
    for (row, set) in [(0, 5), (192, 70)] {
        assert!(!succeeds_with(&[row + set]), "no place");
        assert!(!succeeds_with(&[row + set, row + 150]), "a place off the map");
        for other in (0..143).filter(|other| ![set - 1, set].contains(other)) {
            assert!(!succeeds_with(&[row + other]), "two places");
            assert!(!succeeds_with(&[row + other, row + 143]), "three places");
        }
    }
}

#[test]
fn more_mocks_than_fit_in_a_word_are_chosen_in_the_rehearsed_tries() {
    let views = Views::square(open_grid(60, 60), 35, 1).unwrap();
    let trips: Vec<Member> = (0..35).map(|i| trip(i * 100, 3599 - i * 100)).collect();
    let selection = Arc::new(even(&views, 3, None));
    let seeds = [[1; 32], [2; 32], [3; 32]];
    let mocks = run(&selection, 3600, &trips, &seeds).mocks;
    assert!(mocks.is_some());
    assert_eq!(mocks, twin(&selection, &trips, &seeds));
}

/// On a crowded corridor, where the order of placing would show, and with uneven weights.
#[test]
fn mocks_follow_the_law_that_counting_gives() {
    const DRAWS: usize = 4_000;
    let views = Views::square(open_grid(8, 1), 2, 1).unwrap();
    let trips = [trip(0, 2), trip(5, 7)];
    let starts = vec![0, 1, 1, 2, 3, 3, 3, 4, 5, 6, 7];
    let all: Vec<Member> = starts.iter().flat_map(|&s| (0..8).map(move |g| trip(s, g))).collect();
    let mut excess = HashMap::new();
    for (&a, &b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let is_valid = Problem::new(views.clone(), 2, vec![trips[0], a, trips[1], b]).is_ok();
        if is_valid && a.start != a.goal && b.start != b.goal {
            *excess.entry([a.start, b.start]).or_insert(0.0) -= 1.0;
        }
    }
    let total: f64 = excess.values().sum();
    excess.values_mut().for_each(|count| *count /= -total);
    let selection =
        Selection::new(views, 2, Candidates::Ends([starts, (0..8).collect()]), None).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..DRAWS {
        let mocks = twin(&selection, &trips, &rng.random()).unwrap();
        *excess.get_mut(&[mocks[0][0].start, mocks[1][0].start]).unwrap() += 1.0 / DRAWS as f64;
    }
    let distance = excess.values().map(|excess| excess.abs()).sum::<f64>() / 2.0;
    assert!(distance < 0.03, "total variation {distance}");
}

/// Crowding pushes mocks to the rim of a floor, and both dispatchers correct for that.
#[test]
fn mocks_spread_over_a_crowded_floor_as_the_trusted_dispatcher_s_do() {
    const DRAWS: usize = 200;
    let views = Views::square(open_grid(13, 13), 6, 1).unwrap();
    let (uniform, rng) = (TripDistribution::uniform(), &mut SecretRng::insecure_from_seed(0));
    let weights = crowding_weights(&views, 3, &uniform, rng).unwrap();
    let weighted = Candidates::anywhere(views.graph(), weights.as_ref());
    let (secure, uncorrected) =
        (Selection::new(views.clone(), 3, weighted, None).unwrap(), even(&views, 3, None));
    let mut on_rim = [0.0; 3];
    for _ in 0..DRAWS {
        let real = RealTrips::random(views.clone(), &uniform, rng).unwrap();
        let trips: Vec<Member> = real.trips().iter().map(|trip| trip.reveal()).collect();
        let mut trusted = dispatch(&real, 3, &uniform, rng).unwrap().problem().members().to_vec();
        trusted.retain(|member| !trips.contains(member));
        let [secure, uncorrected] =
            [&secure, &uncorrected].map(|it| twin(it, &trips, &rng.random()).unwrap().concat());
        for (share, mocks) in on_rim.iter_mut().zip([trusted, secure, uncorrected]) {
            let ends = mocks.iter().flat_map(|mock| [mock.start, mock.goal]);
            let rim = ends.filter(|v| v / 13 % 12 == 0 || v % 13 % 12 == 0).count();
            *share += rim as f64 / (2 * mocks.len() * DRAWS) as f64;
        }
    }
    let [trusted, secure, uncorrected] = on_rim;
    println!("on the rim: trusted {trusted:.3}, secure {secure:.3}, uncorrected {uncorrected:.3}");
    assert!((secure - trusted).abs() < 0.03 && secure < uncorrected);
}

#[test]
fn a_dispatcher_receives_noise_of_a_size_that_no_secret_changes() {
    const RUNS: usize = 200;
    let views = Views::square(open_grid(6, 6), 2, 1).unwrap();
    let selection = Arc::new(even(&views, 2, Some(2)));
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut shapes = Vec::new();
    for trips in [[trip(0, 35), trip(20, 3)], [trip(7, 9), trip(8, 9)]] {
        let mut ones = Vec::new();
        for _ in 0..RUNS {
            let Run { received, .. } = run(&selection, 36, &trips, &rng.random());
            shapes
                .push(received.each_ref().map(|all| all.iter().map(Vec::len).collect::<Vec<_>>()));
            let bytes = received.concat().concat();
            ones.resize(8 * bytes.len(), 0);
            for (at, count) in ones.iter_mut().enumerate() {
                *count += usize::from(bytes[at / 8] >> (at % 8) & 1);
            }
        }
        assert!(ones.iter().all(|count| count.abs_diff(RUNS / 2) < 40), "a bit is biased");
    }
    assert!(shapes.iter().all(|shape| *shape == shapes[0]));
}

#[test]
fn every_candidate_depends_on_a_seed_that_each_dispatcher_lacks() {
    let views = Views::square(open_grid(30, 30), 1, 0).unwrap();
    let selection = even(&views, 2, None);
    let mocks = |second, third| twin(&selection, &[trip(0, 1)], &[[0; 32], second, third]);
    assert_ne!(mocks([1; 32], [2; 32]), mocks([1; 32], [3; 32]));
    assert_ne!(mocks([1; 32], [2; 32]), mocks([3; 32], [2; 32]));
}

#[test]
fn impossible_selections_and_misshapen_messages_are_refused() {
    let new = |side, agents, k, candidates: Option<Candidates>, tries| {
        let views = Views::square(open_grid(side, side), agents, 1).unwrap();
        let candidates = candidates.unwrap_or_else(|| Candidates::anywhere(views.graph(), None));
        Selection::new(views, k, candidates, tries)
    };
    assert_eq!(new(3, 4, 3, None, None).err(), Some(SelectionError::Crowded));
    assert_eq!(new(3, 1, 1, None, None).err(), Some(SelectionError::NoMocks));
    assert_eq!(new(3, 1, 2, None, Some(0)).err(), Some(SelectionError::Tries(0)));
    let off_map = Candidates::Trips(vec![trip(0, 9)]);
    assert_eq!(new(3, 1, 2, Some(off_map), None).err(), Some(SelectionError::BadList));
    let large = new(300, 500, 10, None, None);
    assert!(matches!(large, Err(SelectionError::TooLarge { .. })));

    let selection = Arc::new(new(3, 1, 2, None, None).unwrap());
    let short = Party::new(selection.clone(), 0, [0; 32], &[vec![0; 3]]);
    assert_eq!(short.err(), Some(SelectionError::BadInput(0)));
    let mut party = Party::new(selection, 0, [0; 32], &[vec![0; 16]]).unwrap();
    party.receive(1, vec![0; 32]);
    party.receive(1, vec![0; 5]);
    assert!(matches!(party.advance(), Some(Err(SelectionError::BadMessage(1)))));
}
