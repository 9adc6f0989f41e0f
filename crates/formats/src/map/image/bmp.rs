//! Windows bitmaps: with a palette, plain or run-length encoded, or in 16, 24 or 32 bits of colour.

use super::pixels::{CUT_SHORT, Decoded, Image, luma, pixel_count};

/// The values of the header's field `compression`.
const PLAIN: u32 = 0;
const RUNS_OF_BYTES: u32 = 1;
const BIT_FIELDS: u32 = 3;
/// The bytes of the file's header, and of the shortest header of the picture.
const FILE_HEADER: usize = 14;
const INFO_HEADER: usize = 40;

pub(super) fn decode<T>(bytes: &[u8], meaning: &mut impl FnMut(u8, bool) -> T) -> Decoded<T> {
    let field = |at: usize| {
        let field = bytes.get(at..).and_then(|rest| rest.first_chunk());
        field.map(|field| u32::from_le_bytes(*field)).ok_or("the BMP header is cut short")
    };
    let (start, header) = (field(10)? as usize, field(14)? as usize);
    let (bits, compression) = ((field(26)? >> 16) as usize, field(30)?);
    let is_known = matches!(
        (bits, compression),
        (1 | 4 | 8 | 16 | 24 | 32, PLAIN) | (8, RUNS_OF_BYTES) | (16 | 32, BIT_FIELDS)
    );
    if header < INFO_HEADER || !is_known {
        return Err("this kind of BMP image is not read; save it uncompressed, or as PNG".into());
    }
    let (width, signed_height) = (field(18)? as usize, field(22)? as i32);
    let height = signed_height.unsigned_abs() as usize;
    let count = pixel_count(width, height)?;
    // Red, green, blue and alpha. Only a longer header has room for the last.
    let masks = match (compression, bits) {
        (BIT_FIELDS, _) => {
            [field(54)?, field(58)?, field(62)?, if header >= 56 { field(66)? } else { 0 }]
        }
        (_, 16) => [0x7c00, 0x03e0, 0x001f, 0],
        _ => [0xff_0000, 0xff00, 0xff, 0],
    };
    let palette = bytes.get(FILE_HEADER.saturating_add(header)..start).unwrap_or_default();
    let palette = palette.as_chunks().0.iter().take(256);
    let palette: Vec<u8> = palette.map(|&[blue, green, red, _]| luma([red, green, blue])).collect();

    let (mut data, mut stride) =
        (bytes.get(start..).ok_or(CUT_SHORT)?, (width * bits).div_ceil(32) * 4);
    let expanded;
    if compression == RUNS_OF_BYTES {
        expanded = expand_runs(data, width, count).ok_or(CUT_SHORT)?;
        (data, stride) = (&expanded, width);
    }
    if data.len() < stride * height {
        return Err(CUT_SHORT.into());
    }
    let mut pixels = Vec::with_capacity(count);
    for y in 0..height {
        // Rows are stored from the bottom, unless the height is negative.
        let row = &data[if signed_height < 0 { y } else { height - 1 - y } * stride..];
        for bit in (0..width).map(|x| x * bits) {
            pixels.push(if bits <= 8 {
                let index = (usize::from(row[bit / 8]) >> (8 - bits - bit % 8)) & ((1 << bits) - 1);
                meaning(*palette.get(index).ok_or("a pixel is not in the palette")?, true)
            } else {
                let stored = row[bit / 8..][..bits / 8].iter().rev();
                let value = stored.fold(0, |value, &byte| value << 8 | u32::from(byte));
                let [red, green, blue, alpha] = masks.map(|mask| channel(value, mask));
                meaning(luma([red, green, blue]), alpha == u8::MAX)
            });
        }
    }
    Ok(Image { width, height, pixels })
}

/// The bits of `value` under `mask`, from 0 to 255. A channel that is absent is full.
fn channel(value: u32, mask: u32) -> u8 {
    (u64::from(value & mask) * 255).checked_div(mask.into()).map_or(u8::MAX, |level| level as u8)
}

/// The `count` palette indices that the runs stand for. A pixel that they skip has index 0.
fn expand_runs(mut runs: &[u8], width: usize, count: usize) -> Option<Vec<u8>> {
    let (mut indices, mut row_start) = (Vec::new(), 0);
    while indices.len() < count {
        let (index, end) = match *runs.split_off(..2)? {
            [0, 0] => {
                row_start += width;
                (0, row_start)
            }
            [0, 1] => (0, count),
            [0, 2] => {
                let step = runs.split_off(..2)?;
                let down = usize::from(step[1]) * width;
                row_start += down;
                (0, indices.len() + usize::from(step[0]) + down)
            }
            [0, length] => {
                let length = usize::from(length);
                indices.extend(&runs.split_off(..length.next_multiple_of(2))?[..length]);
                continue;
            }
            [length, index] => (index, indices.len() + usize::from(length)),
            _ => return None,
        };
        // Some programs pad a row past its width, which the end of the row cuts off again.
        indices.resize(end.min(count), index);
    }
    Some(indices)
}
