//! What the decoders of images share.

use std::error::Error;

use veilpath_core::limits::within;

use crate::limits::MAX_PIXELS;

pub(super) const CUT_SHORT: &str = "the image has fewer pixels than its header says";

pub(super) type Decoded<T> = Result<Image<T>, Box<dyn Error>>;

/// What each pixel means, row by row from the top.
pub(crate) struct Image<T> {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<T>,
}

pub(super) fn pixel_count(width: usize, height: usize) -> Result<usize, Box<dyn Error>> {
    within("pixels", width.saturating_mul(height), MAX_PIXELS)?;
    if width * height == 0 {
        return Err("the image has no pixels".into());
    }
    Ok(width * height)
}

/// The grey of a colour, with the Rec. 601 weights of GraphicsMagick, which Nav2 reads images with.
pub(super) fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((306 * u32::from(red) + 601 * u32::from(green) + 117 * u32::from(blue) + 512) >> 10) as u8
}
