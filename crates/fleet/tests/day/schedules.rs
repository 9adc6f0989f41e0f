//! Seeded schedules of delays.

use fastrand::Rng;
use veilpath_fleet::Delays;

use crate::replay::{judge_orders, judge_safety, play};
use crate::sites::Site;

fn judge(seed: u64, lockstep: bool) -> Result<usize, String> {
    let rng = &mut Rng::with_seed(seed);
    let site = Site::random(rng, lockstep);
    let (chance, longest) = [(0.02, 10), (0.3, 3), (0.1, 8), (0.01, 60)][rng.usize(..4)];
    let delays = Delays::new(if lockstep { 0.0 } else { chance }, longest)?;
    let day = play(&site, site.simulation(rng.usize(1..=4), delays, seed), 10_000)?;
    judge_safety(&site, &day, lockstep)?;
    judge_orders(&site, &day)?;
    Ok(day.done.iter().map(Vec::len).sum())
}

fn judge_all(seeds: std::ops::Range<u64>, lockstep: bool) {
    let (mut orders, mut faults) = (0, Vec::new());
    for seed in seeds.clone() {
        match judge(seed, lockstep) {
            Ok(done) => orders += done,
            Err(fault) => faults.push(format!("seed {seed}: {fault}")),
        }
    }
    println!("{orders} orders in the schedules {seeds:?}");
    assert!(faults.is_empty() && orders >= seeds.count(), "{faults:#?}");
}

/// `VEILPATH_DAYS=FIRST..END` chooses the seeds.
#[test]
fn late_vehicles_never_meet_and_do_every_order() {
    let seeds = std::env::var("VEILPATH_DAYS").unwrap_or("0..400".into());
    let (first, end) = seeds.split_once("..").unwrap();
    judge_all(first.parse().unwrap()..end.parse().unwrap(), false);
}

#[test]
fn so_do_vehicles_in_lockstep() {
    judge_all(0..150, true);
}

#[test]
fn the_judge_catches_late_vehicles_that_follow_each_other() {
    let is_caught = |&seed: &u64| {
        let site = Site::random(&mut Rng::with_seed(seed), true);
        let day = play(&site, site.simulation(1, Delays::default(), seed), 10_000).unwrap();
        judge_safety(&site, &day, false).is_err()
    };
    assert!((0..40).filter(is_caught).count() > 5);
}
