//! The commands of docs/network.md, as they stand on the page.

use std::path::Path;

use super::site::{Site, assert_verdict};

#[test]
fn every_procedure_of_the_manual_runs_and_passes_an_audit_across_its_rounds() {
    assert_verdict(0, follow_the_manual);
}

fn follow_the_manual() -> i32 {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let page = std::fs::read_to_string(root.join("docs/network.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let blocks: Vec<&str> = blocks.collect();
    let [setup, relay, rounds @ ..] = &blocks[..] else { panic!("the page has too few commands") };
    let mut site = Site::new("");
    site.copy_in(&root.join("examples/network"), "");
    // The page makes its own keys, some under names that the site has taken.
    for file in
        ["d0", "d1", "d2"].map(|name| ["key", "pub"].map(|end| format!("{name}.{end}"))).concat()
    {
        std::fs::remove_file(site.path(&file)).unwrap();
    }

    assert_eq!(site.shell(setup).0, Vec::<String>::new());
    assert_eq!(*relay, "veilpath relay --roster roster.json --listen 127.0.0.1:7450\n");
    site.start_relay("");
    let (mut failed, errors) = site.shell(&rounds.concat());
    failed.sort();
    assert_eq!(failed, ["1 alder-3", "1 birch-3", "1 birch-3", "1 cedar-3"], "{errors}");
    assert!(errors.contains("the groups of birch and cedar have goals that conflict"), "{errors}");
    assert!(!errors.contains("CONTINUES FROM NOTHING"), "{errors}");

    // Only the last round draws its mocks.
    site.run("audit alder-1 alder-2 alder-3 alder-4").succeeds();
    let (status, broken_chains) = site.audit_across("alder-1 alder-2 alder-3 alder-4 alder-5");
    assert_eq!(broken_chains, 0);
    assert_eq!(site.read("cedar-4/public/round.json"), site.read("dogwood-4/public/round.json"));
    assert!(site.path("alder-1/public/classes.csv").is_file());
    let (path, record) =
        (site.json("alder-3/private/agent-0.json"), site.json("alder-3/public/round.json"));
    assert_eq!(path["round"], "3b");
    assert_eq!(path["plan_hash"], record["confirmations"][0]["refined_id"]);
    assert!(!site.path("cedar-3/private/agent-2.json").exists());
    status
}
