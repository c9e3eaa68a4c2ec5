//! Better cells by local changes that keep every border: merging nodes, removing edges and moving nodes.

use super::facets::area_vector;
use super::fitting::Fitting;
use super::mesh::{replaced, volume};
use super::{NONE, Point, Region};
use crate::part::EDGES;
use crate::sizing::Sizing;
use crate::vector::{between, distance, dot, norm, step, sub, unit};
use fieldloom_numerics::{Cancel, Result};

const ROUNDS: usize = 5;
/// In local sizes: edges below the first are merged away, unless that makes one above the second.
const SHORT: f64 = 0.62;
const LONG: f64 = 1.75;
/// The same limit for an edge on a curved surface.
const LONG_ON_CURVE: f64 = 1.25;
/// A merge may lower the score this far.
const ACCEPTABLE: f64 = 0.3;
const LARGEST_RING: usize = 9;

type Cell = ([u32; 4], Region);

impl Fitting<'_> {
    /// Works on the cells whose score is below `poor`, and on short edges.
    pub fn improve(&mut self, poor: f64, cancel: &Cancel) -> Result<()> {
        for round in 0..ROUNDS {
            cancel.check()?;
            for _ in 0..if round == 0 { 8 } else { 1 } {
                if !self.merge_short_edges() {
                    break;
                }
            }
            (0..self.mesh.nodes.len() as u32).for_each(|node| self.settle(node));
            for cell in self.cells_below(poor) {
                let (nodes, region) = self.mesh.get(cell);
                if nodes[0] == NONE || self.score((nodes, region)) >= poor {
                    continue;
                }
                let edges = EDGES.map(|ends| ends.map(|i| nodes[i]));
                if !edges.iter().any(|&edge| self.remove_edge(edge)) && self.score((nodes, region)) < 0.5 * poor {
                    edges.iter().any(|&[a, b]| self.merge([[a, b], [b, a]], |before| 1.3 * before));
                }
            }
            for node in self.mesh.nodes_of(self.cells_below(poor).into_iter()) {
                self.smooth(node);
            }
        }
        Ok(())
    }

    fn cells_below(&self, poor: f64) -> Vec<u32> {
        self.mesh.live().filter(|&cell| self.score(self.mesh.get(cell)) < poor).collect()
    }

    /// In local sizes.
    fn length(&self, [a, b]: [u32; 2]) -> f64 {
        2.0 * distance(self.mesh.at(a), self.mesh.at(b)) / (self.sizes[a as usize] + self.sizes[b as usize])
    }

    fn longest(&self, edge: [u32; 2]) -> f64 {
        if self.shared(edge).all(|tag| self.surfaces[tag as usize].is_flat()) { LONG } else { LONG_ON_CURVE }
    }

    /// Halves edges in the field until none is too long for the size at its middle. The lattice alone can be twice too
    /// coarse at a place between its nodes.
    pub fn split_long_edges(
        &mut self,
        sizing: &Sizing<3>,
        is_wanted: impl Fn(Point) -> bool,
        cancel: &Cancel,
    ) -> Result<()> {
        self.sizes = self.mesh.nodes.iter().map(|&p| sizing.at(p)).collect();
        let mut fresh = 0;
        for _ in 0..ROUNDS {
            cancel.check()?;
            let cells = self.mesh.live().filter(|&cell| (self.meshed)(self.mesh.get(cell).1));
            let excess = |[a, b]: [u32; 2]| {
                let (middle, length) =
                    (between(self.mesh.at(a), self.mesh.at(b), 0.5), distance(self.mesh.at(a), self.mesh.at(b)));
                // The lattice's own edges are left alone where the size is even.
                let size = sizing.at(middle);
                let limit = if size < self.sizes[a as usize].max(self.sizes[b as usize]) || self.longest([a, b]) < LONG
                {
                    self.longest([a, b])
                } else {
                    2.0 * LONG
                };
                (length > limit * size && is_wanted(middle)).then_some((length, [a, b]))
            };
            let mut edges: Vec<_> =
                self.mesh.edges_of(cells, |edge| edge[1] >= fresh).into_iter().filter_map(excess).collect();
            edges.sort_by(|a, b| b.0.total_cmp(&a.0));
            fresh = self.mesh.nodes.len() as u32;
            for (_, edge) in edges {
                let along: Vec<Vec<u32>> = self.orbit(edge).into_iter().map(|edge| self.surfaces_at(edge)).collect();
                if self.mesh.shell(edge[0], edge[1]).next().is_some() && !self.bounds_thin_layer(edge) {
                    for (node, tags) in self.split(edge, 0.5).zip(along) {
                        (self.tags[node as usize], self.sizes[node as usize]) = (tags, sizing.at(self.mesh.at(node)));
                        self.settle(node);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether another curved surface runs closer to an edge's own than the edge sags. The edge must then stay whole:
    /// the far side would bar its middle from the surface, and only two like sides keep the layer's thickness.
    fn bounds_thin_layer(&self, [a, b]: [u32; 2]) -> bool {
        let around = self.mesh.nodes_of(self.mesh.shell(a, b));
        self.shared([a, b]).any(|own| {
            let level = |p: Point| self.surfaces[own as usize].level(p).0.abs();
            let sag = level(between(self.mesh.at(a), self.mesh.at(b), 0.5));
            around.iter().any(|&node| {
                let tags = &self.tags[node as usize];
                let is_curved = tags.iter().any(|&tag| !self.surfaces[tag as usize].is_flat());
                is_curved && !tags.contains(&own) && level(self.mesh.at(node)) < 1.5 * sag
            })
        })
    }

    fn merge_short_edges(&mut self) -> bool {
        let mut edges = self.mesh.edges_of(self.mesh.live(), |&edge| self.length(edge) < SHORT);
        edges.sort_by(|&a, &b| self.length(a).total_cmp(&self.length(b)));
        let merged =
            edges.into_iter().filter(|&[a, b]| self.merge([[a, b], [b, a]], |before| ACCEPTABLE.min(0.8 * before)));
        merged.count() > 0
    }

    /// Whether a node can slide to a neighbour along all its surfaces.
    fn slides(&self, [a, b]: [u32; 2]) -> bool {
        let tags = &self.tags[a as usize];
        tags.is_empty() || {
            let along = if self.shared([a, b]).count() == tags.len() { self.surfaces_at([a, b]) } else { Vec::new() };
            tags.iter().all(|tag| along.contains(tag))
        }
    }

    /// Whether moving node `a` to `to` leaves its borders facing the way they did, those that touch `b` aside.
    fn keeps_borders(&self, [a, b]: [u32; 2], to: Point) -> bool {
        if self.tags[a as usize].iter().all(|&tag| self.surfaces[tag as usize].is_flat()) {
            return true;
        }
        let around = self.mesh.nodes_of(self.mesh.star(a).iter().copied());
        around.into_iter().filter(|&c| c != a && c != b && self.shared([a, c]).count() > 0).all(|c| {
            self.borders_at([a, c]).into_iter().filter(|&d| d > c && d != b).all(|d| {
                let (side, after) = ([c, d].map(|node| self.mesh.at(node)), to);
                let Some(surface) = self.surface_of([a, c, d]) else { return true };
                let alignment = |p: Point| {
                    let corners = [p, side[0], side[1]];
                    dot(
                        unit(area_vector(corners)),
                        self.surfaces[surface as usize].level(crate::vector::centroid(corners)).1,
                    )
                    .abs()
                };
                alignment(after) > 0.85 || alignment(after) >= alignment(self.mesh.at(a))
            })
        })
    }

    /// Merges along the better of two directed edges, if the worst score then passes `least` of the worst before.
    fn merge(&mut self, choices: [[u32; 2]; 2], least: impl Fn(f64) -> f64) -> bool {
        let outcome = |[a, b]: [u32; 2]| {
            if self.pinned[a as usize] || self.mesh.shell(a, b).next().is_none() || !self.slides([a, b]) {
                return None;
            }
            let star = self.mesh.star(a).iter().map(|&cell| self.mesh.get(cell));
            let bar = least(self.worst(self.mesh.star(a).iter().copied())).max(0.0);
            let mut worst = 1.0f64;
            for (nodes, region) in star.filter(|cell| !cell.0.contains(&b)) {
                worst = worst.min(self.score((replaced(nodes, a, b), region)));
                let is_long =
                    |&c: &u32| c != a && self.length([b, c]) > self.longest([b, c]).max(1.05 * self.length([a, c]));
                if worst <= bar || ((self.meshed)(region) && nodes.iter().any(is_long)) {
                    return None;
                }
            }
            self.keeps_borders([a, b], self.mesh.at(b)).then_some(worst)
        };
        let with_images = |edge: [u32; 2]| {
            let orbit = self.orbit(edge);
            // Images whose cells overlap could not be judged apart.
            let clashes =
                orbit.iter().any(|other| other[0] != edge[0] && self.mesh.shell(edge[0], other[0]).next().is_some());
            let scores = orbit.iter().try_fold(1.0f64, |worst, &edge| Some(worst.min(outcome(edge)?)));
            Some((scores.filter(|_| !clashes && orbit.len() == self.orbit([edge[0]]).len())?, orbit))
        };
        let best = choices.into_iter().filter_map(with_images).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, orbit)| orbit.into_iter().for_each(|edge| self.mesh.collapse(edge))).is_some()
    }

    /// Replaces the cells around an edge with the best that leave it out (Klincsek, 1980). An edge within a surface
    /// becomes the other diagonal of its two faces.
    fn remove_edge(&mut self, [a, b]: [u32; 2]) -> bool {
        let shell: Vec<u32> = self.mesh.shell(a, b).collect();
        let borders = self.borders_at([a, b]);
        let is_free = match borders[..] {
            [] => true,
            [c, d] => {
                let normal = |face: [u32; 3]| unit(area_vector(face.map(|node| self.mesh.at(node))));
                let surface = self.surface_of([a, b, c]);
                let turns = [[a, b, c], [b, a, d], [a, d, c], [b, c, d]].map(normal);
                surface.is_some()
                    && surface == self.surface_of([a, b, d])
                    && self.orbit([a, b]).len() == 1
                    && dot(turns[2], turns[3]) > dot(turns[0], turns[1]).min(0.75)
                    && dot(turns[0], turns[2]) > 0.0
            }
            _ => false,
        };
        if !is_free || shell.len() > LARGEST_RING {
            return false;
        }
        // Each cell is a link (x, y) of the ring, anticlockwise as seen from b.
        let link = |&cell: &u32| {
            let (nodes, region) = self.mesh.get(cell);
            let [i, j] = [a, b].map(|end| nodes.iter().position(|&node| node == end).unwrap_or(0));
            let mut others = (0..4).filter(|&k| k != i && k != j);
            let order = [i, j, others.next().unwrap_or(0), others.next().unwrap_or(0)];
            let swaps = (0..4).flat_map(|p| (0..p).filter(move |&q| order[q] > order[p])).count();
            (nodes[order[2 + swaps % 2]], nodes[order[3 - swaps % 2]], region)
        };
        let links: Vec<(u32, u32, Region)> = shell.iter().map(link).collect();
        let (mut cells, bar) = (Vec::new(), 1.02 * self.worst(shell.iter().copied()).max(0.0));
        for first in links
            .iter()
            .filter(|link| if borders.is_empty() { link.0 == links[0].0 } else { borders.contains(&link.0) })
        {
            let mut chain = vec![first.0, first.1];
            while let Some(next) = links
                .iter()
                .find(|link| Some(&link.0) == chain.last() && !borders.contains(&link.0) && link.1 != first.0)
            {
                chain.push(next.1);
            }
            if self.fill_ring([a, b], &chain, first.2, &mut cells) <= bar {
                return false;
            }
        }
        // A diagonal that is an edge already would stand twice.
        let is_new = |&[c, d]: &[u32; 2]| {
            self.mesh.shell(c, d).next().is_none() || links.iter().any(|l| [l.0, l.1] == [c, d] || [l.1, l.0] == [c, d])
        };
        let sizes = |cells: &mut dyn Iterator<Item = [u32; 4]>| {
            cells.map(|nodes| volume(self.mesh.corners(nodes))).sum::<f64>()
        };
        let (before, after) =
            (sizes(&mut shell.iter().map(|&cell| self.mesh.get(cell).0)), sizes(&mut cells.iter().map(|cell| cell.0)));
        if cells.is_empty()
            || <[u32; 2]>::try_from(borders).is_ok_and(|diagonal| !is_new(&diagonal))
            || (after - before).abs() > 1e-3 * before
        {
            return false;
        }
        shell.into_iter().for_each(|cell| _ = self.mesh.remove(cell));
        cells.into_iter().for_each(|(nodes, region)| self.mesh.add(nodes, region));
        true
    }

    /// Adds the cells of the best triangulation of a polygon, joined to both ends of an edge. Returns their worst score.
    fn fill_ring(&self, [a, b]: [u32; 2], ring: &[u32], region: Region, cells: &mut Vec<Cell>) -> f64 {
        let pair = |i: usize, k: usize, j: usize| {
            [([ring[i], ring[k], ring[j], b], region), ([ring[j], ring[k], ring[i], a], region)]
        };
        let mut best = [[(1.0f64, 0); LARGEST_RING + 1]; LARGEST_RING + 1];
        for (i, j) in (2..ring.len()).flat_map(|span| (0..ring.len() - span).map(move |i| (i, i + span))) {
            let through = |k: usize| {
                let rest = best[i][k].0.min(best[k][j].0);
                (
                    pair(i, k, j)
                        .iter()
                        .fold(rest, |worst, &cell| if worst > 0.0 { worst.min(self.score(cell)) } else { worst }),
                    k,
                )
            };
            best[i][j] = (i + 1..j).map(through).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((-1.0, 0));
        }
        let mut pending = vec![(0, ring.len() - 1)];
        while let Some((i, j)) = pending.pop() {
            if j > i + 1 {
                cells.extend(pair(i, best[i][j].1, j));
                pending.extend([(i, best[i][j].1), (best[i][j].1, j)]);
            }
        }
        best[0][ring.len() - 1].0
    }

    /// Tries towards the middle of the neighbours, then away from the far face of the worst cell.
    fn smooth(&mut self, node: u32) {
        let star = self.mesh.star(node).to_vec();
        let mut around = self.mesh.nodes_of(star.iter().copied());
        around.retain(|&other| other != node && self.slides([node, other]));
        if around.len() < 2 {
            return;
        }
        let middle =
            around.iter().fold([0.0; 3], |sum, &other| step(sum, 1.0 / around.len() as f64, self.mesh.at(other)));
        for attempt in 0..5 {
            let from = self.mesh.at(node);
            let scored = star.iter().map(|&cell| (self.score(self.mesh.get(cell)), self.mesh.get(cell).0));
            let Some((least, nodes)) = scored.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            let corner = nodes.iter().position(|&other| other == node).unwrap_or(0);
            let area = area_vector([1, 2, 3].map(|i| self.mesh.at(nodes[(corner + i) % 4])));
            let outwards = norm(area).sqrt() * if corner % 2 == 0 { -1.0 } else { 1.0 };
            let target = match attempt {
                0 | 1 => between(from, middle, [1.0, 0.4][attempt]),
                _ => step(from, outwards * [0.2, 0.07, 0.02][attempt - 2], unit(area)),
            };
            if let Some(to) = self.project(target, self.tags[node as usize].iter().copied())
                && norm(sub(to, target)) < self.sizes[node as usize].max(self.tolerance)
            {
                self.try_move(node, to, 1.001 * least);
            }
        }
    }
}
