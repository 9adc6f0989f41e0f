//! `bench generate`. Published results rest on the groups pinned here, so never update a pin.

use std::path::Path;

use crate::Lab;

const GENERATE: &str = "bench generate list.csv --data movingai";

/// The MovingAI files as their archives unpack. The cell (7,3) cannot be reached, and the second
/// trip starts in view of the first.
fn with_downloads(list: &str) -> Lab {
    let lab = Lab::new();
    let rows = "........\n..@@....\n.......@\n......@.\n";
    lab.write("movingai/hall.map", &format!("type octile\nheight 4\nwidth 8\nmap\n{rows}"));
    let trips = ["0 0 7 0", "1 1 0 3", "4 3 0 0"].map(|trip| format!("0 hall.map 8 4 {trip} 1\n"));
    lab.write("movingai/scen-random/hall-random-1.scen", &format!("version 1\n{}", trips.concat()));
    lab.write("list.csv", &format!("instance,map,agents,k,radius\n{list}"));
    lab
}

/// The start and goal of each row.
fn trips(lab: &Lab, file: &str) -> Vec<String> {
    let ends = |line: &str| Vec::from_iter(line.split('\t').skip(4).take(4)).join(" ");
    lab.read(file).lines().skip(1).map(ends).collect()
}

#[test]
fn a_seed_gives_these_groups_for_ever() {
    let lab = with_downloads("a,hall,3,2,1\nb,hall.map,9,3,0\n");
    assert!(lab.run(0, &format!("{GENERATE} -o out")).contains("2 instances"));
    let drawn = trips(&lab, "out/a.scen");
    assert!(drawn[..2].contains(&"0 0 7 0".into()) && drawn[2..4].contains(&"4 3 0 0".into()));
    assert_eq!(drawn, ["0 0 7 0", "6 0 2 3", "2 0 0 3", "4 3 0 0", "0 3 6 2", "1 3 2 0"]);
    // A suite refuses groups that conflict or cannot arrive, and `b` fills all but one cell in reach.
    lab.run(0, "bench run out/index.csv --data movingai --first -t 0.05 -o out.csv");
    assert_eq!(lab.column("out.csv", "instance"), ["a", "b"]);

    lab.run(0, &format!("{GENERATE} -o out"));
    assert!(lab.run(2, &format!("{GENERATE} -s 1 -o out")).contains("something else"));
    assert_eq!(trips(&lab, "out/a.scen"), drawn);
    lab.run(0, &format!("{GENERATE} -s 1 -o other"));
    assert_ne!(trips(&lab, "other/a.scen"), drawn);
}

#[test]
fn a_bad_list_is_named_and_nothing_is_written() {
    for (list, message) in [
        ("a,hall,2,2,1\nb,hall,3,2,4\n", "line 3: hall has no room for 3 groups of 2 at radius 4"),
        ("a,hall,2,2,1\na,hall,3,2,1\n", "listed twice"),
        ("../a,hall,2,2,1\n", "without a folder"),
        ("a,yard,2,2,1\n", "yard.map"),
        ("a,hall,1000,1000,1\n", "k is \"1000\""),
        ("", "no instance"),
    ] {
        let lab = with_downloads(list);
        let printed = lab.run(2, &format!("{GENERATE} -o out"));
        assert!(printed.contains(message), "{printed}");
        assert!(!lab.0.path().join("out").exists());
    }
}

#[test]
#[ignore = "reads the MovingAI files in ../shared"]
fn the_published_suites_are_drawn_again() {
    let lab = Lab::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    std::os::unix::fs::symlink(root.join("../shared/benchmark"), lab.0.path().join("movingai"))
        .unwrap();
    lab.write("list.csv", include_str!("../../../../experiments/suites.csv"));
    lab.run(0, &format!("{GENERATE} -o out"));
    let names = lab.column("list.csv", "instance");
    let all = names.iter().flat_map(|name| trips(&lab, &format!("out/{name}.scen")));
    let bytes = all.flat_map(String::into_bytes);
    let hash = bytes.fold(0u64, |hash, byte| hash.wrapping_mul(257).wrapping_add(byte.into()));
    assert_eq!((names.len(), hash), (100, 1_019_364_788_337_226_529));
}
