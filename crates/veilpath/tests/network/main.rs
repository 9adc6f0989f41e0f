//! The network commands, as separate processes.

#[cfg(unix)]
mod manual;
mod maps;
mod rounds;
mod site;

use std::path::Path;

use serde_json::{Value, json};
use site::{Process, Site};

const SECURE: &str = "--dispatcher d0.pub d1.pub d2.pub";
const TRIPS: [[u32; 4]; 3] = [[0, 0, 15, 15], [15, 0, 0, 15], [7, 15, 7, 0]];

fn hall() -> Site {
    Site::new(&"................\n".repeat(16))
}

fn csv(trips: &[[u32; 4]]) -> String {
    let rows = trips.iter().map(|[a, b, c, d]| format!("{a},{b},{c},{d}\n"));
    rows.fold("start_x,start_y,goal_x,goal_y\n".to_owned(), |text, row| text + &row)
}

fn agent(site: &Site, index: usize, options: &str) -> Process {
    site.party(
        "agent",
        &format!("a{index}"),
        &format!("-i - {options}"),
        &csv(&TRIPS[index..=index]),
    )
}

fn dispatcher(site: &Site, index: usize) -> Process {
    site.party("dispatcher", &format!("d{index}"), "", "")
}

fn all_succeed<const N: usize>(parties: [Process; N]) {
    parties.into_iter().for_each(|party| drop(party.succeeds()));
}

/// All agents hold the same valid public files. Returns each one's private file.
fn agreed(site: &Site) -> [Value; 3] {
    let public = "--views-from a0 -m a0/public/MAP -k 2 -i a0/public/groups.scen";
    let public =
        public.replace("MAP", site.json("a0/public/settings.json")["map"].as_str().unwrap());
    site.run(&format!("check {public} --plan a0/public/plan.txt")).succeeds();
    site.run(&format!("check {public} --plan a0/public/refined.txt --refined")).succeeds();
    [0, 1, 2].map(|index| {
        for file in ["groups.scen", "plan.txt", "refined.txt", "settings.json"] {
            assert_eq!(
                site.read(&format!("a0/public/{file}")),
                site.read(&format!("a{index}/public/{file}"))
            );
        }
        #[cfg(unix)]
        for entry in std::fs::read_dir(site.path(&format!("a{index}/private"))).unwrap() {
            use std::os::unix::fs::PermissionsExt;
            assert_eq!(entry.unwrap().metadata().unwrap().permissions().mode() & 0o777, 0o600);
        }
        site.json(&format!("a{index}/private/agent-{index}.json"))
    })
}

fn assert_own_trips(site: &Site) {
    for (private, [a, b, c, d]) in agreed(site).iter().zip(TRIPS) {
        let path = private["path"].as_array().unwrap();
        assert_eq!([&path[0], &path[path.len() - 1]], [&json!([a, b]), &json!([c, d])]);
    }
}

#[test]
fn a_round_with_a_dispatcher_is_kept_by_a_second_run_and_refuses_another_trip() {
    let mut site = hall();
    site.roster("-k 2 -r 1 --first --dispatcher d0.pub");
    site.start_relay("");
    let parties =
        [agent(&site, 0, "--json"), agent(&site, 1, ""), agent(&site, 2, ""), dispatcher(&site, 0)];
    let report: Value = serde_json::from_str(&parties.map(Process::succeeds)[0]).unwrap();
    assert!(report["status"] == "solved" && report["bytes_sent"].as_u64() > Some(0));
    assert_own_trips(&site);

    let before = site.read("a0/private/agent-0.json");
    std::fs::remove_file(site.path("a0/private/agent-0.json")).unwrap();
    agent(&site, 0, "--timeout 0.1").succeeds();
    site.party("agent", "a0", "-i -", &csv(&[[1, 1, 5, 5]])).fails(2, "the trip has changed");
    std::fs::remove_file(site.path("a0/private/journal.json")).unwrap();
    agent(&site, 0, "").fails(2, "has no record of");
    assert_eq!(site.read("a0/private/agent-0.json"), before);
}

#[test]
fn a_roster_that_forbids_following_gets_a_plan_without_it() {
    let mut site = hall();
    site.roster("-k 2 -r 1 --first --no-following --dispatcher d0.pub");
    site.start_relay("");
    let [a0, a1, a2] = [0, 1, 2].map(|index| agent(&site, index, ""));
    all_succeed([a0, a1, a2, dispatcher(&site, 0)]);
    assert_eq!(site.json("a0/public/settings.json")["no_following"], true);
    assert_own_trips(&site);
}

#[test]
fn killed_processes_resume_with_the_same_groups() {
    let mut site = hall();
    site.roster(&format!("-k 2 -r 1 --first {SECURE}"));
    site.start_relay("--delay-ms 2");
    let dispatchers = [0, 1, 2].map(|index| dispatcher(&site, index));
    let ([d0, d1, d2], [a0, a1, a2]) =
        (dispatchers, [0, 1, 2].map(|index| agent(&site, index, "")));
    // An agent first saves when it sends its shares.
    ["a0/private", "a1/private"].into_iter().for_each(|folder| site.wait_for(folder, "seed"));
    drop((d1, a1));
    site.start_relay("--delay-ms 2");
    let d1 = dispatcher(&site, 1);
    let a1 = agent(&site, 1, "");
    site.wait_for("a0/private", "\"real\"");
    drop(a0);
    let group = site.json("a0/private/journal.json")["group"].clone();
    all_succeed([agent(&site, 0, ""), a1, a2, d0, d1, d2]);
    assert_eq!(site.json("a0/private/journal.json")["group"], group);
    assert_own_trips(&site);
}

#[test]
fn secure_selection_works_on_one_way_lanes_with_fleets_and_an_asymmetric_sensor() {
    // Streets that run east and south only, round a torus.
    let (side, name) = (12, |x: u32, y: u32| format!("n{x}_{y}"));
    let lanes = (0..side * side).map(|v| (v % side, v / side)).map(|(x, y)| {
        let (here, east, south) = (name(x, y), name((x + 1) % side, y), name(x, (y + 1) % side));
        format!("  - [{here}, {east}]\n  - [{here}, {south}]\n")
    });
    let mut site = Site::new(&format!(
        "roadmap:\n  undirected: false\n  edges:\n{}",
        lanes.collect::<String>()
    ));
    site.write("view.csv", "from,sees\nn0_0,n5_5\nn2_3,n4_3\n");
    let sensors = "--sensor hops:1 --sensor table:view.csv --sensor hops:0 --fleets x,-,x";
    site.roster(&format!("-k 2 --first {sensors} {SECURE}"));
    site.start_relay("");
    let trips = [["n0_0", "n6_6"], ["n4_8", "n1_2"], ["n9_3", "n9_3"]];
    let agents = [0, 1, 2].map(|index| {
        site.party(
            "agent",
            &format!("a{index}"),
            "-i -",
            &format!("start,goal\n{}\n", trips[index].join(",")),
        )
    });
    all_succeed([0, 1, 2].map(|index| dispatcher(&site, index)));
    all_succeed(agents);
    for (private, [start, goal]) in agreed(&site).iter().zip(trips) {
        let places = private["places"].as_array().unwrap();
        assert_eq!([&places[0], &places[places.len() - 1]], [start, goal]);
    }
}

#[test]
fn a_pool_is_dealt_to_agents_that_have_no_trip() {
    let mut site = hall();
    site.roster("-k 2 -r 1 --first --mocks pool --dispatcher d0.pub");
    site.start_relay("");
    let tasks: Vec<[u32; 4]> = (0..8).map(|i| [2 * i, 0, 14 - 2 * i, 15]).collect();
    agent(&site, 0, "").fails(2, "give no trip");
    let agents = [0, 1, 2].map(|index| site.party("agent", &format!("a{index}"), "", ""));
    site.party("dispatcher", "d0", "--pool -", &csv(&tasks)).succeeds();
    all_succeed(agents);
    for private in agreed(&site) {
        assert!(tasks.iter().any(|&[x, y, ..]| private["path"][0] == json!([x, y])));
    }
}

#[test]
fn independent_groups_that_conflict_stop_the_round_and_are_kept() {
    let mut site = hall();
    site.roster("-k 2 -r 1 --first --mocks independent");
    site.start_relay("");
    let groups = || {
        let same_trip = |name| site.party("agent", name, "-i -", &csv(&TRIPS[..1]));
        for agent in ["a0", "a1", "a2"].map(same_trip) {
            agent.fails(1, "cannot be planned");
        }
        site.json("a0/private/journal.json")["group"].clone()
    };
    let first = groups();
    assert!(first.is_object() && first == groups());
}

#[test]
fn strangers_other_rosters_and_absent_parties_are_named() {
    let mut site = hall();
    site.roster("-k 2 -r 1 --dispatcher d0.pub");
    agent(&site, 0, "--timeout 0.2").fails(1, "cannot be reached");
    site.start_relay("");
    site.write("other.json", &site.read("roster.json").replace("\"k\": 2", "\"k\": 3"));
    let [first, second] = [agent(&site, 0, ""), agent(&site, 1, "--roster other.json")];
    first.fails(2, "the roster of a1 differs in k (3 there, 2 here)");
    second.fails(2, "the roster of a0 differs in k (2 there, 3 here)");

    let stranger =
        site.read("roster.json").replace(site.read("d0.pub").trim(), site.read("d1.pub").trim());
    site.write("other.json", &stranger);
    site.party("dispatcher", "d1", "--roster other.json", "").fails(1, "not in the relay's roster");
    agent(&site, 0, "--timeout 0.5").fails(1, "from d0");
}

#[test]
fn bad_input_is_refused_before_anything_is_sent() {
    let site = hall();
    site.roster("-k 2 -r 1 --dispatcher d0.pub");
    site.run("keygen -o a0.key").fails(2, "no key is ever overwritten");
    let roster = |options: &str| site.run(&format!("roster --round r -m site.map -r 1 {options}"));
    roster("-k 2 --agent a0.pub -o r.json").fails(2, "--mocks independent");
    roster("-k 2 --agent a0.key --dispatcher d0.pub -o r.json").fails(2, "this is a secret key");
    roster("-k 2 --agent a0.pub --dispatcher d0.pub -o a0.key").fails(2, "is no roster");
    roster(&format!("-k 120 --agent a0.pub a1.pub a2.pub {SECURE} -o r.json"))
        .fails(2, "fewer agents");
    site.party("agent", "a0", "", "").fails(2, "-i FILE");
    site.party("agent", "a0", "-i -", &csv(&TRIPS)).fails(2, "exactly one");
    let other_sensor = "start_x,start_y,goal_x,goal_y,sensor\n0,0,5,5,disc:3\n";
    site.party("agent", "a0", "-i -", other_sensor).fails(2, "the roster does not give a0");
    site.party("agent", "d0", "-i -", &csv(&TRIPS[..1])).fails(2, "not an agent");
    site.party("dispatcher", "d1", "", "").fails(2, "lists no party");
    site.write("site.map", "....\n....\n");
    dispatcher(&site, 0).fails(2, "the map differs");
}

#[test]
fn version_1_keys_rosters_and_journals_give_the_same_groups() {
    for (round, dispatchers) in [("trusted", 1), ("secure", 3)] {
        let mut site = hall();
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/network-v1");
        site.copy_in(&fixtures.join(round), "");
        site.start_relay("");
        // The round is over, so a party that starts late finds the others gone and waits this long.
        let timeout = "--timeout 2";
        let start = |index| site.party("dispatcher", &format!("d{index}"), timeout, "");
        let dispatchers: Vec<_> = (0..dispatchers).map(start).collect();
        all_succeed([0, 1, 2].map(|index| agent(&site, index, timeout)));
        for (status, _, errors) in dispatchers.into_iter().map(Process::end) {
            assert!(status == 0 || status == 1, "{errors}");
        }
        assert_own_trips(&site);
        assert_eq!(site.read("a0/public/groups.scen"), site.read("expected.scen"));

        let two = "--agent a0.pub --mocks independent --removed a1 a2";
        if round == "trusted" {
            site.run(&format!("roster --round next -m site.map -k 2 -r 1 --first --continue-from a0 {two} -o next.json")).succeeds();
            let options = "-i - --roster next.json --continue-from a0 -o b0 --removed a1 a2";
            site.party("agent", "a0", options, &csv(&[[15, 15, 3, 3]])).succeeds();
            site.roster("-k 2 -r 1 --dispatcher d0.pub");
            assert!(site.read("roster.json").contains(site.read("a0.pub").trim()));
        }
    }
}
