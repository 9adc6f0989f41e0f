//! Small files that ask for much. Each must be refused without the memory being taken.

use veilpath_formats::{Input, MapOptions, TripOptions, read_map, read_plan, read_trips};

use crate::fixtures::*;
use crate::ros::{YAML, pgm, ros};

#[test]
fn oversized_maps_are_refused() {
    refused(map("height 100000\nwidth 100000\nmap\n."), &["10000000000 cells", "16777216"]);
    refused(map("height 9223372036854775807\nwidth 9223372036854775807\n."), &["too many"]);
    refused(map("map: {dimensions: [100000, 100000]}"), &["10000000000 cells"]);
    refused(ros(YAML, b"P5 100000 100000 255\n", None), &["10000000000 pixels"]);
    refused(ros(YAML, b"P5 11000 11000 255\n", None), &["fewer pixels"]);
    let long_lane = RMF.replace("3.0, 0.0", "16777, 0").replace("- [2, 1, {}]", "");
    refused(map_with(&long_lane, |it| it.subdivide = Some(0.001)), &["at most 1000000"]);
    refused(map(format!("{{\"layouts\": {}", "[".repeat(50_000))), &["levels of nesting"]);
    assert!(ros(YAML, &pgm(1, &[255]), None).is_ok());
    let mut options = MapOptions::default();
    options.subdivide = Some(1e-9);
    refused(
        read_map(&Input::bytes("shed", RMF.as_bytes()), &options),
        &["larger `MapOptions::subdivide`"],
    );
}

#[test]
fn oversized_png_headers_are_refused() {
    for (side, cause) in [(100_000, "too many"), (11_000, "fewer pixels")] {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, side, side);
        encoder.set_color(png::ColorType::Rgba);
        encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[0x78, 0x9c]).unwrap();
        refused(ros(YAML, &bytes, None), &[cause]);
    }
}

#[test]
fn oversized_yaml_is_refused() {
    let level = |at: usize| format!("a{}: &a{0} [{}]\n", at + 1, format!("*a{at}, ").repeat(9));
    let bomb = format!("a0: &a0 x\n{}roadmap: *a12\n", (0..12).map(level).collect::<String>());
    refused(map(bomb), &["aliases expanded"]);
    refused(map(format!("roadmap:\n{}x", "- ".repeat(50_000))), &["levels of nesting"]);
    refused(map(format!("roadmap: {}", "[".repeat(50_000))), &["line 1"]);
    let link = |at: usize| format!("a{}: &a{0} [*a{at}]\n", at + 1);
    refused(
        map(format!("roadmap: &a0 x\n{}", (0..99).map(link).collect::<String>())),
        &["nesting"],
    );
    refused(map("roadmap: &a [*a]"), &["contains itself"]);
    refused(map(format!("{{roadmap: [{}]}}", "12345,".repeat(1 << 18))), &["block style"]);
}

#[test]
fn oversized_plans_are_refused() {
    let hall = graph(HALL);
    refused(plan(&hall, "Agent 4000000000:(0,0)->"), &["members are too many"]);
    refused(plan(&hall, format!("0:{}", "(0,0),".repeat(65_001))), &["65001 members"]);
    refused(plan(&hall, SCHEDULE.replace("t: 2", "t: 9000000000")), &["steps are too many"]);
    let members = "{\"path\":[]},".repeat(65_001);
    let json = format!(r#"{{"format":"veilpath-plan","version":1,"members":[{members}0]}}"#);
    refused(plan(&hall, json), &["at most 65000"]);
}

#[test]
fn oversized_files_are_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(3 << 30).unwrap();
    let (input, hall) = (Input::path(file.path()), graph(HALL));
    refused(read_map(&input, &MapOptions::default()), &["at most 128 MiB"]);
    refused(read_trips(&input, &hall, &TripOptions::default()), &["at most 64 MiB"]);
    refused(read_plan(&input, &hall), &["at most 2048 MiB"]);
    file.as_file().set_len(1 << 30).unwrap();
    refused(read_plan(&input, &hall), &["not a text file"]);
}

/// Runs the tests above again in a process that cannot have more than 150 MB.
#[cfg(target_os = "linux")]
#[test]
fn refusals_hold_under_a_memory_cap() {
    let run = std::process::Command::new("sh")
        .args(["-c", "ulimit -v 150000 && exec \"$0\" limits::oversized --test-threads=1"])
        .arg(std::env::current_exe().unwrap())
        .env("MALLOC_ARENA_MAX", "1")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&run.stdout).contains("ok. 5 passed"), "{run:?}");
}
