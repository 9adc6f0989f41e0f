//! Vehicles that stop, classes that are taken, and layouts that cannot work.

use veilpath_fleet::Delays;

use crate::replay::{judge_orders, judge_safety, play};
use crate::sites::Site;

const RING: &str = "......... .@@@@@@@. .........";

#[test]
fn the_others_go_round_a_vehicle_that_has_stopped() {
    let mut site = Site::drawn(RING, &[vec![4], vec![0], vec![8], vec![5]], 2);
    site.orders = vec![vec![(5, 0)], [(8, 0), (0, 0)].repeat(3)];
    let mut simulation = site.simulation(1, Delays::default(), 0);
    simulation.break_down(0, 400);
    let day = play(&site, simulation, 1_000).unwrap();
    judge_safety(&site, &day, false).and_then(|()| judge_orders(&site, &day)).unwrap();
    assert!(day.done[1][5] < 150 && day.done[0][0] > 400, "{:?}", day.done);
}

#[test]
fn a_group_queues_for_a_class_that_a_stopped_vehicle_holds() {
    let mut site = Site::drawn(RING, &[vec![4], vec![0], vec![8]], 2);
    site.orders = vec![vec![(8, 0)], vec![(4, 0)]];
    let mut simulation = site.simulation(1, Delays::default(), 0);
    simulation.break_down(0, 200);
    let day = play(&site, simulation, 1_000).unwrap();
    judge_safety(&site, &day, false).and_then(|()| judge_orders(&site, &day)).unwrap();
    assert!((200..230).contains(&day.done[1][0]), "{:?}", day.done);
}

#[test]
fn an_idle_group_makes_room_and_both_go_home() {
    let mut site = Site::drawn(&"...... ".repeat(5), &[vec![0, 5], vec![24, 29], vec![14, 15]], 2);
    site.orders = vec![vec![(29, 0), (14, 200)], Vec::new()];
    let day = play(&site, site.simulation(1, Delays::default(), 0), 199).unwrap();
    assert_eq!(day.paths[0][day.done[0][0]], 29);
    assert!([0, 5].contains(&day.paths[0][199]) && day.paths[1][199] == 24);
}

#[test]
fn a_vehicle_goes_home_to_any_station_of_its_class() {
    let mut site = Site::drawn(&"...... ".repeat(5), &[vec![0, 5], vec![24, 29]], 1);
    site.orders = vec![(1..=60).map(|order| (29, 50 * order)).collect()];
    let day = play(&site, site.simulation(1, Delays::default(), 0), 4_000).unwrap();
    let on_start = (2..=60).filter(|order| day.paths[0][50 * order] == 0).count();
    assert!((18..42).contains(&on_start), "{on_start}");
}

#[test]
fn an_idle_vehicle_backs_into_a_dead_end_to_let_another_in() {
    for length in [6, 40] {
        let classes = [vec![length - 4], vec![length - 1], vec![1]];
        let mut site = Site::drawn(&".".repeat(length as usize), &classes, 2);
        site.orders = vec![Vec::new(), vec![(1, 0), (length - 1, 0), (1, 0)]];
        let day = play(&site, site.simulation(1, Delays::default(), 0), 1_000).unwrap();
        judge_safety(&site, &day, false).and_then(|()| judge_orders(&site, &day)).unwrap();
    }
}

#[test]
fn the_trips_of_others_do_not_hide_a_jam() {
    let classes = [vec![0], vec![3], vec![5], vec![9]];
    let mut site = Site::drawn(".... @@@@ .... ....", &classes, 3);
    site.orders = vec![vec![(3, 0)], Vec::new(), [(9, 0), (5, 0)].repeat(400)];
    let fault = play(&site, site.simulation(1, Delays::default(), 0), 5_000).err().unwrap();
    assert!(fault.contains("group 0 to reach class 1"), "{fault}");
}

#[test]
fn vehicles_that_cannot_pass_are_reported_as_a_jam() {
    let mut site = Site::drawn("......", &[vec![0], vec![5]], 2);
    site.orders = vec![vec![(5, 0)], Vec::new()];
    let fault = play(&site, site.simulation(1, Delays::default(), 0), 1_000).err().unwrap();
    assert!(fault.contains("group 0 to reach class 1"), "{fault}");
}
