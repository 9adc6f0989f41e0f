//! One step as a vector picture. It uses plain shapes only, which any converter to PDF knows.

mod motion;

use veilpath_core::{Cell, Stage, Station, Vertex};

use crate::faults::MAX_FAULTS;
use crate::layout::{Point, distance};
use crate::markup::{PALETTE, escape};
use crate::projection::{Lane, Projection, Spot};
use crate::sensing::{seen, square_radius};
use crate::track::Track;
use crate::{Scene, ViewError};

/// Pixels along the picture's longer side.
const SIDE: f64 = 900.0;
const INK: &str = "#111827";
const WALL: &str = "#aeb7c4";
const STATION: &str = "#e4dcf7";
const STATION_INK: &str = "#5b4a8a";
const ALARM: &str = "#d1002f";

/// What an SVG shows. Start from `SvgOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SvgOptions {
    /// Which plan to draw. Default: the refined one, if there is one.
    pub stage: Option<Stage>,
    /// A group to stand out. Only its paths and goals are drawn.
    pub group: Option<usize>,
    /// Whether to draw each member's way ahead. Default: yes.
    pub paths: bool,
    /// Whether to draw the goals. Default: yes.
    pub goals: bool,
    /// Whether to draw the views. Default: yes.
    pub views: bool,
    /// Whether to draw the zones. Default: no.
    pub zones: bool,
    /// Whether to draw the classes of stations, if the scene has any. Default: yes.
    pub classes: bool,
    /// A later step. The picture then plays up to it again and again, without paths and goals.
    pub until: Option<usize>,
}

impl Default for SvgOptions {
    fn default() -> Self {
        Self {
            stage: None,
            group: None,
            paths: true,
            goals: true,
            views: true,
            zones: false,
            classes: true,
            until: None,
        }
    }
}

impl Scene<'_> {
    /// A picture of one step. Each layer is a `<g>` whose class names it.
    pub fn svg(&self, step: usize, options: &SvgOptions) -> Result<String, ViewError> {
        ViewError::unless_below("step", step, self.last_step() + 1)?;
        if let Some(until) = options.until {
            ViewError::unless_below("step", until, self.last_step() + 1)?;
            ViewError::unless_below("first step", step, until)?;
        }
        ViewError::unless_below("group", options.group.unwrap_or(0), self.real.len())?;
        let wanted = |track: &&Track| options.stage.is_none_or(|stage| stage == track.stage);
        let track = self.tracks.iter().rfind(wanted).ok_or(match options.stage {
            Some(Stage::Planned) => ViewError::Missing("plan from before refinement"),
            _ => ViewError::Missing("refined plan"),
        })?;
        if options.zones && self.zones.is_none() {
            return Err(ViewError::Missing("zone"));
        }
        let (projection, leg_ends) = (Projection::new(self.graph()), self.leg_ends(step));
        let ahead = |(member, path): (usize, &Vec<_>)| {
            let last = options.until.unwrap_or(leg_ends[member / self.k]);
            let mut spots = projection.path(&path[..path.len().min(last + 1)]);
            spots.split_off(step.min(path.len() - 1))
        };
        let ahead = track.paths.iter().enumerate().map(ahead).collect();
        let pixel = projection.size[0].max(projection.size[1]) / SIDE;
        let radius = f64::max(0.38, 4.0 * pixel);
        Ok(Picture { scene: self, projection, track, step, options, ahead, pixel, radius }
            .document())
    }
}

struct Picture<'a> {
    scene: &'a Scene<'a>,
    projection: Projection<'a>,
    track: &'a Track,
    step: usize,
    options: &'a SvgOptions,
    /// Each member's spots from this step to the end of what is drawn.
    ahead: Vec<Vec<Spot>>,
    /// The side of a pixel, and the radius of a member, in cells.
    pixel: f64,
    radius: f64,
}

impl Picture<'_> {
    fn document(&self) -> String {
        let Self { scene, options, pixel, step, .. } = *self;
        let [width, map_height] = self.projection.size;
        let height = map_height + if scene.is_private() { 28.0 * pixel } else { 0.0 };
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" \
             viewBox=\"0 0 {width:.2} {height:.2}\" font-family=\"Helvetica,Arial,sans-serif\" \
             text-anchor=\"middle\" stroke-linejoin=\"round\">\n<title>{}, step {step}</title>\n",
            (width / pixel).ceil(),
            (height / pixel).ceil(),
            escape(&scene.title),
        );
        let chosen = |draw: fn(&Self, usize) -> String| {
            let members = (0..self.ahead.len()).filter(|m| self.emphasis(m / scene.k) == 1.0);
            members.map(|member| draw(self, member)).collect()
        };
        let everybody = |draw: fn(&Self, usize) -> String| {
            (0..self.ahead.len()).map(|member| draw(self, member)).collect()
        };
        let is_still = options.until.is_none();
        let layers: [(&str, Option<String>); 11] = [
            ("map", Some(if self.projection.is_grid() { self.grid() } else { self.roadmap() })),
            ("zones", (options.zones && is_still).then(|| self.zones())),
            ("classes", options.classes.then(|| self.classes())),
            (
                "views",
                options
                    .views
                    .then(|| everybody(if is_still { Self::view } else { Self::moving_view })),
            ),
            ("paths", (options.paths && is_still).then(|| chosen(Self::path))),
            ("goals", (options.goals && is_still).then(|| self.goals())),
            ("events", Some(self.events())),
            (
                "members",
                Some(everybody(|it, member| it.moving(it.member(member), &it.ahead[member]))),
            ),
            ("vehicles", Some(self.vehicles())),
            ("violations", is_still.then(|| self.violations())),
            ("private", scene.is_private().then(|| self.private_mark())),
        ];
        for (name, content) in layers {
            if let Some(content) = content.filter(|content| !content.is_empty()) {
                svg += &format!("<g class=\"{name}\">\n{content}</g>\n");
            }
        }
        svg + "</svg>\n"
    }

    fn emphasis(&self, group: usize) -> f64 {
        if self.options.group.is_none_or(|chosen| chosen == group) { 1.0 } else { 0.25 }
    }

    fn colour(&self, member: usize) -> &'static str {
        PALETTE[member / self.scene.k % PALETTE.len()].0
    }

    /// Whether the member is real, if its group is revealed.
    fn is_real(&self, member: usize) -> Option<bool> {
        let (group, index) = (member / self.scene.k, member % self.scene.k);
        let is_drawn_apart = !self.scene.vehicles[group].is_empty();
        self.scene.real[group].map(|real| real == index).or(is_drawn_apart.then_some(false))
    }

    fn position(&self, member: usize) -> Point {
        self.projection.point(self.ahead[member][0])
    }

    /// The outline of some vertices: their cells, or on a roadmap a disc around each.
    fn region(&self, vertices: impl IntoIterator<Item = Vertex>) -> String {
        if self.projection.is_grid() {
            let row = |(first, length): (Spot, u32)| {
                let [x, y] = self.projection.point(first).map(f64::floor);
                format!("M{x} {y}h{length}v1h-{length}z")
            };
            return self.projection.runs(vertices).into_iter().map(row).collect();
        }
        let disc = |v: Vertex| {
            let ([x, y], r) = (self.projection.point(v), (self.radius * 170.0).round() / 100.0);
            let [out, back] =
                [2.0, -2.0].map(|side| format!("a{r:.2} {r:.2} 0 1 0 {:.2} 0", side * r));
            format!("M{:.2} {y}{out}{back}z", x - r)
        };
        vertices.into_iter().map(disc).collect()
    }

    fn grid(&self) -> String {
        let ([width, height], pixel) = (self.projection.size, self.pixel);
        let floor = self.region(self.projection.graph.vertices());
        let mut lines = format!("M0 0H{width}V{height}H0z");
        if pixel <= 1.0 / 9.0 {
            lines.extend((1..width as u32).map(|x| format!("M{x} 0V{height}")));
            lines.extend((1..height as u32).map(|y| format!("M0 {y}H{width}")));
        }
        format!(
            "<rect width=\"{width}\" height=\"{height}\" fill=\"{WALL}\"/>\n\
             <path d=\"{floor}\" fill=\"#fff\"/>\n\
             <path d=\"{lines}\" fill=\"none\" stroke=\"{WALL}\" stroke-opacity=\"0.4\" \
             stroke-width=\"{pixel:.4}\"/>\n"
        )
    }

    fn roadmap(&self) -> String {
        let ([width, height], radius) = (self.projection.size, self.radius);
        let (mut lanes, mut arrows) = (String::new(), String::new());
        for Lane(from, to, is_one_way) in self.projection.lanes() {
            let [a, b] = [from, to].map(|v| self.projection.point(v));
            lanes += &format!("M{} {}L{} {}", a[0], a[1], b[0], b[1]);
            if is_one_way && a != b {
                let [dx, dy] = [0, 1].map(|i| (b[i] - a[i]) / distance(a, b) * radius * 0.4);
                let [x, y] = [0, 1].map(|i| (a[i] + b[i]) / 2.0);
                let corners = [[dx, dy], [-dx - dy, dx - dy], [dy - dx, -dx - dy]];
                let [p, q, r] = corners.map(|[i, j]| format!("{:.2} {:.2}", x + i, y + j));
                arrows += &format!("M{p}L{q}L{r}z");
            }
        }
        let stroke = format!("stroke=\"#9aa5b4\" stroke-width=\"{:.3}\"", radius * 0.15);
        let mut map = format!(
            "<rect width=\"{width:.2}\" height=\"{height:.2}\" fill=\"#fff\"/>\n\
             <path d=\"{lanes}\" {stroke}/>\n<path class=\"arrows\" d=\"{arrows}\" fill=\"#64748b\"/>\n"
        );
        for (v, &[x, y]) in (0..).zip(&self.projection.points) {
            map += &circle([x, y], radius * 0.34, &format!("fill=\"#fff\" {stroke}"));
            if let Some(name) = self.projection.graph.name(v) {
                let size = (12.0 * self.pixel).max(0.25);
                let at = [x + size / 2.0, y + radius * 1.2 + size / 2.0];
                let (anchor, at) = match x < width * 0.85 {
                    true => ("start", at),
                    false => ("end", [x - size / 2.0, at[1]]),
                };
                let label = text(at, size, "#475569", name);
                map += &format!("<g text-anchor=\"{anchor}\">{label}</g>\n");
            }
        }
        map
    }

    /// A tile on each station, with its label above it unless the tiles are too small for that.
    fn classes(&self) -> String {
        let (half, size, width) = (self.radius * 1.25, 10.0 * self.pixel, self.projection.size[0]);
        let station = |(station, label): (&Station, String)| {
            let [x, y] = self.projection.point(self.projection.spot(station.vertex));
            let tile = format!(
                "<rect x=\"{:.2}\" y=\"{:.2}\" width=\"{side:.2}\" height=\"{side:.2}\" rx=\"{:.2}\" \
                 fill=\"{STATION}\"/>",
                x - half,
                y - half,
                half / 2.0,
                side = 2.0 * half,
            );
            if half < 6.0 * self.pixel {
                return tile + "\n";
            }
            // A letter is about 0.6 of the size wide. The label stays within the picture.
            let margin = (label.chars().count() as f64 * size * 0.3).min(width / 2.0);
            let beside = if y < half + size { half + size * 0.6 } else { -half - size * 0.6 };
            tile + &text([x.clamp(margin, width - margin), y + beside], size, STATION_INK, &label)
                + "\n"
        };
        self.scene.stations().map(station).collect()
    }

    fn zones(&self) -> String {
        let mut held = vec![Vec::new(); self.scene.real.len()];
        for v in self.projection.graph.vertices() {
            let holders = self.scene.zones.into_iter().flat_map(|zones| zones.holders(v));
            let now = holders.filter(|(_, at)| (at.from..=at.until).contains(&(self.step as u32)));
            now.for_each(|(group, _)| held[group].push(v));
        }
        let zone = |(group, vertices): (usize, Vec<Vertex>)| {
            let edge = format!(
                "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"0.06\" \
                 stroke-opacity=\"{}\" stroke-linecap=\"square\"/>\n",
                self.edge(&vertices),
                self.colour(group * self.scene.k),
                self.emphasis(group)
            );
            self.tint(&self.region(vertices), group, 0.36) + &edge
        };
        held.into_iter().enumerate().map(zone).collect()
    }

    /// The line around ascending vertices, which tells a zone from a view.
    fn edge(&self, vertices: &[Vertex]) -> String {
        let graph = self.projection.graph;
        if !self.projection.is_grid() {
            return self.region(vertices.iter().copied());
        }
        let sides = |Cell { x, y }| {
            let (left, above) = (Cell::new(x.wrapping_sub(1), y), Cell::new(x, y.wrapping_sub(1)));
            let (right, below) = (Cell::new(x + 1, y), Cell::new(x, y + 1));
            let own = Cell::new(x, y);
            [(left, own, 'v'), (above, own, 'h'), (right, right, 'v'), (below, below, 'h')]
        };
        let is_inside =
            |cell| graph.vertex_at(cell).is_some_and(|v| vertices.binary_search(&v).is_ok());
        (vertices.iter().flat_map(|&v| sides(graph.cell(v))))
            .filter(|&(beyond, ..)| !is_inside(beyond))
            .map(|(_, corner, way)| format!("M{} {}{way}1", corner.x, corner.y))
            .collect()
    }

    fn tint(&self, outline: &str, group: usize, opacity: f64) -> String {
        let (colour, opacity) = (self.colour(group * self.scene.k), opacity * self.emphasis(group));
        format!("<path d=\"{outline}\" fill=\"{colour}\" fill-opacity=\"{opacity:.2}\"/>\n")
    }

    fn view(&self, member: usize) -> String {
        let (group, path) = (member / self.scene.k, &self.track.paths[member]);
        let radius = square_radius(&self.scene.views.profiles()[group].sensor, &self.projection);
        match self.projection.graph.vertex_at(path[self.step.min(path.len() - 1)]) {
            Some(from) if radius != Some(0) => {
                self.tint(&self.region(seen(self.scene, group, from)), group, 0.2)
            }
            _ => String::new(),
        }
    }

    fn path(&self, member: usize) -> String {
        let mut spots = self.ahead[member].clone();
        spots.dedup();
        if spots.len() < 2 {
            return String::new();
        }
        let is_turn = |&i: &usize| {
            !self.projection.is_grid()
                || !(1..spots.len() - 1).contains(&i)
                || spots[i - 1] + spots[i + 1] != 2 * spots[i]
        };
        let points = (0..spots.len()).filter(is_turn).map(|i| self.projection.point(spots[i]));
        let points: Vec<String> = points.map(|[x, y]| format!("{x},{y}")).collect();
        let (weight, opacity) = match self.is_real(member) {
            Some(true) => (0.45, 0.9),
            _ => (0.24, if self.options.group.is_some() { 0.9 } else { 0.5 }),
        };
        format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{:.3}\" \
             stroke-opacity=\"{opacity}\"/>\n",
            points.join(" "),
            self.colour(member),
            self.radius * weight
        )
    }

    fn goals(&self) -> String {
        let (half, side, width) = (self.radius * 1.05, self.radius * 2.1, self.radius * 0.18);
        let goal = |(member, spot): (usize, Spot)| {
            let [x, y] = self.projection.point(spot).map(|c| c - half);
            format!(
                "<rect x=\"{x:.2}\" y=\"{y:.2}\" width=\"{side:.2}\" height=\"{side:.2}\" \
                 fill=\"none\" stroke=\"{}\" stroke-width=\"{width:.3}\"/>\n",
                self.colour(member)
            )
        };
        let goals = match self.scene.events {
            Some(_) => self.ahead.iter().map(|spots| spots[spots.len() - 1]).collect(),
            None => self.projection.goals(self.scene),
        };
        let goals = goals.into_iter().enumerate();
        goals.filter(|(member, _)| self.emphasis(member / self.scene.k) == 1.0).map(goal).collect()
    }

    fn member(&self, member: usize) -> String {
        self.disc(member / self.scene.k, self.position(member), self.is_real(member))
    }

    fn disc(&self, group: usize, at: Point, is_real: Option<bool>) -> String {
        let radius = self.radius;
        let (colour, lettering) = PALETTE[group % PALETTE.len()];
        let (fill, stroke, weight, lettering) = match is_real {
            None => (colour, "#4b5563", 0.06, lettering),
            Some(true) => (colour, INK, 0.2, lettering),
            Some(false) => ("#fff", colour, 0.2, INK),
        };
        let width = radius * weight;
        let paint = format!("fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width:.3}\"");
        let label = group.to_string();
        let size = radius * (2.4 / (label.len() + 1) as f64);
        let mut drawn = circle(at, radius, &paint);
        if size >= 6.0 * self.pixel {
            drawn += &text(at, size, lettering, &label);
        }
        format!("<g opacity=\"{}\">{drawn}</g>\n", self.emphasis(group))
    }

    fn violations(&self) -> String {
        let width = self.radius * 0.25;
        let paint = format!("fill=\"none\" stroke=\"{ALARM}\" stroke-width=\"{width:.3}\"");
        let faults = self.scene.faults(self.track, MAX_FAULTS).into_iter();
        let members = faults.filter(|fault| fault.step == self.step).flat_map(|f| f.members);
        members.map(|member| circle(self.position(member), self.radius * 1.5, &paint)).collect()
    }

    fn private_mark(&self) -> String {
        let ([width, top], pixel) = (self.projection.size, self.pixel);
        let size = (14.0 * pixel).min(width / 14.0);
        let words =
            text([width / 2.0, top + 14.0 * pixel], size, "#fff", "PRIVATE: shows real paths");
        let height = 28.0 * pixel;
        format!(
            "<rect y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" fill=\"{ALARM}\"/>{words}"
        )
    }
}

fn circle([x, y]: Point, radius: f64, paint: &str) -> String {
    format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius:.3}\" {paint}/>")
}

/// Text centred on a point. It is set large and scaled down, since renderers mangle tiny fonts.
fn text([x, y]: Point, size: f64, colour: &str, words: &str) -> String {
    format!(
        "<text transform=\"translate({x:.2} {y:.2}) scale({:.4})\" y=\"7\" font-size=\"20\" \
         fill=\"{colour}\">{}</text>",
        size / 20.0,
        escape(words)
    )
}
