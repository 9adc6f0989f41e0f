//! The images of ROS maps: PGM, its colour form PPM, PNG and BMP.

mod bmp;
mod pixels;

use std::io::Cursor;

pub(super) use pixels::Image;
use pixels::{CUT_SHORT, Decoded, luma, pixel_count};

pub(super) fn check_opening(bytes: &[u8]) -> Result<(), &'static str> {
    match bytes {
        [b'P', b'2' | b'3' | b'5' | b'6', ..] | [0x89, b'P', b'N', b'G', ..] | [b'B', b'M', ..] => {
            Ok(())
        }
        _ => Err("this is not a BMP, PGM or PNG image; convert it to one"),
    }
}

/// Asks for the `meaning` of each pixel, given its grey and whether it is opaque.
pub(super) fn decode<T>(bytes: &[u8], meaning: &mut impl FnMut(u8, bool) -> T) -> Decoded<T> {
    check_opening(bytes)?;
    match bytes[0] {
        b'P' => decode_netpbm(bytes, meaning),
        b'B' => bmp::decode(bytes, meaning),
        _ => decode_png(bytes, meaning),
    }
}

fn decode_netpbm<T>(bytes: &[u8], meaning: &mut impl FnMut(u8, bool) -> T) -> Decoded<T> {
    let is_binary = matches!(bytes[1], b'5' | b'6');
    let channels = if matches!(bytes[1], b'3' | b'6') { 3 } else { 1 };
    let mut rest = &bytes[2..];
    let mut header = || next_number(&mut rest).ok_or("the header lacks width, height or maximum");
    let (width, height, maximum) = (header()?, header()?, header()?);
    if !(1..=65_535).contains(&maximum) {
        return Err(format!("the maximum grey {maximum} is not from 1 to 65535").into());
    }
    let count = pixel_count(width, height)?;
    let sample_bytes = if is_binary && maximum > 255 { 2 } else { 1 };
    let needed = count * channels * sample_bytes;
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
    let levels: Vec<u8> =
        (0..=maximum).map(|it| ((it * 255 + maximum / 2) / maximum) as u8).collect();
    let mut level = || {
        let level = levels.get(sample().ok_or(CUT_SHORT)?).copied();
        level.ok_or("a pixel is above the header's maximum grey")
    };
    let mut pixels = Vec::with_capacity(count);
    for _ in 0..count {
        let grey = if channels == 1 { level()? } else { luma([level()?, level()?, level()?]) };
        pixels.push(meaning(grey, true));
    }
    Ok(Image { width, height, pixels })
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

fn decode_png<T>(bytes: &[u8], meaning: &mut impl FnMut(u8, bool) -> T) -> Decoded<T> {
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
    let pixels = samples.chunks(channels).map(|pixel| {
        let grey = pixel.first_chunk().map_or(pixel[0], |&colour| luma(colour));
        meaning(grey, channels % 2 == 1 || pixel[channels - 1] == u8::MAX)
    });
    Ok(Image { width, height, pixels: pixels.collect() })
}
