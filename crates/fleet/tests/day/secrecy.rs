//! What a fleet says, and when, does not depend on the stations of its orders.

use fastrand::Rng;
use veilpath_core::Vertex;
use veilpath_fleet::{Delays, Fleet, Output};
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Report, Traffic, TrafficOptions};

use crate::replay::play;
use crate::sites::Site;

/// The same site with other stations of the same classes as its starts and goals.
fn twin(site: &Site, rng: &mut Rng) -> Site {
    let mut other = |v: &mut Vertex| {
        *v = rng.choice(site.layout.stations(site.layout.class_of(*v).unwrap())).unwrap()
    };
    let mut twin = site.clone();
    twin.starts.iter_mut().for_each(&mut other);
    twin.orders.iter_mut().flatten().for_each(|(goal, _)| other(goal));
    twin
}

#[test]
fn days_that_differ_within_classes_have_one_trace_but_only_with_shuffles() {
    let mut differences = [0, 0];
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let site = Site::random(rng, seed % 4 == 0);
        let [one, other] = [&site, &twin(&site, rng)]
            .map(|it| play(it, it.simulation(1, Delays::default(), rng.u64(..)), 10_000).unwrap());
        if site.layout.shuffles() {
            assert!(one.trace == other.trace && one.done == other.done, "seed {seed}");
            differences[0] += usize::from(one.paths != other.paths);
        } else {
            differences[1] += usize::from(one.trace != other.trace);
        }
    }
    assert!(differences[0] > 20 && differences[1] > 5, "{differences:?}");
}

/// Every report with its time, when lanes take unequal times and each vehicle has its own fleet.
fn timed_reports(site: &Site) -> Vec<(u64, Report)> {
    let pace = |u: Vertex, v: Vertex| u64::from(1 + (3 * u + 7 * v) % 5);
    let fleet = |(seat, orders): (_, &Vec<(Vertex, u64)>)| {
        let cover = (Delays::default(), SecretRng::from_os().unwrap());
        let mut fleet = Fleet::new(site.layout.clone(), &[seat], Box::new(pace), cover).unwrap();
        orders.iter().for_each(|&(goal, _)| fleet.order(0, goal).unwrap());
        (fleet, None)
    };
    let mut fleets: Vec<_> = site.seats().into_iter().zip(&site.orders).map(fleet).collect();
    let mut options = TrafficOptions::default();
    (options.lookahead, options.effort) = (3, 0.05);
    let (mut traffic, mut reports) = (Traffic::new(site.layout.clone(), options), Vec::new());
    for now in 0..20_000 {
        if fleets.iter().all(|(fleet, _)| fleet.open_orders(0) == 0) {
            return reports;
        }
        let notices = traffic.take_notices();
        for (fleet, arrival) in &mut fleets {
            notices.iter().for_each(|notice| fleet.hear(notice).unwrap());
            if *arrival == Some(now) {
                fleet.reached(0, now);
            }
            for output in fleet.poll(now) {
                match output {
                    Output::Report(report) => {
                        reports.extend(traffic.hear(report).map(|()| (now, report)))
                    }
                    Output::Drive(_, to) => *arrival = Some(now + pace(fleet.position(0), to)),
                    Output::Done(_) => {}
                }
            }
        }
        if now % 3 == 0 {
            traffic.tick().unwrap();
        }
    }
    panic!("the orders were not done");
}

#[test]
fn reports_keep_the_pace_of_the_slowest_member() {
    let sites = (0..40).map(|seed| Site::random(&mut Rng::with_seed(seed), false));
    let mut reports = 0;
    for site in sites.filter(|site| site.layout.shuffles()) {
        let one = timed_reports(&site);
        assert_eq!(one, timed_reports(&twin(&site, &mut Rng::with_seed(7))));
        reports += one.len();
    }
    assert!(reports > 1_000, "{reports}");
}
