//! Times the reading of a map, and the writing and reading of a long plan on it.
//!
//! ```text
//! cargo run --release -p veilpath-formats --example speed -- GRID.map [MEMBERS STEPS]
//! ```

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use veilpath_core::{Cell, Graph, Plan};
use veilpath_formats::{Input, MapOptions, PlanFormat, PlanInfo, read_map, read_plan, write_plan};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let input = Input::path(arguments.get(1).ok_or("give GRID.map [MEMBERS STEPS]")?);
    let count = |at: usize| arguments.get(at).map_or(Ok(3000), |count| count.parse::<usize>());
    let (members, steps) = (count(2)?, count(3)?);

    let (first, map) = median_seconds(1, || read_map(&input, &MapOptions::default()));
    let graph = map?.graph;
    let (reading, _) = median_seconds(21, || read_map(&input, &MapOptions::default()));
    let (width, height) = graph.grid_size().ok_or("the map is not a grid")?;
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| Cell::new(x, y)));
    let free: Vec<bool> = cells.map(|cell| graph.vertex_at(cell).is_some()).collect();
    let (building, _) = median_seconds(21, || Graph::grid(width, height, &free));
    println!(
        "map: {:.2} ms the first time, then {:.2} ms, of which Graph::grid takes {:.2} ms",
        first * 1e3,
        reading * 1e3,
        building * 1e3
    );

    let plan = random_walks(&graph, members, steps);
    for format in [PlanFormat::Lacam, PlanFormat::Paths, PlanFormat::Json] {
        let mut bytes = Vec::new();
        let (writing, written) = median_seconds(5, || {
            bytes.clear();
            write_plan(&mut bytes, format, &graph, &plan, &PlanInfo::default())
        });
        written?;
        let (reading, read) =
            median_seconds(5, || read_plan(&Input::bytes("plan", &bytes), &graph));
        assert!(read?.into_plan()? == plan);
        let size = bytes.len() as f64 / 1e6;
        let (write, read) = (size / writing, size / reading);
        println!("{format:?}: {size:.0} MB, written at {write:.0} MB/s, read at {read:.0} MB/s");
    }
    Ok(())
}

fn median_seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let mut seconds = Vec::new();
    loop {
        let began = Instant::now();
        let result = black_box(work());
        seconds.push(began.elapsed().as_secs_f64());
        if seconds.len() == runs {
            seconds.sort_by(f64::total_cmp);
            return (seconds[runs / 2], result);
        }
    }
}

fn random_walks(graph: &Graph, members: usize, steps: usize) -> Plan {
    let mut random = fastrand::Rng::with_seed(0);
    let walk = |_| {
        let start = random.u32(graph.vertices());
        let next = |&v: &u32| random.choice(graph.successors(v)).copied();
        std::iter::successors(Some(start), next).take(steps + 1).collect()
    };
    Plan::new((0..members).map(walk).collect())
}
