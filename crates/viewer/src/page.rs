//! Puts the files of `page/` and a scene's data together as one HTML document.

use crate::Scene;
use crate::markup::escape;
use crate::payload::pack;

const TEMPLATE: &str = include_str!("../page/page.html");
const STYLE: &str = include_str!("../page/page.css");

/// They share one scope in the page, so their top-level names differ, and `main.js` comes last.
const MODULES: [&str; 15] = [
    include_str!("../page/data.js"),
    include_str!("../page/dom.js"),
    include_str!("../page/day.js"),
    include_str!("../page/model.js"),
    include_str!("../page/zones.js"),
    include_str!("../page/state.js"),
    include_str!("../page/camera.js"),
    include_str!("../page/ground.js"),
    include_str!("../page/figures.js"),
    include_str!("../page/stage.js"),
    include_str!("../page/timeline.js"),
    include_str!("../page/sidebar.js"),
    include_str!("../page/pointer.js"),
    include_str!("../page/keys.js"),
    include_str!("../page/main.js"),
];

impl Scene<'_> {
    /// A page that plays the plan. It needs no other file and no network.
    pub fn html(&self) -> String {
        let (audience, badge, prefix) = match self.is_private() {
            true => ("private", "Private: real paths", "PRIVATE: "),
            false => ("observer", "Observer's view", ""),
        };
        let value = |name: &str| match name {
            "version" => env!("CARGO_PKG_VERSION").to_owned(),
            "tab" => format!("{prefix}{} · veilpath", escape(&self.title)),
            "title" => escape(&self.title),
            "audience" => audience.to_owned(),
            "badge" => badge.to_owned(),
            "style" => STYLE.to_owned(),
            "script" => script(),
            "data" => pack(self),
            _ => unreachable!("page.html has no other blank"),
        };
        // One pass over the template, so that a title which looks like a blank stays as it is.
        let fill = |piece: &str| match piece.split_once("}}") {
            Some((name, rest)) => value(name) + rest,
            None => piece.to_owned(),
        };
        TEMPLATE.split("{{").map(fill).collect()
    }

    /// The page in a frame `height` pixels high, to be put inside another, such as a notebook.
    pub fn inline_html(&self, height: u32) -> String {
        format!(
            "<iframe title=\"{}\" sandbox=\"allow-scripts\" \
             style=\"box-sizing:border-box;width:100%;height:{height}px;border:1px solid #dfe4eb\" \
             srcdoc=\"{}\"></iframe>",
            escape(&self.title),
            escape(&self.html())
        )
    }
}

/// The modules as one, less their imports, each of which is a single line.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let kept = lines.filter(|line| !line.starts_with("import "));
    kept.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}
