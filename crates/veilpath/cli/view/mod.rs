//! `veilpath view`.

mod reveal;
mod source;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use veilpath::Stage;
use veilpath_store::Output;
use veilpath_viewer::SvgOptions;

use self::source::{Loaded, PlanArgs};
use super::report;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show a plan as a web page that works offline, or one step of it as an SVG
    #[command(
        override_usage = "veilpath view DIR -o FILE [OPTIONS]\n       \
            veilpath view -m MAP --plan PLAN -o FILE [OPTIONS]",
        after_help = "Examples:\n  \
            veilpath view run -o page.html\n  \
            veilpath view run --reveal 0 -o mine.html\n  \
            veilpath view run --step 12 -o figure.svg\n  \
            veilpath view -m examples/depot.map --plan plan.txt -k 2 -r 1 -o page.html"
    )]
    View(Args),
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A run folder, or its public part
    #[arg(value_name = "DIR", required_unless_present = "plan")]
    #[arg(conflicts_with_all = ["plan", "input", "refined", "refine", "seed"])]
    #[arg(conflicts_with_all = ["MapArgs", "SetupArgs", "RefineArgs"])]
    folder: Option<PathBuf>,
    /// A .html file for the page, or a .svg file for one step
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add the real paths of agents, by number or name, or of all. The file is then private
    #[arg(long, value_name = "AGENT|all", value_delimiter = ',', conflicts_with = "plan")]
    reveal: Vec<String>,
    /// The heading
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Leave out the zones, which take as long to work out as the refinement did
    #[arg(long)]
    no_zones: bool,
    #[command(flatten)]
    picture: Option<PictureArgs>,
    #[command(flatten)]
    plan: PlanArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Layer {
    Paths,
    Goals,
    Views,
    Zones,
    Classes,
    None,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "SVG")]
struct PictureArgs {
    /// The step to draw [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    step: Option<usize>,
    /// Play from --step to this step, again and again
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    until: Option<usize>,
    /// A group to stand out
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    group: Option<usize>,
    /// What to draw beside the map and the members [default: paths,goals,views,classes]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    layers: Vec<Layer>,
    /// Draw the plan from before refinement
    #[arg(long)]
    before_refine: bool,
}

impl PictureArgs {
    fn options(&self) -> SvgOptions {
        let mut options = SvgOptions::default();
        (options.group, options.stage) = (self.group, self.before_refine.then_some(Stage::Planned));
        options.until = self.until;
        if !self.layers.is_empty() {
            [options.paths, options.goals, options.views, options.zones, options.classes] =
                [Layer::Paths, Layer::Goals, Layer::Views, Layer::Zones, Layer::Classes]
                    .map(|layer| self.layers.contains(&layer));
        }
        options
    }
}

/// What to draw if `output` is an SVG. Insisting on the extension also keeps inputs from harm.
fn picture_for(output: &Path, given: Option<PictureArgs>) -> Result<Option<PictureArgs>> {
    let extension = output.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("svg") => Ok(Some(given.unwrap_or_default())),
        Some("html" | "htm") => {
            let options = "--step, --until, --group, --layers and --before-refine";
            ensure!(given.is_none(), "{options} are for an SVG; give -o a name that ends in .svg");
            Ok(None)
        }
        _ if output == Path::new("-") => Ok(given),
        _ => bail!("{}: give -o a name that ends in .html or .svg, or -", output.display()),
    }
}

pub fn run(Command::View(args): Command) -> Result<ExitCode> {
    let picture = picture_for(&args.output, args.picture)?;
    let picture = picture.map(|picture| (picture.step.unwrap_or(0), picture.options()));
    let wants_zones = !args.no_zones && picture.as_ref().is_none_or(|(_, options)| options.zones);
    let loaded = match &args.folder {
        Some(folder) => Loaded::from_folder(folder, wants_zones)?,
        None => args.plan.load(wants_zones)?,
    };
    let mut scene = loaded.scene()?;
    if let Some(title) = args.title {
        scene = scene.titled(title);
    }
    if let Some(folder) = args.folder.as_ref().filter(|_| !args.reveal.is_empty()) {
        reveal::refuse_public_folder(&args.output)?;
        scene = reveal::reveal(scene, &loaded, folder, &args.reveal)?;
    }

    let content = match picture {
        Some((step, options)) => scene.svg(step, &options)?,
        None => scene.html(),
    };
    let output = if scene.is_private() { Output::private() } else { Output::public() };
    output.write(&args.output, |out| out.write_all(content.as_bytes()))?;
    if !scene.is_valid() {
        report::warn("the plan is invalid; its violations are marked");
    }
    if args.output != Path::new("-") {
        let audience = match scene.is_private() {
            true => "PRIVATE: it shows real paths, so do not share it",
            false => "public data only",
        };
        let (name, size) = (args.output.display(), content.len().div_ceil(1000));
        report::print(format_args!("Wrote {name} ({size} kB; {audience})"))?;
    }
    Ok(ExitCode::SUCCESS)
}
