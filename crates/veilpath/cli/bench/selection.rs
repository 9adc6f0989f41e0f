//! The flags that choose instances from an index.

use std::path::PathBuf;

use veilpath_bench::Selection;

#[derive(clap::Args)]
pub struct SelectionArgs {
    /// CSV file with the columns instance, map, agents, k and radius, and optionally suite and scenario
    pub index: PathBuf,
    /// Folder of the MovingAI maps and scenarios [default: the folder above the index]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Only the instances of this suite
    #[arg(long)]
    suite: Option<String>,
    /// Only instances whose name contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    name: Vec<String>,
    /// Only instances for which this column of another CSV file is not empty
    #[arg(long, value_name = "CSV:COLUMN", value_parser = file_and_column)]
    filled: Option<(PathBuf, String)>,
}

impl SelectionArgs {
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        (selection.data, selection.suite) = (self.data.clone(), self.suite.clone());
        (selection.names, selection.filled) = (self.name.clone(), self.filled.clone());
        selection
    }
}

fn file_and_column(text: &str) -> Result<(PathBuf, String), &'static str> {
    let (file, column) =
        text.rsplit_once(':').ok_or("give a file and a column, as in earlier.csv:soc")?;
    Ok((file.into(), column.to_owned()))
}
