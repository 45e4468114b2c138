//! PC2 and MDD: the positions in each frame and nothing else, to play on a mesh in a modeller.

use std::io::{self, Write};

use super::frame_spool::FrameSpool;

pub(super) fn write_pc2(out: &mut dyn Write, frame_spool: &FrameSpool) -> io::Result<()> {
    let (version, first_frame, frames_a_sample) = (1u32, 0f32, 1f32);
    out.write_all(b"POINTCACHE2\0")?;
    let header = [
        version.to_le_bytes(),
        (frame_spool.vertices() as u32).to_le_bytes(),
        first_frame.to_le_bytes(),
        frames_a_sample.to_le_bytes(),
        frame_spool.frames.to_le_bytes(),
    ];
    out.write_all(header.as_flattened())?;
    write_positions(out, frame_spool, f32::to_le_bytes)
}

pub(super) fn write_mdd(out: &mut dyn Write, frame_spool: &FrameSpool) -> io::Result<()> {
    out.write_all(
        [frame_spool.frames, frame_spool.vertices() as u32].map(u32::to_be_bytes).as_flattened(),
    )?;
    for frame in 0..frame_spool.frames {
        out.write_all(&(frame_spool.time(frame)? as f32).to_be_bytes())?;
    }
    write_positions(out, frame_spool, f32::to_be_bytes)
}

fn write_positions(
    out: &mut dyn Write,
    frame_spool: &FrameSpool,
    encode: fn(f32) -> [u8; 4],
) -> io::Result<()> {
    for frame in 0..frame_spool.frames {
        for surface in 0..frame_spool.surfaces.len() {
            let numbers =
                frame_spool.positions(frame, surface)?.into_iter().flat_map(|at| at.to_array());
            out.write_all(&Vec::from_iter(numbers.flat_map(encode)))?;
        }
    }
    Ok(())
}
