//! Delaunay tetrahedra by insertion (Bowyer, 1981; Watson, 1981), with exact predicates.

use super::{NONE, Point, sorted};
use crate::kdtree::KdTree;
use crate::vector::Bounds;
use fieldloom_numerics::random::signed_unit;
use fieldloom_numerics::{Cancel, Result};
use robust::{Coord3D, insphere, orient3d};

/// Corner i takes the maximum on each axis whose bit is set in i.
pub fn corners(bounds: Bounds<3>) -> [Point; 8] {
    std::array::from_fn(|i| std::array::from_fn(|axis| [bounds.min, bounds.max][i >> axis & 1][axis]))
}

/// The first eight nodes are the [`corners`] of a box that holds the rest. Cells have positive volume.
pub fn tetrahedra(nodes: &[Point], cancel: &Cancel) -> Result<Vec<[u32; 4]>> {
    let cells = vec![[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];
    let beyond = (0..6).map(|i| [NONE, (i + 1) % 6, (i + 5) % 6, NONE]).collect();
    let mut delaunay = Delaunay { nodes, cells, beyond, seen: vec![NONE; 6], free: Vec::new() };
    // In rounds of growing size, each in an order that keeps neighbours together: short walks and small cavities.
    let mut order: Vec<u32> = KdTree::new(nodes).order().filter(|&node| node >= 8).collect();
    order.sort_by_cached_key(|&node| (signed_unit(&[node.into()]).abs().to_bits() >> 52) / 2);
    let mut last = 0;
    for node in order {
        cancel.check()?;
        last = delaunay.insert(node, last);
    }
    Ok(delaunay.cells.into_iter().filter(|cell| cell[0] != NONE).collect())
}

struct Delaunay<'a> {
    nodes: &'a [Point],
    cells: Vec<[u32; 4]>,
    /// The cell across the face opposite each corner.
    beyond: Vec<[u32; 4]>,
    /// The node in whose cavity a cell last stood.
    seen: Vec<u32>,
    free: Vec<u32>,
}

impl Delaunay<'_> {
    fn at(&self, node: u32) -> Coord3D<f64> {
        let [x, y, z] = self.nodes[node as usize];
        Coord3D { x, y, z }
    }

    /// Has the sign of the volume of a cell with one corner replaced.
    fn side(&self, mut cell: [u32; 4], corner: usize, node: u32) -> f64 {
        cell[corner] = node;
        let [a, b, c, d] = cell.map(|node| self.at(node));
        orient3d(b, a, c, d)
    }

    fn encloses(&self, cell: u32, node: u32) -> bool {
        let [a, b, c, d] = self.cells[cell as usize].map(|node| self.at(node));
        insphere(b, a, c, d, self.at(node)) > 0.0
    }

    /// Returns one of the new cells. A node that is already there is left out.
    fn insert(&mut self, node: u32, mut cell: u32) -> u32 {
        while let Some(exit) = (0..4).find(|&i| self.side(self.cells[cell as usize], i, node) < 0.0) {
            cell = self.beyond[cell as usize][exit];
        }
        if !self.encloses(cell, node) {
            return cell;
        }
        let (mut cavity, mut rim, mut next) = (vec![cell], Vec::new(), 0);
        self.seen[cell as usize] = node;
        while let Some(&old) = cavity.get(next) {
            next += 1;
            for (corner, other) in self.beyond[old as usize].into_iter().enumerate() {
                if other == NONE {
                    // A node on a face of the box makes no cell with it.
                    rim.extend((self.side(self.cells[old as usize], corner, node) > 0.0).then_some((old, corner)));
                } else if self.seen[other as usize] != node {
                    if self.encloses(other, node) {
                        self.seen[other as usize] = node;
                        cavity.push(other);
                    } else {
                        rim.push((old, corner));
                    }
                }
            }
        }
        let mut open = Vec::with_capacity(3 * rim.len());
        for (old, corner) in rim {
            let (mut corners, mut beyond) = (self.cells[old as usize], [NONE; 4]);
            (corners[corner], beyond[corner]) = (node, self.beyond[old as usize][corner]);
            cell = self.free.pop().unwrap_or_else(|| {
                self.cells.push(corners);
                self.beyond.push(beyond);
                self.seen.push(NONE);
                self.cells.len() as u32 - 1
            });
            (self.cells[cell as usize], self.beyond[cell as usize]) = (corners, beyond);
            if beyond[corner] != NONE {
                self.beyond[beyond[corner] as usize]
                    .iter_mut()
                    .filter(|back| **back == old)
                    .for_each(|back| *back = cell);
            }
            for turn in 0..3 {
                let [opposite, a, b] = [0, 1, 2].map(|i| (corner + 1 + (turn + i) % 3) % 4);
                open.push((sorted([corners[a], corners[b]]), cell, opposite));
            }
        }
        open.sort_unstable();
        for pair in open.chunk_by(|a, b| a.0 == b.0) {
            if let [a, b] = pair {
                self.beyond[a.1 as usize][a.2] = b.1;
                self.beyond[b.1 as usize][b.2] = a.1;
            }
        }
        cavity.iter().for_each(|&old| self.cells[old as usize][0] = NONE);
        self.free.extend(cavity);
        cell
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solid::volume;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        /// On a coarse lattice, so that nodes repeat, lie on the box, and share planes and spheres.
        #[test]
        fn cells_fill_the_box_and_their_spheres_are_empty(inner in prop::collection::vec(prop::array::uniform3(0..5u8), 0..60)) {
            let mut nodes = corners(Bounds { min: [0.0; 3], max: [4.0; 3] }).to_vec();
            nodes.extend(inner.iter().map(|p| p.map(f64::from)));
            let cells = tetrahedra(&nodes, &Cancel::default()).unwrap();
            let volumes: Vec<f64> = cells.iter().map(|cell| volume(cell.map(|node| nodes[node as usize]))).collect();
            prop_assert!(volumes.iter().all(|&v| v > 0.0) && (volumes.iter().sum::<f64>() - 64.0).abs() < 1e-11);
            let found = Delaunay { nodes: &nodes, cells, beyond: Vec::new(), seen: Vec::new(), free: Vec::new() };
            prop_assert!((0..volumes.len() as u32).all(|cell| (0..nodes.len() as u32).all(|node| !found.encloses(cell, node))));
        }
    }
}
