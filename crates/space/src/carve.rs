//! The region that a bare cloud stands for: its Delaunay cells, less those that bridge a bay or a hole.

use crate::kdtree::KdTree;
use crate::part::{Part, faces};
use crate::sets::Sets;
use crate::vector::{Bounds, describe, distance, dot, norm, step, sub};
use crate::{plane, solid};
use fieldloom_numerics::{Cancel, Failure, Result};
use std::collections::VecDeque;

/// A cell between boundary nodes that is longer than this many local spacings is outside.
const LONGEST: f64 = 2.0;
/// The same for any cell of a cloud with no flags.
const LONGEST_UNFLAGGED: f64 = 2.5;

/// Returns the corners of the cells, end to end.
pub fn carve(part: &Part, cancel: &Cancel) -> Result<Vec<u32>> {
    let carved = if part.dimension == 2 {
        inside(part.nodes(), &part.labels, plane::triangles)
    } else {
        inside(part.nodes(), &part.labels, |nodes| {
            let around = Bounds::around(nodes.iter().copied());
            let all = [&solid::corners(around.grown(100.0 * norm(around.size())))[..], nodes].concat();
            let own = solid::tetrahedra(&all, cancel)?.into_iter().filter(|cell| cell.iter().all(|&node| node >= 8));
            let is_flat = |cell: &[u32; 4]| solid::quality(cell.map(|node| nodes[node as usize])) < 1e-3;
            Ok(peel(own.map(|cell| cell.map(|node| node - 8)).collect(), is_flat))
        })
    };
    carved.map_err(|mut failure| {
        failure.message = format!("{}: {}", part.label, failure.message);
        failure
    })
}

/// Takes away, from the outside in, cells that only rounding has given a volume.
fn peel(mut cells: Vec<[u32; 4]>, is_flat: impl Fn(&[u32; 4]) -> bool) -> Vec<[u32; 4]> {
    loop {
        let mut kept = vec![true; cells.len()];
        for face in faces::<3>(cells.iter()).chunk_by(|a, b| a.0 == b.0).filter(|face| face.len() == 1) {
            kept[face[0].1 as usize] = !is_flat(&cells[face[0].1 as usize]);
        }
        if !kept.contains(&false) {
            return cells;
        }
        cells = cells.into_iter().zip(kept).filter(|entry| entry.1).map(|entry| entry.0).collect();
    }
}

/// A neck with no interior nodes can be mistaken for a bay. Takes back the fewest short cells that join two parts.
fn bridge<const D: usize, const N: usize>(cells: &[[u32; N]], kept: &mut [bool], is_short: impl Fn(&[u32; N]) -> bool) {
    let (mut beside, mut parts) = (vec![Vec::new(); cells.len()], Sets::new(cells.len()));
    for pair in faces::<D>(cells.iter()).windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let [a, b] = [pair[0].1 as usize, pair[1].1 as usize];
        beside[a].push(b);
        beside[b].push(a);
        if kept[a] && kept[b] {
            parts.join(a as u32, b as u32);
        }
    }
    // A search from all the parts at once. Each cell that it reaches has the one before it, and the one it began at.
    let mut came: Vec<Option<[usize; 2]>> = (0..cells.len()).map(|i| kept[i].then_some([i, i])).collect();
    let mut front: VecDeque<usize> = (0..cells.len()).filter(|&i| kept[i]).collect();
    while let Some((cell, [_, start])) = front.pop_front().and_then(|cell| Some((cell, came[cell]?))) {
        for &next in &beside[cell] {
            match came[next] {
                None if is_short(&cells[next]) => {
                    came[next] = Some([cell, start]);
                    front.push_back(next);
                }
                Some([_, other]) if parts.find(start as u32) != parts.find(other as u32) => {
                    parts.join(start as u32, other as u32);
                    for mut link in [cell, next] {
                        while !std::mem::replace(&mut kept[link], true) {
                            link = came[link].map_or(link, |from| from[0]);
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

fn inside<const D: usize, const N: usize>(
    nodes: &[[f64; D]],
    flags: &[u32],
    delaunay: impl Fn(&[[f64; D]]) -> Result<Vec<[u32; N]>>,
) -> Result<Vec<u32>> {
    let tree = KdTree::new(nodes);
    let reach = |&p: &[f64; D]| tree.nearest(p, 2 * D).last().map_or(0.0, |&other| distance(p, nodes[other as usize]));
    let (spacings, cells): (Vec<f64>, _) = (nodes.iter().map(reach).collect(), delaunay(nodes)?);
    let at = |node: u32| nodes[node as usize];
    let is_interior = |node: &u32| flags.get(*node as usize) == Some(&0);
    let length = |cell: &[u32; N]| {
        let longest = cell.iter().flat_map(|&a| cell.map(|b| distance(at(a), at(b)))).fold(0.0, f64::max);
        longest / cell.iter().map(|&node| spacings[node as usize]).fold(0.0, f64::max)
    };

    // At a boundary node, inwards is towards the interior nodes that it shares cells with.
    let mut inwards = vec![[0.0; D]; nodes.len()];
    for cell in &cells {
        for &inner in cell.iter().filter(|node| is_interior(node)) {
            for &node in cell.iter().filter(|node| !is_interior(node)) {
                let towards = sub(at(inner), at(node));
                inwards[node as usize] = step(inwards[node as usize], 1.0 / norm(towards), towards);
            }
        }
    }
    let depth = |cell: &[u32; N]| {
        let center = cell.iter().fold([0.0; D], |sum, &node| step(sum, 1.0 / N as f64, at(node)));
        let cosine = |&node: &u32| {
            let (towards, inward) = (sub(center, at(node)), inwards[node as usize]);
            dot(towards, inward) / (norm(towards) * norm(inward)).max(f64::MIN_POSITIVE)
        };
        cell.iter().map(cosine).sum::<f64>()
    };
    let limit = if flags.is_empty() { LONGEST_UNFLAGGED } else { LONGEST };
    let mut kept: Vec<bool> = cells
        .iter()
        .map(|cell| cell.iter().any(is_interior) || (length(cell) <= limit && depth(cell) >= 0.0))
        .collect();

    // A node that is left with no cell takes back its shortest.
    let mut used = vec![false; nodes.len()];
    let mut order: Vec<(bool, f64, usize)> = (0..cells.len()).map(|i| (!kept[i], length(&cells[i]), i)).collect();
    order.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    for (_, length, i) in order {
        kept[i] |= length <= 2.0 * limit && cells[i].iter().any(|&node| !used[node as usize]);
        cells[i].iter().for_each(|&node| used[node as usize] |= kept[i]);
    }
    bridge::<D, N>(&cells, &mut kept, |cell| length(cell) <= limit);
    if let Some(node) = used.iter().position(|used| !used) {
        let fault = if cells.is_empty() { "encloses nothing with the others" } else { "stands apart from the others" };
        return Err(Failure::invalid(format!("the node at {} {fault}.", describe(nodes[node]))));
    }
    Ok(cells.into_iter().zip(kept).filter(|entry| entry.1).flat_map(|entry| entry.0).collect())
}
