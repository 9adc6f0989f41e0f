//! Open-RMF navigation graphs: for each level, vertices in metres and one-way lanes, either of
//! which may be in a mutex group.

use std::rc::Rc;

use veilpath_core::{Argument, Place, Vertex};

use super::choice::choose;
use super::lanes::{Lane, LaneMap};
use crate::FormatError;
use crate::error::counted;
use crate::yaml::{Node, Unread};

const PASS_THROUGH: &str = "is_passthrough_point";
const MUTEX: &str = "mutex";

pub(super) fn read(root: &Node, level: Option<&str>) -> Result<LaneMap, FormatError> {
    let levels = root.require("levels")?.entries()?;
    let names = levels.iter().map(|[name, _]| name.scalar()).collect::<Result<Vec<_>, _>>()?;
    let chosen = choose(&names, level, "level", Argument::Level);
    let [_, level] = &levels[chosen.map_err(|cause| root.text.error(cause))?];
    let mut unread = Unread::default();
    unread.note(root, &["levels", "building_name"])?;
    unread.note(level, &["vertices", "lanes"])?;

    let (mut map, mut pass_throughs) = (LaneMap::default(), 0);
    for vertex in level.require("vertices")?.items()? {
        let (x, y, details) = with_details(
            vertex,
            "[x, y, {name: ...}], as in a navigation graph generated from a building file",
        )?;
        let mut name = None;
        if let Some(details) = details {
            name = details.text_of("name")?.map(String::from);
            pass_throughs +=
                usize::from(details.given(PASS_THROUGH)?.map_or(Ok(false), Node::flag)?);
            let vertex = map.places.len() as Vertex;
            map.mutex_places.extend(mutex_group(details)?.map(|group| (group, vertex)));
            unread.note(details, &["name", PASS_THROUGH, MUTEX])?;
        }
        map.places.push(Place { name, position: Some([x.decimal()?, y.decimal()?]) });
    }
    for lane in level.require("lanes")?.items()? {
        let (from, to, details) = with_details(lane, "a lane [from, to, {}]")?;
        let [from, to] = [from, to].map(|end| read_end(end, map.places.len()));
        let mutex = details.map_or(Ok(None), mutex_group)?;
        map.lanes.push(Lane { mutex, ..Lane::straight(from?, to?) });
        details.map_or(Ok(()), |details| unread.note(details, &[MUTEX]))?;
    }
    if pass_throughs > 0 {
        root.text.warn(format!(
            "{PASS_THROUGH} is not honoured: a member may wait on any vertex, and so on the {}",
            counted(pass_throughs, "pass-through point")
        ));
    }
    unread.report(root.text);
    Ok(map)
}

/// As in Open-RMF, an empty name is no group.
fn mutex_group(details: &Node) -> Result<Option<Rc<str>>, FormatError> {
    Ok(details.text_of(MUTEX)?.filter(|name| !name.is_empty()).map(Rc::from))
}

/// The two values of a vertex or a lane, and its keys if it has any.
fn with_details<'n, 'a>(
    list: &'n Node<'a>,
    shape: &str,
) -> Result<(&'n Node<'a>, &'n Node<'a>, Option<&'n Node<'a>>), FormatError> {
    match list.items()? {
        [first, second] => Ok((first, second, None)),
        [first, second, details] => Ok((first, second, Some(details))),
        _ => Err(list.expected(shape)),
    }
}

fn read_end(end: &Node, vertices: usize) -> Result<Vertex, FormatError> {
    match end.whole()? {
        number if (0..vertices as i64).contains(&number) => Ok(number as Vertex),
        number => Err(end.error(format!(
            "the lane names vertex {number}, but the level has {vertices} vertices, counted from 0"
        ))),
    }
}
