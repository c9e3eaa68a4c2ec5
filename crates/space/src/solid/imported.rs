//! Cells from an imported mesh, bisected within their own curved shape until they are small enough.

use super::fitting::Fitting;
use super::mesh::Mesh;
use super::{Cells, Region, Wall, quality, sorted, volume};
use crate::part::{EDGES, Part, faces};
use crate::sizing::Sizing;
use crate::vector::{centroid, describe, distance, dot, step, sub};
use fieldloom_numerics::{Cancel, Failure, Result};
use std::collections::BinaryHeap;

/// Edges longer than this many local sizes are split.
const LONG: f64 = 1.9;
/// Straight cells below this quality are worked on. Below the second, a cell has no volume to speak of.
const SLIVER: f64 = 0.03;
const FLAT: f64 = 1e-9;

impl Cells {
    /// `region` is that of a cell with a given label.
    pub fn import(
        part: &Part,
        region: impl Fn(u32) -> Region,
        meshed: &dyn Fn(Region) -> bool,
        sizing: &Sizing<3>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let (nodes, mut cells) = (part.nodes::<3>(), Self::default());
        let mut all = Vec::new();
        for (cell, &label) in part.selected(None).zip(&part.labels) {
            cells.bends.extend(
                EDGES.iter().filter_map(|&[i, j]| Some((sorted([cell[i], cell[j]]), part.bend(cell, [i, j])?))),
            );
            let mut corners = [0, 1, 2, 3].map(|i| cell[i]);
            if volume(corners.map(|node| nodes[node as usize])) < 0.0 {
                corners.swap(0, 1);
            }
            all.push((corners, region(label)));
        }
        let mut fitting = Fitting::new(Mesh::new(nodes.to_vec(), all), meshed, 0.0);
        if cells.bends.is_empty() && part.facets.is_empty() {
            fitting.retag();
            fitting.improve(SLIVER, cancel)?;
        }
        let mut mesh = fitting.mesh;
        cells.present = mesh.live().map(|cell| mesh.get(cell).1).collect();
        cells.find_walls(part, &mesh, meshed)?;
        for cell in mesh.live().filter(|&cell| !meshed(mesh.get(cell).1)).collect::<Vec<_>>() {
            mesh.remove(cell);
        }
        cells.nodes.clone_from(&mesh.nodes);
        for map in mesh.live().map(|cell| cells.map(mesh.get(cell).0)) {
            if quality(map.corners) < FLAT || map.least_jacobian() <= 0.0 {
                let at = describe(centroid(map.corners));
                return Err(Failure::invalid(format!(
                    "{}: the cell at {at} is flat or folded. Mesh it again.",
                    part.label
                )));
            }
        }
        cells.bisect(&mut mesh, sizing, cancel)?;
        (cells.tetrahedra, cells.regions) = mesh.live().map(|cell| mesh.get(cell)).unzip();
        cells.nodes = mesh.nodes;
        Ok(cells)
    }

    fn find_walls(&mut self, part: &Part, mesh: &Mesh, meshed: &dyn Fn(Region) -> bool) -> Result<()> {
        let live: Vec<u32> = mesh.live().collect();
        for face in faces::<3>(live.iter().map(|&cell| mesh.get(cell).0)).chunk_by(|a, b| a.0 == b.0) {
            if face.len() > 2 {
                let at = describe(centroid(face[0].0.map(|node| mesh.at(node))));
                return Err(Failure::invalid(format!("{}: cells overlap at {at}. Mesh it again.", part.label)));
            }
            let regions = || face.iter().map(|side| mesh.get(live[side.1 as usize]).1);
            if regions().filter(|&region| meshed(region)).count() == 1 {
                self.walls.insert(face[0].0, Wall { behind: regions().find(|&region| !meshed(region)), label: None });
            }
        }
        for &[a, b, c, label] in part.facets.as_chunks().0 {
            if mesh.sides([a, b, c]).any(|cell| meshed(mesh.get(cell).1)) {
                self.walls.entry(sorted([a, b, c])).or_insert(Wall { behind: None, label: None }).label = Some(label);
            }
        }
        Ok(())
    }

    /// Longest edges first, which keeps the cells in shape.
    fn bisect(&mut self, mesh: &mut Mesh, sizing: &Sizing<3>, cancel: &Cancel) -> Result<()> {
        let entry = |mesh: &Mesh, [a, b]: [u32; 2]| {
            let length = distance(mesh.at(a), mesh.at(b));
            // Breaks ties alike on both periodic faces.
            let slant = dot(sub(mesh.at(a), mesh.at(b)), [0.83, 0.47, 0.29]);
            (length > LONG * sizing.at(centroid([mesh.at(a), mesh.at(b)])))
                .then_some(((length + 1e-3 * slant.abs()).to_bits(), [a, b]))
        };
        let mut queue: BinaryHeap<_> =
            mesh.edges_of(mesh.live(), |_| true).into_iter().filter_map(|edge| entry(mesh, edge)).collect();
        while let Some((_, [a, b])) = queue.pop() {
            cancel.check()?;
            let mut ring = mesh.nodes_of(mesh.shell(a, b));
            ring.retain(|&c| c != a && c != b);
            let bend = self.bends.remove(&sorted([a, b])).unwrap_or_default();
            let middle = mesh.split([a, b], step(centroid([mesh.at(a), mesh.at(b)]), 1.0, bend));
            // The quadratic map, restricted to each half.
            let mut bends = vec![(a, bend.map(|x| 0.25 * x)), (b, bend.map(|x| 0.25 * x))];
            for &c in &ring {
                bends.push((c, step(centroid([self.bend(a, c), self.bend(b, c)]), -0.25, bend)));
                if let Some(wall) = self.walls.remove(&sorted([a, b, c])) {
                    self.walls.extend([a, b].map(|end| (sorted([end, c, middle]), wall)));
                }
            }
            for (other, bend) in bends {
                self.bends.extend((bend != [0.0; 3]).then_some(([other, middle], bend)));
                queue.extend(entry(mesh, [other, middle]));
            }
        }
        Ok(())
    }
}
