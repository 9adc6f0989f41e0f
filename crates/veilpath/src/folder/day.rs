//! Writes the folder of a day as it goes, so that memory does not grow with the ticks.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use veilpath_core::{Event, Member, Problem, Vertex};
use veilpath_formats::{EventWriter, TraceWriter, write_groups};
use veilpath_store::{self as store, Output, StoreError};

use super::settings::{Settings, map_file};
use super::{EVENTS, GROUPS, JOURNAL, PRIVATE, PUBLIC, RECORD, SETTINGS, TRACE};
use super::{OwnMember, PrivatePath, RunFolder};
use crate::budget::FOLDER_LOCK_WAIT;
use crate::{Error, ErrorKind, Groups};

/// The real paths come tick by tick and are written vehicle by vehicle. They wait on disk in blocks
/// of this many ticks, each of which holds one vehicle after another.
const BLOCK_TICKS: usize = 1024;
const VERTEX_BYTES: usize = size_of::<Vertex>();

pub(crate) struct DayWriter {
    folder: RunFolder,
    starts: Problem,
    /// Where the members were at the last tick.
    places: Vec<Vertex>,
    trace: TraceWriter<BufWriter<File>>,
    events: EventWriter<BufWriter<File>>,
    spool: File,
    block: Vec<[u8; VERTEX_BYTES]>,
    ticks: usize,
}

impl DayWriter {
    /// Publishes the groups in place of any earlier day. A folder with a round is left as it is.
    pub(crate) fn create(path: &Path, groups: &Groups) -> Result<Self, Error> {
        let mut folder = RunFolder::lock_any(path, FOLDER_LOCK_WAIT)?;
        let (public, private) = (path.join(PUBLIC), path.join(PRIVATE));
        let earlier = store::read_if_present::<Settings>(&public.join(SETTINGS))?;
        if earlier.is_some_and(|it| !it.day)
            || [RECORD, JOURNAL].iter().any(|it| private.join(it).exists())
        {
            let message =
                "it holds the groups of a round, and is left as it is; use another folder";
            return Err(Error::new(ErrorKind::Folder, message).within(path.display()));
        }
        (folder.classes, folder.is_sorted, folder.is_day) =
            (groups.classes.clone(), groups.numbers.is_some(), true);
        let starts = groups.problem.clone();
        folder.publish(&starts)?;
        folder.remove_paths()?;

        let create = |name| Ok(BufWriter::new(File::create(public.join(name))?));
        let trace = create(TRACE).and_then(|out| {
            TraceWriter::new(out, starts.members().len(), &map_file(starts.graph()))
        });
        Ok(Self {
            trace: trace.map_err(folder.failed(TRACE))?,
            events: create(EVENTS).and_then(EventWriter::new).map_err(folder.failed(EVENTS))?,
            spool: store::scratch_file(&private)?,
            block: vec![[0; VERTEX_BYTES]; BLOCK_TICKS * starts.views().agent_count()],
            places: Vec::new(),
            ticks: 0,
            starts,
            folder,
        })
    }

    /// Adds a tick: where the members are, where each vehicle is, and the events that have ended.
    pub(crate) fn write(
        &mut self,
        places: Vec<Vertex>,
        real: &[Vertex],
        events: &[Event],
    ) -> Result<(), Error> {
        self.places = places;
        self.trace.write(self.starts.graph(), &self.places).map_err(self.folder.failed(TRACE))?;
        events
            .iter()
            .try_for_each(|it| self.events.write(it))
            .map_err(self.folder.failed(EVENTS))?;
        for (path, v) in self.block.chunks_mut(BLOCK_TICKS).zip(real) {
            path[self.ticks % BLOCK_TICKS] = v.to_le_bytes();
        }
        self.ticks += 1;
        if self.ticks.is_multiple_of(BLOCK_TICKS) {
            let written = self.spool.write_all(self.block.as_flattened());
            written.map_err(StoreError::io(&self.folder.path.join(PRIVATE), "written"))?;
        }
        Ok(())
    }

    /// Gives the groups their last places as goals, and each vehicle its path and what is `done`.
    pub(crate) fn finish(mut self, own: &[OwnMember], done: Vec<Vec<usize>>) -> Result<(), Error> {
        let (graph, path) = (self.starts.views().graph().clone(), self.folder.path.clone());
        for (vehicle, (own, done)) in own.iter().zip(done).enumerate() {
            let real =
                self.real_path(vehicle).map_err(StoreError::io(&path.join(PRIVATE), "read"))?;
            let mut file = PrivatePath::new(&graph, own, &real);
            file.done = Some(done);
            file.write(&path)?;
        }
        self.trace.finish().map_err(self.folder.failed(TRACE))?;
        self.events.finish().map_err(self.folder.failed(EVENTS))?;
        let ends = self.starts.members().iter().zip(self.places);
        let members: Vec<_> = ends.map(|(member, goal)| Member { goal, ..*member }).collect();
        let groups = |out: &mut dyn Write| write_groups(out, &graph, &map_file(&graph), &members);
        Ok(Output::public().write(path.join(PUBLIC).join(GROUPS), groups)?)
    }

    fn real_path(&mut self, vehicle: usize) -> io::Result<Vec<Vertex>> {
        let mut path = vec![[0; VERTEX_BYTES]; self.ticks];
        for (index, part) in path.chunks_mut(BLOCK_TICKS).enumerate() {
            if part.len() < BLOCK_TICKS {
                part.copy_from_slice(&self.block[vehicle * BLOCK_TICKS..][..part.len()]);
            } else {
                let first = index * self.block.len() + vehicle * BLOCK_TICKS;
                self.spool.seek(SeekFrom::Start((first * VERTEX_BYTES) as u64))?;
                self.spool.read_exact(part.as_flattened_mut())?;
            }
        }
        Ok(path.into_iter().map(Vertex::from_le_bytes).collect())
    }
}

impl RunFolder {
    /// The error for a public file that cannot be written.
    fn failed(&self, name: &'static str) -> impl FnOnce(io::Error) -> StoreError {
        move |cause| StoreError::io(&self.path.join(PUBLIC).join(name), "written")(cause)
    }
}
