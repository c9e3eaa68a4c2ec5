//! A node cloud with its constrained Delaunay triangles, which serve as integration cells.

use super::element::QUADRATIC;
use super::fill::fill;
use super::walls::{Delaunay, Walls, tangled, triangulate};
use super::{Outline, Point, Region};
use crate::sizing::Sizing;
use crate::vector::{between, sub, wedge};
use fieldloom_numerics::{Cancel, Result};
use spade::Triangulation;
use spade::handles::{FixedFaceHandle, FixedVertexHandle};
use std::collections::{BTreeMap, BTreeSet};

/// A curved cell must keep this share of its straight Jacobian at every quadrature point.
const LEAST_JACOBIAN: f64 = 0.1;
/// Rounds of splitting the links of cells that fail that test, after which they are left straight.
const UNFOLDING_ROUNDS: usize = 5;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct CloudParams<'a> {
    pub seed: u64,
    /// Each coordinate of a lattice node moves by up to this share of the spacing.
    pub jitter: f64,
    /// A point of the lattice.
    pub anchor: Point,
    /// Per periodic axis, its two faces, which get the same nodes.
    pub periods: [Option<[f64; 2]>; 2],
    /// Nodes to keep. The lattice only fills in where they are too far apart.
    pub given: &'a [Point],
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub nodes: [u32; 2],
    /// On its two sides. They differ on a wall or an interface.
    pub regions: [Region; 2],
}

pub struct Cells {
    pub nodes: Vec<Point>,
    /// Anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    pub regions: Vec<Region>,
    /// Edge i of a triangle joins its corners i and i + 1.
    pub triangle_edges: Vec<[u32; 3]>,
    pub edges: Vec<Edge>,
    /// Midpoints of the edges that follow a curve.
    pub bends: BTreeMap<u32, Point>,
}

impl Cells {
    /// Places nodes on the outline and throughout the regions that are `meshed`.
    pub fn generate(
        outline: &Outline,
        region: impl Fn(Point) -> Region,
        meshed: impl Fn(Region) -> bool,
        sizing: &Sizing<2>,
        params: CloudParams,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut walls = Walls::new(outline, sizing, params.periods);
        let interior = fill(&walls, sizing, params, |p| meshed(region(p)));
        let mut round = 0;
        loop {
            cancel.check()?;
            walls.untangle()?;
            let nodes = [&walls.nodes[..], &interior].concat();
            let (delaunay, _) = triangulate(&nodes, walls.constraints())?;
            let (mut cells, link_of_edge) = Self::extract(nodes, &delaunay, &walls, &meshed)?;
            let folded = cells.folded_edges();
            if folded.is_empty() || round == UNFOLDING_ROUNDS {
                cells.straighten_folds();
                cells.part_fans(walls.nodes.len());
                return Ok(cells);
            }
            walls.split(folded.iter().map(|edge| link_of_edge[edge]));
            round += 1;
        }
    }

    /// Labels the faces by flooding from the links, and keeps those that are meshed. Also maps edges to links.
    fn extract(
        nodes: Vec<Point>,
        delaunay: &Delaunay,
        walls: &Walls,
        meshed: impl Fn(Region) -> bool,
    ) -> Result<(Self, BTreeMap<u32, usize>)> {
        let (mut region_of, mut links, mut front) = (vec![NONE; delaunay.num_all_faces()], BTreeMap::new(), Vec::new());
        for (index, link) in walls.links.iter().enumerate() {
            let [a, b] = link.nodes.map(FixedVertexHandle::from_index);
            let edge = delaunay.get_edge_from_neighbors(a, b).ok_or_else(|| tangled(walls.middle(link)))?;
            links.insert(edge.as_undirected().index(), index);
            let [left, right] = walls.outline.pieces[link.piece].regions;
            front.extend([(edge.fix(), left), (edge.rev().fix(), right)].into_iter().filter(|side| meshed(side.1)));
        }
        while let Some((edge, region)) = front.pop() {
            let edge = delaunay.directed_edge(edge);
            let face = edge.face();
            if face.is_outer() || ![NONE, region].contains(&region_of[face.index()]) {
                return Err(tangled(nodes[edge.from().index()]));
            }
            if std::mem::replace(&mut region_of[face.index()], region) == NONE {
                let open = [edge, edge.next(), edge.prev()].into_iter().filter(|edge| !edge.is_constraint_edge());
                front.extend(open.map(|edge| (edge.rev().fix(), region)));
            }
        }

        let mut faces: Vec<(u32, u32)> = (delaunay.inner_faces().filter(|face| region_of[face.index()] != NONE))
            .map(|face| (face.vertices().iter().map(|v| v.index() as u32).max().unwrap_or(0), face.index() as u32))
            .collect();
        faces.sort_unstable();
        let (triangles, regions, triangle_edges) =
            (Vec::with_capacity(faces.len()), Vec::with_capacity(faces.len()), Vec::with_capacity(faces.len()));
        let mut cells = Self { nodes, triangles, regions, triangle_edges, edges: Vec::new(), bends: BTreeMap::new() };
        let (mut number, mut link_of_edge) = (vec![NONE; delaunay.num_undirected_edges()], BTreeMap::new());
        let handles: Vec<FixedFaceHandle<_>> = delaunay.fixed_inner_faces().collect();
        for (_, face) in faces {
            let (sides, region) =
                (delaunay.face(handles[face as usize - 1]).adjacent_edges(), region_of[face as usize]);
            let edges = sides.map(|side| {
                let index = side.as_undirected().index();
                let link = side.is_constraint_edge().then(|| links.get(&index)).flatten();
                let piece = link.map(|&link| &walls.outline.pieces[walls.links[link].piece]);
                // Each side of a sheet has an edge of its own.
                if number[index] == NONE || piece.is_some_and(|piece| piece.sheet.is_some()) {
                    number[index] = cells.edges.len() as u32;
                    let mut regions = [region; 2];
                    if let Some((&link, piece)) = link.zip(piece) {
                        regions = piece.sheet.map_or(piece.regions, |sheet| [region, sheet]);
                        link_of_edge.insert(number[index], link);
                        if !piece.curve.is_straight() {
                            cells.bends.insert(number[index], walls.middle(&walls.links[link]));
                        }
                    }
                    cells.edges.push(Edge { nodes: side.vertices().map(|v| v.index() as u32), regions });
                }
                number[index]
            });
            cells.triangles.push(sides.map(|side| side.from().index() as u32));
            cells.triangle_edges.push(edges);
            cells.regions.push(region);
        }
        Ok((cells, link_of_edge))
    }

    /// On the true curve, for an edge that follows one.
    pub fn midpoint(&self, edge: u32) -> Point {
        let Edge { nodes: [a, b], regions } = self.edges[edge as usize];
        let bend = if regions[0] == regions[1] { None } else { self.bends.get(&edge) };
        bend.copied().unwrap_or_else(|| between(self.nodes[a as usize], self.nodes[b as usize], 0.5))
    }

    /// A triangle's corners and, if `N` is 6, its edge midpoints.
    #[inline]
    pub fn points<const N: usize>(&self, triangle: usize) -> [Point; N] {
        std::array::from_fn(|i| match i {
            0..3 => self.nodes[self.triangles[triangle][i] as usize],
            _ => self.midpoint(self.triangle_edges[triangle][i - 3]),
        })
    }

    /// Bent edges of the cells whose Jacobian comes near zero.
    fn folded_edges(&self) -> BTreeSet<u32> {
        let mut is_bent = vec![false; self.edges.len()];
        self.bends.keys().for_each(|&edge| is_bent[edge as usize] = true);
        let bent_edges =
            |triangle: usize| self.triangle_edges[triangle].into_iter().filter(|&edge| is_bent[edge as usize]);
        let folds = |triangle: usize| {
            let points = self.points::<6>(triangle);
            let straight = wedge(sub(points[1], points[0]), sub(points[2], points[0]));
            (0..6).any(|q| QUADRATIC.sample(&points, q).weight < LEAST_JACOBIAN * straight * QUADRATIC.weights[q])
        };
        (0..self.triangles.len()).filter(|&t| bent_edges(t).next().is_some() && folds(t)).flat_map(bent_edges).collect()
    }

    fn straighten_folds(&mut self) {
        loop {
            let folded = self.folded_edges();
            if folded.is_empty() {
                break;
            }
            self.bends.retain(|edge, _| !folded.contains(edge));
        }
    }
}
