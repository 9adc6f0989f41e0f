//! Everything that a page or a picture shows.

use std::fmt;

use veilpath_core::limits::MAX_STEPS;
use veilpath_core::{Cell, Classes, Event, Graph, Member, Stage, Station, Views};
use veilpath_zones::Zones;

use crate::ViewError;
use crate::track::{Fault, Paths, Track};

/// A plan on its map, with whatever else should be shown beside it.
#[derive(Clone)]
#[must_use]
pub struct Scene<'a> {
    pub(crate) views: &'a Views,
    pub(crate) k: usize,
    pub(crate) title: String,
    /// One plan, or the plan before and after refinement.
    pub(crate) tracks: Vec<Track>,
    pub(crate) members: Option<&'a [Member]>,
    pub(crate) zones: Option<&'a Zones>,
    pub(crate) classes: Option<&'a Classes>,
    pub(crate) names: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// For each group, the index of its real member if that is revealed.
    pub(crate) real: Vec<Option<usize>>,
    /// The events, if the plan is the trace of a day.
    pub(crate) events: Option<&'a [Event]>,
    /// For each group, the path of its vehicle if that is revealed in a day, and otherwise nothing.
    pub(crate) vehicles: Vec<Vec<Cell>>,
}

impl<'a> Scene<'a> {
    /// Shows `paths`, in blocks of `k` for each agent of `views`, judged by the rules of `stage`.
    pub fn new(
        views: &'a Views,
        k: usize,
        paths: impl Into<Paths<'a>>,
        stage: Stage,
    ) -> Result<Self, ViewError> {
        Ok(Self {
            views,
            k,
            title: "Plan".to_owned(),
            tracks: vec![Track::new(views, k, paths.into(), stage)?],
            members: None,
            zones: None,
            classes: None,
            names: (0..views.agent_count()).map(|group| format!("Group {group}")).collect(),
            notes: Vec::new(),
            real: vec![None; views.agent_count()],
            events: None,
            vehicles: vec![Vec::new(); views.agent_count()],
        })
    }

    /// Sets the heading, such as the map's name.
    pub fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds the plan after refinement, in place of any that the scene has.
    pub fn with_refined(mut self, paths: impl Into<Paths<'a>>) -> Result<Self, ViewError> {
        self.tracks.retain(|track| track.stage == Stage::Planned);
        self.tracks.push(Track::new(self.views, self.k, paths.into(), Stage::Refined)?);
        Ok(self)
    }

    /// Adds the groups' zones.
    ///
    /// # Panics
    /// Drawing may panic if the zones were made for another map.
    pub fn with_zones(self, zones: &'a Zones) -> Result<Self, ViewError> {
        ViewError::unless_equal("zones", zones.group_count(), self.views.agent_count())?;
        Ok(Self { zones: Some(zones), ..self })
    }

    /// Adds the published starts and goals, so that a path with other ends is a violation.
    pub fn with_members(self, members: &'a [Member]) -> Result<Self, ViewError> {
        ViewError::unless_equal("members", members.len(), self.real.len() * self.k)?;
        for vertex in members.iter().map(|member| member.start.max(member.goal)) {
            ViewError::unless_below("vertex", vertex as usize, self.graph().vertex_count())?;
        }
        Ok(Self { members: Some(members), ..self })
    }

    /// Adds the site's classes of stations.
    pub fn with_classes(self, classes: &'a Classes) -> Result<Self, ViewError> {
        for vertex in classes.all().iter().flat_map(|class| class.vertices()) {
            ViewError::unless_below("vertex", vertex as usize, self.graph().vertex_count())?;
        }
        Ok(Self { classes: Some(classes), ..self })
    }

    /// Shows the plan as the trace of a day with these events.
    pub fn with_events(self, events: &'a [Event]) -> Result<Self, ViewError> {
        events
            .iter()
            .try_for_each(|it| ViewError::unless_below("group", it.group, self.real.len()))?;
        Ok(Self { events: Some(events), ..self })
    }

    /// Names a group, which is otherwise `Group 0` or the like.
    pub fn with_name(mut self, group: usize, name: impl Into<String>) -> Result<Self, ViewError> {
        ViewError::unless_below("group", group, self.names.len())?;
        self.names[group] = name.into();
        Ok(self)
    }

    /// Adds a remark to the page.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Lists, for the plan added last, a violation that its paths do not show, such as a step
    /// missing from its file.
    pub fn with_violation(mut self, step: usize, message: &str) -> Self {
        if let Some(track) = self.tracks.last_mut() {
            track.reported.push(Fault::new(step, &[], message));
        }
        self
    }

    /// Marks the `member` of `agent`'s group, counted from 0 within it, as the real one. Whatever is
    /// drawn from then on holds a secret, and says so.
    pub fn reveal(mut self, agent: usize, member: usize) -> Result<Self, ViewError> {
        ViewError::unless_below("agent", agent, self.real.len())?;
        ViewError::unless_below("member", member, self.k)?;
        self.real[agent] = Some(member);
        Ok(self)
    }

    /// Adds the `path` of the vehicle of `group`, which in a day changes from member to member. It
    /// holds a secret, as after [`reveal`](Self::reveal).
    pub fn reveal_path(mut self, group: usize, path: Vec<Cell>) -> Result<Self, ViewError> {
        ViewError::unless_below("group", group, self.real.len())?;
        ViewError::unless_below("step", path.len(), MAX_STEPS + 2)?;
        self.vehicles[group] = path;
        Ok(self)
    }

    /// Whether a real member is revealed, so that the output must be kept private.
    pub fn is_private(&self) -> bool {
        self.real.iter().any(Option::is_some) || self.vehicles.iter().any(|path| !path.is_empty())
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.views.graph()
    }

    /// Each station of the classes, with a label such as `dock-1[2]`: its class and its index there.
    pub(crate) fn stations(&self) -> impl Iterator<Item = (&Station, String)> {
        self.classes.into_iter().flat_map(Classes::all).flat_map(|class| {
            let stations = class.stations.iter().enumerate();
            stations.map(|(index, station)| (station, format!("{}[{index}]", class.name)))
        })
    }

    pub(crate) fn last_step(&self) -> usize {
        let ends = self.events.into_iter().flatten().map(|event| event.until.min(MAX_STEPS));
        self.tracks.iter().map(Track::makespan).chain(ends).max().unwrap_or(0)
    }
}

/// Leaves out which members are real.
impl fmt::Debug for Scene<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene")
            .field("title", &self.title)
            .field("groups", &self.real.len())
            .field("k", &self.k)
            .finish_non_exhaustive()
    }
}
