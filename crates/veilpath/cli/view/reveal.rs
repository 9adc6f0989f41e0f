//! The only part of `view` that opens `private/`.

use std::path::Path;

use anyhow::{Result, ensure};
use veilpath::folder::PrivatePath;
use veilpath::{Cell, Plan};
use veilpath_viewer::Scene;

use super::source::Loaded;
use crate::report;

/// A run's public part is meant to be handed to anyone, so no secret may be written into it.
pub fn refuse_public_folder(output: &Path) -> Result<()> {
    let folder = std::path::absolute(output)?.parent().and_then(|it| it.canonicalize().ok());
    let is_public = |it: &Path| it.ends_with("public") && it.join("settings.json").is_file();
    ensure!(
        output == Path::new("-") || !folder.is_some_and(|it| it.ancestors().any(is_public)),
        "{}: real paths must not be written into a run's public part; give -o another place",
        output.display()
    );
    Ok(())
}

/// Marks the real member of each `wanted` agent, and gives its group the agent's name.
pub fn reveal<'a>(
    mut scene: Scene<'a>,
    loaded: &Loaded,
    folder: &Path,
    wanted: &[String],
) -> Result<Scene<'a>> {
    let (graph, followed) = (loaded.views.graph(), loaded.followed());
    let agents = loaded.views.agent_count();
    for word in wanted {
        for (agent, own) in find(folder, agents, word)? {
            let is_own = own.agent == agent && own.group < agents && own.member < loaded.k;
            let cells: Vec<Cell> = own.path.iter().map(|&[x, y]| Cell::new(x, y)).collect();
            let is_in = |plan: &Plan| {
                let (first, at) =
                    (own.group * loaded.k, |member, step| graph.cell(plan.position(member, step)));
                let is_held = |(step, &cell): (usize, &Cell)| {
                    (first..first + loaded.k).any(|it| at(it, step) == cell)
                };
                match loaded.events {
                    Some(_) => !cells.is_empty() && cells.iter().enumerate().all(is_held),
                    None => plan.paths()[first + own.member]
                        .iter()
                        .map(|&v| graph.cell(v))
                        .eq(cells.iter().copied()),
                }
            };
            ensure!(
                is_own && followed.as_ref().is_some_and(is_in),
                "{}: its path is not in the public plan, so one of them is damaged or from another \
                 run",
                PrivatePath::file(folder, agent).display()
            );
            scene = match loaded.events {
                Some(_) => scene.reveal_path(own.group, cells)?,
                None => scene.reveal(own.group, own.member)?,
            };
            if let Some(name) = own.name {
                scene = scene.with_name(own.group, name)?;
            }
        }
    }
    Ok(scene)
}

/// The files of the agents that `word` stands for.
fn find(folder: &Path, agents: usize, word: &str) -> Result<Vec<(usize, PrivatePath)>> {
    let file = |agent| PrivatePath::file(folder, agent);
    let open = |agent| Ok((agent, PrivatePath::open(file(agent))?));
    let unknown = format!(
        "there is no agent {word:?}; give --reveal a number from 0 to {}, a name from the trips, \
         or all",
        agents - 1
    );
    if let Ok(agent) = word.parse() {
        ensure!(agent < agents, unknown);
        return Ok(vec![open(agent)?]);
    }
    let present = (0..agents).filter(|&agent| file(agent).exists());
    let mut found: Vec<_> = present.map(open).collect::<Result<_>>()?;
    ensure!(!found.is_empty(), "{}: there are no private paths here to reveal", folder.display());
    if word != "all" {
        found.retain(|(_, own)| own.name.as_deref() == Some(word));
        ensure!(!found.is_empty(), unknown);
    } else if found.len() < agents {
        report::warn(format_args!(
            "the folder has the paths of {} of {agents} agents",
            found.len()
        ));
    }
    Ok(found)
}
