//! A ROS YAML file and its image, read as Nav2's `map_server` reads them. Maps and masks share it.

use std::path::Path;

use veilpath_core::Frame;

use super::image::{self, Image};
use crate::limits::MAX_MAP_BYTES;
use crate::yaml::Node;
use crate::{FormatError, Input};

const KEYS: [&str; 7] =
    ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode"];
/// The grey in which `map_saver` draws what was never observed.
const UNOBSERVED: u8 = 205;

/// What a pixel says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PixelState {
    Free,
    /// Between the thresholds in the modes `scale` and `raw`, where ROS gives it a cost.
    Graded,
    Unknown,
    Occupied,
}

pub(super) struct PixelMap {
    /// Its cells are the pixels.
    pub frame: Frame,
    pub image: Image<PixelState>,
    /// `trinary`, `scale` or `raw`.
    pub mode: &'static str,
    /// The pixels that are free, though they have the grey of unknown space.
    pub unobserved_but_free: usize,
    /// The pixels that are unknown for being transparent, whatever their grey.
    pub transparent: usize,
}

impl PixelMap {
    pub fn read(root: &Node, folder: Option<&Path>) -> Result<Self, FormatError> {
        root.warn_of_other_keys(&KEYS)?;
        let (frame, mode) = (read_frame(root)?, read_mode(root)?);
        let meanings = meanings_of_greys(root, mode)?;
        let (mut unobserved_but_free, mut transparent) = (0, 0);
        let image = read_image(root.require("image")?, folder, &mut |grey, is_opaque| {
            if !is_opaque && mode != "raw" {
                transparent += 1;
                return PixelState::Unknown;
            }
            let meaning = meanings[usize::from(grey)];
            unobserved_but_free += usize::from(grey == UNOBSERVED && meaning == PixelState::Free);
            meaning
        })?;
        Ok(Self { frame, image, mode, unobserved_but_free, transparent })
    }

    /// The row that is `up` rows above the bottom one.
    pub fn row(&self, up: usize) -> &[PixelState] {
        let Image { width, height, pixels } = &self.image;
        &pixels[(height - 1 - up) * width..][..*width]
    }

    pub fn count(&self, is_counted: impl Fn(PixelState) -> bool) -> usize {
        self.image.pixels.iter().filter(|&&pixel| is_counted(pixel)).count()
    }
}

fn read_frame(root: &Node) -> Result<Frame, FormatError> {
    let cell_size = match root.require("resolution")? {
        node if node.decimal()? > 0.0 => node.decimal()?,
        node => return Err(node.expected("a resolution above 0, in metres")),
    };
    let origin = root.require("origin")?;
    let [x, y, yaw] = origin.items()? else {
        return Err(origin.expected("an origin [x, y, yaw], with decimal points"));
    };
    let frame = Frame { origin: [x.decimal()?, y.decimal()?], yaw: yaw.decimal()?, cell_size };
    if frame.yaw != 0.0 {
        root.text.warn(format!(
            "the image is turned by the origin's yaw of {} rad, but Nav2's costmap and AMCL ignore \
             the yaw; set it to 0 to get their coordinates",
            frame.yaw
        ));
    }
    Ok(frame)
}

fn read_mode(root: &Node) -> Result<&'static str, FormatError> {
    let Some(mode) = root.get("mode")? else { return Ok("trinary") };
    let known = ["trinary", "scale", "raw"].into_iter().find(|word| mode.is_word(word));
    known.ok_or_else(|| mode.expected("the mode trinary, scale or raw"))
}

/// What each grey says, from black to white. Nav2 compares in single precision, which decides for
/// a grey that lies on a threshold.
fn meanings_of_greys(root: &Node, mode: &str) -> Result<Vec<PixelState>, FormatError> {
    let threshold = |key: &str| match root.require(key)? {
        node if (0.0..=1.0).contains(&node.decimal()?) => Ok(node.decimal()? as f32),
        node => Err(node.expected(&format!("{key} from 0 to 1"))),
    };
    let (free, occupied) = (threshold("free_thresh")?, threshold("occupied_thresh")?);
    if free > occupied {
        root.text.warn("free_thresh is above occupied_thresh; a pixel between them is occupied");
    }
    let is_negated = root.get("negate")?.map_or(Ok(false), Node::flag)?;
    let meaning = |grey: u8| {
        let brightness = f32::from(grey) / 255.0;
        let (occupancy, occupied) = match mode {
            "raw" if grey > 100 => return PixelState::Unknown,
            "raw" => (f32::from(grey) / 100.0, 1.0),
            _ if is_negated => (brightness, occupied),
            _ => (1.0 - brightness, occupied),
        };
        match mode {
            _ if occupancy >= occupied => PixelState::Occupied,
            _ if occupancy <= free => PixelState::Free,
            "trinary" => PixelState::Unknown,
            _ => PixelState::Graded,
        }
    };
    Ok((0..=u8::MAX).map(meaning).collect())
}

fn read_image(
    name: &Node,
    folder: Option<&Path>,
    meaning: &mut impl FnMut(u8, bool) -> PixelState,
) -> Result<Image<PixelState>, FormatError> {
    let folder = folder.ok_or_else(|| name.error("a ROS map must be read from a file"))?;
    let input = Input::file(folder.join(name.scalar()?));
    let bytes = input.read(MAX_MAP_BYTES, image::check_opening);
    let bytes = bytes.map_err(|cause| name.error(format!("the image {cause}")))?;
    image::decode(&bytes, meaning).map_err(|cause| FormatError::new(input.name(), None, cause))
}
