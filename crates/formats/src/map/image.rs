//! The images of ROS maps: PGM, its colour form PPM, and PNG.

use std::error::Error;
use std::io::Cursor;

use veilpath_core::limits::within;

use crate::limits::MAX_PIXELS;

/// Shades are the sum of red, green and blue.
pub(super) const WHITE: usize = 3 * 255;
const CUT_SHORT: &str = "the image has fewer pixels than its header says";

/// Whether each pixel is free, row by row from the top.
pub(super) struct Bitmap {
    pub width: usize,
    pub height: usize,
    pub free: Vec<bool>,
}

pub(super) fn check_opening(bytes: &[u8]) -> Result<(), &'static str> {
    match bytes {
        [b'P', b'2' | b'3' | b'5' | b'6', ..] | [0x89, b'P', b'N', b'G', ..] => Ok(()),
        _ => Err("this is not a PGM or PNG image; convert it to one"),
    }
}

/// Asks `is_free` about each pixel's shade. A pixel that is not opaque is never free.
pub(super) fn decode(
    bytes: &[u8],
    is_free: &mut impl FnMut(usize) -> bool,
) -> Result<Bitmap, Box<dyn Error>> {
    check_opening(bytes)?;
    if bytes[0] == b'P' { decode_netpbm(bytes, is_free) } else { decode_png(bytes, is_free) }
}

fn pixel_count(width: usize, height: usize) -> Result<usize, Box<dyn Error>> {
    within("pixels", width.saturating_mul(height), MAX_PIXELS)?;
    if width * height == 0 {
        return Err("the image has no pixels".into());
    }
    Ok(width * height)
}

fn decode_netpbm(
    bytes: &[u8],
    is_free: &mut impl FnMut(usize) -> bool,
) -> Result<Bitmap, Box<dyn Error>> {
    let is_binary = matches!(bytes[1], b'5' | b'6');
    let channels = if matches!(bytes[1], b'3' | b'6') { 3 } else { 1 };
    let mut rest = &bytes[2..];
    let mut header = || next_number(&mut rest).ok_or("the header lacks width, height or maximum");
    let (width, height, maximum) = (header()?, header()?, header()?);
    if !(1..=65_535).contains(&maximum) {
        return Err(format!("the maximum grey {maximum} is not from 1 to 65535").into());
    }
    let pixels = pixel_count(width, height)?;
    let sample_bytes = if is_binary && maximum > 255 { 2 } else { 1 };
    let needed = pixels * channels * sample_bytes;
    if rest.len() <= needed {
        return Err(CUT_SHORT.into());
    }
    if is_binary {
        let has_windows_line_end = rest.starts_with(b"\r\n") && rest.len() > needed + 1;
        rest = &rest[1 + usize::from(has_windows_line_end)..];
    }
    let mut sample = || match is_binary {
        true => rest
            .split_off(..sample_bytes)
            .map(|bytes| bytes.iter().fold(0, |sample, &byte| sample << 8 | usize::from(byte))),
        false => next_number(&mut rest),
    };
    let shades: Vec<usize> =
        (0..=channels * maximum).map(|sum| sum * WHITE / (channels * maximum)).collect();
    let mut free = Vec::with_capacity(pixels);
    for _ in 0..pixels {
        let mut sum = 0_usize;
        for _ in 0..channels {
            sum = sum.saturating_add(sample().ok_or(CUT_SHORT)?);
        }
        free.push(is_free(*shades.get(sum).ok_or("a pixel is above the header's maximum grey")?));
    }
    Ok(Bitmap { width, height, free })
}

/// Takes a decimal number, after any white space and comments.
fn next_number(rest: &mut &[u8]) -> Option<usize> {
    *rest = rest.trim_ascii_start();
    while rest.starts_with(b"#") {
        *rest = rest[memchr::memchr2(b'\n', b'\r', rest)?..].trim_ascii_start();
    }
    let length = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    str::from_utf8(rest.split_off(..length)?).ok()?.parse().ok()
}

fn decode_png(
    bytes: &[u8],
    is_free: &mut impl FnMut(usize) -> bool,
) -> Result<Bitmap, Box<dyn Error>> {
    /// Deflate packs at most this many bytes into one.
    const BEST_RATIO: usize = 1032;
    let damaged = |cause: png::DecodingError| format!("the PNG image is damaged: {cause}");
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let header = decoder.read_header_info().map_err(damaged)?;
    let (width, height) = (header.width as usize, header.height as usize);
    let pixels = pixel_count(width, height)?;
    if header.raw_bytes() / BEST_RATIO > bytes.len() {
        return Err(CUT_SHORT.into());
    }
    let mut reader = decoder.read_info().map_err(damaged)?;
    let channels = reader.output_color_type().0.samples();
    let mut samples = Vec::new();
    samples.try_reserve_exact(pixels * channels)?;
    samples.resize(pixels * channels, 0);
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    if frame.buffer_size() != samples.len() {
        return Err(CUT_SHORT.into());
    }
    let free = samples.chunks(channels).map(|pixel| match *pixel {
        [grey] | [grey, 255] => is_free(3 * usize::from(grey)),
        [red, green, blue] | [red, green, blue, 255] => {
            is_free([red, green, blue].into_iter().map(usize::from).sum())
        }
        _ => false,
    });
    Ok(Bitmap { width, height, free: free.collect() })
}
