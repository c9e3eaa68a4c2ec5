//! Nearest nodes found by walking along cell edges, so that a stencil stays within one medium and never jumps a wall.

use super::{Cells, Point, Region};
use crate::kdtree::KdTree;
use crate::vector::{squared_distance, sub, wedge};
use std::sync::OnceLock;

pub struct Neighbours {
    /// The triangles at node i are `triangles[offsets[i]..offsets[i + 1]]`.
    offsets: Vec<u32>,
    triangles: Vec<u32>,
    tree: OnceLock<KdTree<2>>,
}

/// One thread's scratch space for [`Neighbours::nearest`].
#[derive(Default)]
pub struct Walk {
    /// The walk in which each node was last seen.
    seen: Vec<u32>,
    count: u32,
    frontier: Vec<(u64, u32)>,
}

impl Neighbours {
    pub fn new(cells: &Cells) -> Self {
        let mut offsets = vec![0u32; cells.nodes.len() + 1];
        cells.triangles.as_flattened().iter().for_each(|&node| offsets[node as usize + 1] += 1);
        (0..cells.nodes.len()).for_each(|i| offsets[i + 1] += offsets[i]);
        let (mut next, mut triangles) = (offsets.clone(), vec![0; 3 * cells.triangles.len()]);
        for (slot, &node) in cells.triangles.as_flattened().iter().enumerate() {
            triangles[next[node as usize] as usize] = slot as u32 / 3;
            next[node as usize] += 1;
        }
        Self { offsets, triangles, tree: OnceLock::new() }
    }

    pub fn triangles_at(&self, node: u32) -> &[u32] {
        &self.triangles[self.offsets[node as usize] as usize..self.offsets[node as usize + 1] as usize]
    }

    /// Appends the `count` nodes nearest to `target` that can be reached from `start` through `usable` regions.
    pub fn nearest(
        &self,
        cells: &Cells,
        (target, start): (Point, &[u32]),
        usable: impl Fn(Region) -> bool,
        count: usize,
        walk: &mut Walk,
        out: &mut Vec<u32>,
    ) {
        walk.seen.resize(cells.nodes.len(), 0);
        walk.count += 1;
        walk.frontier.clear();
        let mut meet = |node: u32, frontier: &mut Vec<(u64, u32)>| {
            if std::mem::replace(&mut walk.seen[node as usize], walk.count) != walk.count {
                frontier.push((squared_distance(cells.nodes[node as usize], target).to_bits(), node));
            }
        };
        start.iter().for_each(|&node| meet(node, &mut walk.frontier));
        for left in (0..count).rev() {
            let Some(nearest) = (0..walk.frontier.len()).min_by_key(|&i| walk.frontier[i]) else { break };
            let node = walk.frontier.swap_remove(nearest).1;
            out.push(node);
            for &triangle in self.triangles_at(node).iter().filter(|&&t| left > 0 && usable(cells.regions[t as usize]))
            {
                cells.triangles[triangle as usize].iter().for_each(|&node| meet(node, &mut walk.frontier));
            }
        }
    }

    /// The triangle of a `usable` region that holds `point`, or comes nearest to it: a chord can cut a point off.
    pub fn locate(&self, cells: &Cells, point: Point, usable: impl Fn(Region) -> bool) -> Option<usize> {
        let tree = self.tree.get_or_init(|| KdTree::new(&cells.nodes));
        let depth = |triangle: usize| {
            let corners = cells.points::<3>(triangle);
            let height = |i: usize| {
                let side = sub(corners[(i + 1) % 3], corners[i]);
                wedge(side, sub(point, corners[i])) / crate::vector::norm(side)
            };
            height(0).min(height(1)).min(height(2))
        };
        [24, 400].into_iter().find_map(|count| {
            let found = tree.nearest(point, count);
            let around = found.iter().flat_map(|&node| self.triangles_at(node)).map(|&triangle| triangle as usize);
            around.filter(|&triangle| usable(cells.regions[triangle])).max_by(|&a, &b| depth(a).total_cmp(&depth(b)))
        })
    }
}
