//! Rosters whose map lacks the exclusions that the site's own file has.

use super::site::Site;

#[test]
fn a_roster_from_before_exclusions_runs_on_the_site_s_own_file_with_a_warning() {
    let mut site = Site::new(include_str!("../fixtures/v1-crossing/cross.yaml"));
    site.write("old.json", include_str!("../fixtures/v1-crossing/run/public/map.json"));
    let terms = "--agent a0.pub a1.pub --mocks independent -k 1 -r 0 --first";
    site.run(&format!("roster --round test -m old.json {terms} -o roster.json")).succeeds();
    site.start_relay("");
    site.party("agent", "a0", "-i - --vehicle-radius 0.2", "start,goal\nw,e\n")
        .fails(2, "the map differs");
    let agents = [("a0", "w,e"), ("a1", "s,n")]
        .map(|(name, trip)| site.party("agent", name, "-i -", &format!("start,goal\n{trip}\n")));
    for (status, _, errors) in agents.map(|agent| agent.end()) {
        assert!(status == 0 && errors.contains("without its exclusions"), "{errors}");
    }
    assert_eq!(site.read("a0/public/map.json"), site.read("old.json"));
}
