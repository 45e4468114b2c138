//! Leads water out of closed basins, along the minimum spanning tree of the passes between them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::drainage::{NOWHERE, refill};
use super::land::{CellKind, Land};

/// The label of the cells that drain to an outlet. The basin of pit `k` has the label `k + 1`.
const OPEN: u32 = 0;

/// A cell, and the way from it to another basin.
type Pass = (u32, u8);

/// Reverses the flow directions from each pit up to its pass, and leads the flow over the pass.
/// Only the closed basins are visited, and `basins` is scratch space.
pub fn spill(land: &Land, pits: &[usize], ways: &mut [u8], basins: &mut Vec<u32>) {
    let (cells, starts) = label(land, pits, ways, basins);
    let passes = |basin: usize| {
        let mut lowest = Vec::<(u32, i64, Pass)>::new();
        for (cell, way) in cells[starts[basin]..starts[basin + 1]]
            .iter()
            .flat_map(|&cell| (0..8).map(move |way| (cell, way)))
        {
            let next = land.next(cell as usize, way);
            if basins[next] != basin as u32 + 1 && land.kinds[next] != CellKind::Missing {
                let found = (
                    basins[next],
                    rank(land.heights[next].max(land.heights[cell as usize])),
                    (cell, way),
                );
                match lowest.iter_mut().rfind(|known| known.0 == found.0) {
                    Some(known) if found.1 < known.1 => *known = found,
                    Some(_) => {}
                    None => lowest.push(found),
                }
            }
        }
        lowest
    };
    let passes: Vec<_> = (0..pits.len()).into_par_iter().with_min_len(64).map(passes).collect();

    // Of passes that are level, the first found goes first, so that a flat drains by short ways.
    let (mut waiting, mut best, mut turn) =
        (BinaryHeap::new(), vec![i64::MAX; pits.len() + 1], 0u32);
    let mut offer = |waiting: &mut BinaryHeap<_>, basin: u32, height: i64, pass: Pass| {
        if height < best[basin as usize] {
            (best[basin as usize], turn) = (height, turn + 1);
            waiting.push(Reverse((height, turn, basin, pass)));
        }
    };
    for (basin, own) in (1..).zip(&passes) {
        own.iter().filter(|it| it.0 == OPEN).for_each(|it| offer(&mut waiting, basin, it.1, it.2));
    }
    let mut is_drained = vec![false; pits.len() + 1];
    is_drained[OPEN as usize] = true;
    while let Some(Reverse((_, _, basin, (cell, way)))) = waiting.pop() {
        if std::mem::replace(&mut is_drained[basin as usize], true) {
            continue;
        }
        turn_round(land, ways, cell as usize, way);
        for &(other, height, (cell, way)) in
            passes[basin as usize - 1].iter().filter(|it| !is_drained[it.0 as usize])
        {
            offer(&mut waiting, other, height, (land.next(cell as usize, way) as u32, 7 - way));
        }
    }
}

/// Labels the basins by climbing from each pit. Returns the cells of the closed basins, and the
/// index at which each basin's cells start.
fn label(
    land: &Land,
    pits: &[usize],
    ways: &[u8],
    basins: &mut Vec<u32>,
) -> (Vec<u32>, Vec<usize>) {
    refill(basins, ways.len(), OPEN);
    let (mut cells, mut starts, mut visited) = (Vec::new(), vec![0], 0);
    for (basin, &pit) in (1..).zip(pits) {
        cells.push(pit as u32);
        while let Some(cell) = cells.get(visited).map(|&cell| cell as usize) {
            (basins[cell], visited) = (basin, visited + 1);
            let donors = (0..8).filter(|&way| ways[land.next(cell, way)] == 7 - way);
            cells.extend(donors.map(|way| land.next(cell, way) as u32));
        }
        starts.push(visited);
    }
    (cells, starts)
}

fn turn_round(land: &Land, ways: &mut [u8], mut cell: usize, mut way: u8) {
    loop {
        match std::mem::replace(&mut ways[cell], way) {
            NOWHERE => return,
            old => (cell, way) = (land.next(cell, old), 7 - old),
        }
    }
}

/// An integer key that sorts in the same order as `height`.
fn rank(height: f64) -> i64 {
    let bits = (height + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
