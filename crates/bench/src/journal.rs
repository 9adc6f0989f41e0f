//! Result files: CSV, one line for each run, appended as the runs finish.
//!
//! The version is the last column, so a line that an interruption cut short is never a whole row.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use veilpath_store::StoreError;

use crate::error::{BenchError, InFile, Result};

pub(crate) const VERSION: u32 = 1;

/// A row of a result file.
pub(crate) trait Record: Serialize + DeserializeOwned {
    /// The command that writes such files.
    const WRITTEN_BY: &str;
    /// The names of the fields, in their order.
    const HEADER: &str;
}

/// A result file, open for appending and locked against a second writer.
pub(crate) struct Journal<R> {
    path: PathBuf,
    file: File,
    record: PhantomData<R>,
}

impl<R: Record> Journal<R> {
    /// Opens or creates the file, drops a torn last line, and gives the rows already there.
    pub fn open(path: &Path) -> Result<(Self, Vec<R>)> {
        let mut file = open_locked(path)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).in_file(path)?;
        let (records, whole) = parse(path, &bytes)?;
        file.set_len(whole as u64).in_file(path)?;
        file.seek(SeekFrom::End(0)).in_file(path)?;
        match bytes[..whole].last() {
            None => writeln!(file, "{}", R::HEADER).in_file(path)?,
            Some(b'\n') => {}
            Some(_) => writeln!(file).in_file(path)?,
        }
        Ok((Self { path: path.to_owned(), file, record: PhantomData }, records))
    }

    pub fn append(&mut self, record: &R) -> Result<()> {
        let line = lines([record]).in_file(&self.path)?;
        self.file.write_all(&line).and_then(|()| self.file.sync_data()).in_file(&self.path)
    }
}

/// Opens or creates a file that no other benchmark is writing, and keeps the others out.
pub(crate) fn open_locked(path: &Path) -> Result<File> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).in_file(folder)?;
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.in_file(path)?;
    // Some network file systems have no locks; there it goes on without one.
    if let Err(StoreError::Busy { .. }) = veilpath_store::lock(&file, path, Duration::ZERO) {
        return Err(BenchError::file(path, "another run is writing it; give each its own file"));
    }
    Ok(file)
}

/// The whole rows of a result file.
pub(crate) fn read<R: Record>(path: &Path) -> Result<Vec<R>> {
    Ok(parse(path, &fs::read(path).in_file(path)?)?.0)
}

/// A whole file of these rows.
pub(crate) fn render<R: Record>(records: &[R]) -> csv::Result<Vec<u8>> {
    Ok([format!("{}\n", R::HEADER).into_bytes(), lines(records)?].concat())
}

fn lines<'a, R: Record + 'a>(records: impl IntoIterator<Item = &'a R>) -> csv::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    records.into_iter().try_for_each(|record| writer.serialize(record))?;
    writer.into_inner().map_err(|error| error.into_error().into())
}

/// The rows, and how many of the bytes hold them and the header.
fn parse<R: Record>(path: &Path, bytes: &[u8]) -> Result<(Vec<R>, usize)> {
    if R::HEADER.as_bytes().starts_with(bytes) {
        return Ok((Vec::new(), 0));
    }
    let terminated = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    match rows(path, bytes) {
        Ok(records) => Ok((records, bytes.len())),
        Err(error) if terminated == 0 => Err(error),
        Err(_) => Ok((rows(path, &bytes[..terminated])?, terminated)),
    }
}

fn rows<R: Record>(path: &Path, bytes: &[u8]) -> Result<Vec<R>> {
    let foreign = || {
        let (command, header) = (R::WRITTEN_BY, R::HEADER);
        BenchError::line(path, 1, format!("a result file of `{command}` starts with {header}"))
    };
    let mut reader = csv::Reader::from_reader(bytes);
    let header = reader.headers().map_err(|_| foreign())?.clone();
    let is_ours = header.iter().eq(R::HEADER.split(','));
    let version_at = header.iter().position(|name| name == "version").ok_or_else(foreign)?;
    let mut records = Vec::new();
    for row in reader.records() {
        let row = row.in_file(path)?;
        let line = row.position().map_or(0, csv::Position::line);
        let version = &row[version_at];
        if version != VERSION.to_string() {
            let problem = format!(
                "version {version:?} is not accepted; this veilpath reads version {VERSION}, and \
                 a later one needs a newer veilpath"
            );
            return Err(BenchError::line(path, line, problem));
        }
        if !is_ours {
            break;
        }
        records.push(row.deserialize(None).map_err(|error| {
            let problem = match error.kind() {
                csv::ErrorKind::Deserialize { err, .. } => {
                    match err.field().map(|at| at as usize) {
                        Some(at) => format!("{} is {:?}: {}", &header[at], &row[at], err.kind()),
                        None => err.to_string(),
                    }
                }
                _ => error.to_string(),
            };
            BenchError::line(path, line, problem)
        })?);
    }
    if is_ours { Ok(records) } else { Err(foreign()) }
}

/// Text cells. They stay on one line, and an apostrophe goes before any that a spreadsheet would
/// take for a formula.
pub(crate) mod text {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        let text = text.replace(char::is_control, " ");
        let risky = text.trim_start().starts_with(['=', '+', '-', '@', '\'']);
        serializer.serialize_str(&if risky { format!("'{text}") } else { text })
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(text.strip_prefix('\'').unwrap_or(&text).to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
    struct Row {
        #[serde(with = "text")]
        name: String,
        cost: u32,
        version: u32,
    }

    impl Record for Row {
        const WRITTEN_BY: &str = "test";
        const HEADER: &str = "name,cost,version";
    }

    fn row(name: &str) -> Row {
        Row { name: name.to_owned(), cost: 111, version: VERSION }
    }

    fn file_of(bytes: &[u8]) -> tempfile::NamedTempFile {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        file
    }

    #[test]
    fn a_file_cut_at_any_byte_resumes_with_every_whole_row() {
        let all = [row("a"), row("é,\"1\",1"), row("'c")];
        let bytes = render(&all).unwrap();
        for cut in 0..=bytes.len() {
            let file = file_of(&bytes[..cut]);
            let (mut journal, kept) = Journal::<Row>::open(file.path()).unwrap();
            let whole = (1..=3).filter(|&n| render(&all[..n]).unwrap().len() - 1 <= cut).count();
            assert_eq!(kept, all[..whole], "cut at {cut}");
            all[whole..].iter().for_each(|row| journal.append(row).unwrap());
            assert_eq!(fs::read(&file).unwrap(), bytes, "cut at {cut}");
        }
    }

    #[test]
    fn foreign_newer_and_damaged_files_are_refused_and_left_alone() {
        for (text, message) in [
            ("my notes", "starts with name,cost,version"),
            ("a,b\n1,2", "starts with name,cost,version"),
            ("name,price,version\na,1,1\n", "starts with name,cost,version"),
            ("name,price,version\na,1,2\n", "line 2: version \"2\""),
            ("name,cost,version\na,x,1\nb,1,1\n", "line 2: cost is \"x\""),
        ] {
            let file = file_of(text.as_bytes());
            let error = Journal::<Row>::open(file.path()).err().unwrap().to_string();
            assert!(error.contains(message), "{error}");
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
        }
    }

    #[test]
    fn a_second_writer_is_refused() {
        let file = file_of(b"");
        let _first = Journal::<Row>::open(file.path()).unwrap();
        let error = Journal::<Row>::open(file.path()).err().unwrap();
        assert!(error.to_string().contains("another run"));
    }

    #[test]
    fn formulas_and_line_breaks_stay_text() {
        assert_eq!(lines([&row("=1+\n1")]).unwrap(), b"'=1+ 1,111,1\n");
    }
}
