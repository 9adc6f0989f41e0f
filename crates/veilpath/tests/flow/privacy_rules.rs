//! The privacy rules, as they show in files and messages. Rule 4 is in `published_once`.

use std::collections::HashSet;
use std::fs;

use crate::workspace::{DEPOT, QUICK, Workspace, repository};

#[test]
fn rule_1_the_middle_of_the_flow_cannot_reach_the_secrets() {
    let lock = fs::read_to_string(repository().join("Cargo.lock")).unwrap();
    let reaches_privacy = |root: &str| {
        let (mut seen, mut waiting) = (HashSet::new(), vec![root]);
        while let Some(name) = waiting.pop() {
            let heading = format!("name = \"{name}\"\n");
            let entry = lock.split("[[package]]").find(|it| it.contains(&heading)).unwrap();
            let needs = entry.lines().filter_map(|it| it.strip_prefix(" \"")?.strip_suffix("\","));
            waiting.extend(needs.filter(|&it| it.starts_with("veilpath") && seen.insert(it)));
        }
        seen.contains("veilpath-privacy")
    };
    assert!(reaches_privacy("veilpath"));
    for name in ["veilpath-core", "veilpath-planner", "veilpath-traffic", "veilpath-zones"] {
        assert!(!reaches_privacy(name), "{name}");
    }
}

#[test]
fn rule_2_only_the_insecure_seed_repeats_a_secret_draw() {
    let space = Workspace::new();
    for (name, trips) in [("given", DEPOT), ("random", "-m depot.map -N 4 -k 1 -r 1")] {
        let groups = |folder: &str, options: &str| {
            let ran = space.run(0, &format!("solve {trips} {QUICK} {options} -o {name}-{folder}"));
            assert_eq!(ran.stderr.contains("--insecure-seed"), options.contains("insecure"));
            space.rows(&format!("{name}-{folder}/public/groups.scen"))
        };
        assert_ne!(groups("a", "-s 7"), groups("b", "-s 7"));
        assert_eq!(groups("c", "-s 1 --insecure-seed 7"), groups("d", "-s 2 --insecure-seed 7"));
    }
    space.run(0, &format!("dispatch {DEPOT} -o given-c")).says(&["drawn with --insecure-seed"]);
}

#[test]
fn rule_3_the_public_folder_is_the_same_whichever_member_is_real() {
    let space = Workspace::new();
    space.run(0, &format!("solve {DEPOT} {QUICK} --insecure-seed 987654321 -o run"));
    let groups = space.rows("run/public/groups.scen");
    assert!(groups.chunks(3).all(<[_]>::is_sorted));
    for member in 0..3 {
        // Other real trips, from a file of another format with names, under the same groups.
        let row = |(agent, group): (usize, &[[u32; 4]])| {
            let [a, b, c, d] = group[member];
            format!("truck {agent},{a},{b},{c},{d}\n")
        };
        let rows: String = groups.chunks(3).enumerate().map(row).collect();
        space.write("other.csv", format!("name,start_x,start_y,goal_x,goal_y\n{rows}"));
        let folder = format!("other-{member}");
        for file in ["groups.scen", "map.map", "settings.json"] {
            let file = format!("public/{file}");
            space.copy_in(&space.path("run").join(&file), &format!("{folder}/{file}"));
        }
        space.run(0, &format!("solve -m depot.map -i other.csv -k 3 -r 1 {QUICK} -o {folder}"));
        assert!((0..4).all(|agent| space.member(&folder, agent) == member));
        assert_eq!(space.files(&format!("{folder}/public")), space.files("run/public"));
    }
}

#[test]
fn rule_3_no_public_file_carries_a_name_or_a_row_number() {
    let space = Workspace::new();
    let header = "name,start_x,start_y,goal_x,goal_y,fleet\n";
    let (first, rest) = ("ann,0,1,30,18,\n", "bob,0,5,21,12,acme\ncat,0,9,32,3,acme\n");
    space.write("plain.csv", format!("{header}{first}{rest}").replace("acme", "other"));
    space.write("secret.csv", format!("{header}{first}dan,0,1,5,5,zenith\n{rest}"));
    let options = format!("-k 2 -r 1 {QUICK} --skip-conflicting --insecure-seed 987654321");
    for name in ["plain", "secret"] {
        space.run(0, &format!("solve -m depot.map -i {name}.csv {options} -o {name}"));
    }
    assert_eq!(space.files("plain/public"), space.files("secret/public"));
    let public = String::from_utf8(space.files("secret/public").into_values().flatten().collect());
    let public = public.unwrap();
    for word in ["ann", "bob", "acme", "secret", "depot", "987654321", "rsoc", "time"] {
        assert!(!public.contains(word), "{word}");
    }
    assert_eq!(space.json("secret/private/agent-1.json")["name"], "bob");
}

#[test]
fn rule_5_mocks_are_reachable_and_as_close_as_real_trips_may_be() {
    let space = Workspace::new();
    space.site(&".....@..... ".repeat(7), &[[0, 0, 4, 6], [10, 0, 6, 6], [4, 0, 0, 6]]);
    let mut closest = u32::MAX;
    for seed in 0..5 {
        let options = format!("-k 2 -r 1 --insecure-seed {seed} -o run{seed}");
        space.run(0, &format!("dispatch -m site.map -i site.scen {options}"));
        let rows = space.rows(&format!("run{seed}/public/groups.scen"));
        for (index, a) in rows.iter().enumerate() {
            assert_eq!(a[0] < 5, a[2] < 5);
            for b in &rows[..index / 2 * 2] {
                let apart = |at: usize| a[at].abs_diff(b[at]).max(a[at + 1].abs_diff(b[at + 1]));
                closest = closest.min(apart(0)).min(apart(2));
            }
        }
    }
    assert_eq!(closest, 2);
}

#[test]
fn rule_6_refined_members_stay_apart_unless_the_papers_policy_is_asked_for() {
    let space = Workspace::new();
    space.site("... ...", &[]);
    let steps = "0:(0,0),(2,0),\n1:(0,1),(1,0),\n2:(1,1),(0,0),\n3:(2,1),(0,0),\n4:(2,0),(0,0),";
    space.write("plan.txt", format!("solution=\n{steps}\n"));
    let refine = "refine -m site.map --plan plan.txt -k 2 -r 1";
    assert_eq!(space.run(0, &format!("{refine} -o kept.txt")).stderr, "");
    assert!(space.steps("kept.txt").iter().all(|cells| cells[0] != cells[1]));
    let ran = space.run(0, &format!("{refine} --policy paper -o met.txt"));
    ran.says(&["group 0", "(1,0)", "step 1"]);
    assert_eq!(space.steps("met.txt")[1], [[1, 0], [1, 0]]);
}

#[cfg(unix)]
#[test]
fn rule_7_private_files_are_their_owners_alone_whatever_the_umask() {
    use std::os::unix::fs::PermissionsExt;
    let space = Workspace::new();
    let script = format!("umask 0 && mkdir -p run/private && \"$0\" solve {DEPOT} {QUICK} -o run");
    let mut shell = space.program("sh");
    assert!(
        shell.args(["-c", &script, crate::workspace::PROGRAM]).output().unwrap().status.success()
    );
    let mode = |name: &str| fs::metadata(space.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode("run/private"), 0o700);
    let files = space.files("run/private");
    assert_eq!(files.len(), 5);
    assert!(files.keys().all(|name| mode(&format!("run/private/{name}")) == 0o600));
}

#[test]
fn rule_7_a_conflict_of_real_trips_names_no_place() {
    let space = Workspace::new();
    space.scenario("trips.scen", (38, 23), &[[35, 19, 27, 14], [36, 20, 16, 13]]);
    let ran = space.run(2, "solve -m depot.map -i trips.scen -k 2 -r 1 -o run").says(&["in each"]);
    assert!(["35", "19", "36", "20"].iter().all(|number| !ran.stderr.contains(number)));
}
