//! Where nodes must stand closer than the spacing: corners, tight curves, short edges, and on request small objects,
//! the skin of conductors and probes near sources.

use crate::meshless::medium::Content;
use crate::meshless::scene::{Scene, body, gap};
use crate::problem::Problem;
use fieldloom_numerics::Result;
use fieldloom_space::plane::{Outline, Point, Region};
use fieldloom_space::sizing::{GROWTH, Sizing};
use std::f64::consts::{PI, TAU};

/// A probe fewer spacings than this from a source is in its near field. Both then get this share of their distance as
/// their spacing, which holds the error to about 1e-3.
const NEAR: f64 = 12.0;
const NEAR_SHARE: f64 = 1.0 / 48.0;
/// The finest spacing that a short edge or a near probe asks for, as a share of the largest.
const FLOOR: f64 = 1.0 / 32.0;

pub struct Refinement {
    spacing: f64,
    /// Radians of a curve between two nodes.
    turn: f64,
    /// Per piece of the outline: its spacing, and the body that asks for it.
    along: Vec<(f64, usize)>,
    points: Vec<(Point, f64)>,
}

impl Refinement {
    pub fn new(problem: &Problem, scene: &Scene, order: u8, refine: bool) -> Result<Self> {
        let (spacing, outline) = (problem.solver.spacing, &scene.outline);
        if !refine {
            scene.check_widths(spacing, ", or set solver.refine to true")?;
        }
        let wanted = |body: usize| {
            let skin = body.checked_sub(1).and_then(|object| problem.objects.get(object)?.skin_spacing);
            let width = if body == 0 { f64::INFINITY } else { *scene.widths.get(body).unwrap_or(&scene.widths[0]) };
            if refine { spacing.min(0.5 * width).min(skin.unwrap_or(spacing)) } else { spacing }
        };
        let along = outline.pieces.iter().map(|piece| {
            let [left, right] = piece.regions.map(|region| (wanted(body(region)), body(region)));
            let (size, body) = if left.0 <= right.0 { left } else { right };
            (size.min((1.5 * piece.length()).max(FLOOR * size)), body)
        });
        let turn = if order == 2 { 0.15 } else { 0.3 };
        let mut refinement = Self { spacing, turn, along: along.collect(), points: Vec::new() };

        let mut at_vertex = vec![spacing; outline.vertices.len()];
        for (piece, &(size, _)) in outline.pieces.iter().zip(&refinement.along) {
            piece.vertices.iter().for_each(|&vertex| at_vertex[vertex] = at_vertex[vertex].min(size));
        }
        for ((&vertex, sectors), size) in outline.vertices.iter().zip(outline.sectors()).zip(at_vertex) {
            // A field that goes as r^ν leaves an error of h^{2ν}, so the nodes close in further the smaller ν is.
            let halvings = (3.0 * f64::from(order) * (1.0 - singular_exponent(scene, &sectors))).round().min(8.0);
            if halvings > 0.0 {
                refinement.points.push((vertex, libm::scalbn(size, -halvings as i32)));
            }
        }
        for probe in problem.probes.iter().filter(|probe| refine && probe.sees_sources) {
            for source in problem.sources.iter().filter(|source| gap(source, probe.at) < NEAR * spacing) {
                let size = (NEAR_SHARE * gap(source, probe.at)).max(FLOOR * spacing);
                refinement.points.push((probe.at, size));
                refinement.points.extend(source.to.is_none().then_some((source.at, size)));
            }
        }
        // Inside a conductor the field dies away from a source as it does from the surface.
        for source in problem.sources.iter().filter(|source| source.to.is_none()) {
            let object =
                scene.field_region(source.at).and_then(|region| problem.objects.get(body(region).checked_sub(1)?));
            refinement
                .points
                .extend(object.and_then(|object| Some((source.at, object.skin_spacing.filter(|_| refine)?))));
        }
        Ok(refinement)
    }

    /// About how many nodes the refinement adds, and the body that adds most.
    pub fn extra_nodes(&self, outline: &Outline) -> (f64, Option<usize>) {
        // ∫dA/h² for h = size + GROWTH·distance, from a point and from both sides of a line.
        let around = |size: f64| TAU / (GROWTH * GROWTH) * (libm::log(self.spacing / size) + size / self.spacing - 1.0);
        let beside = |(piece, &(size, body)): (&fieldloom_space::plane::Piece, &(f64, usize))| {
            let size = size.min(self.turn * piece.curve.radius_of_curvature(piece.span[0]));
            (2.0 * piece.length() / GROWTH * (1.0 - size / self.spacing).powi(2) / size, body)
        };
        let lines = outline.pieces.iter().zip(&self.along).map(beside);
        let points: f64 = self.points.iter().map(|point| around(point.1.min(self.spacing))).sum();
        (
            points + lines.clone().map(|line| line.0).sum::<f64>(),
            lines.max_by(|a, b| a.0.total_cmp(&b.0)).map(|line| line.1),
        )
    }

    pub fn sizing(mut self, outline: &Outline) -> Sizing<2> {
        for (piece, &(size, _)) in outline.pieces.iter().zip(&self.along) {
            let local = |t: f64| size.min((self.turn * piece.curve.radius_of_curvature(t)).max(1e-3 * size));
            if size < self.spacing || !piece.curve.is_straight() {
                self.points.extend(piece.march(local).into_iter().map(|t| (piece.curve.at(t), local(t))));
            }
        }
        Sizing::new(self.spacing, self.points)
    }
}

/// ν of the worst r^ν in the field at a vertex; 1 if it is smooth. Exact for walls, and a blend for interfaces.
fn singular_exponent(scene: &Scene, sectors: &[(Region, f64)]) -> f64 {
    let content = |i: usize| scene.content(sectors[i % sectors.len()].0);
    // A wedge is a run of sectors that hold a field, between two walls or all the way round.
    let walls: Vec<usize> = (0..sectors.len()).filter(|&i| content(i).medium().is_none()).collect();
    let wedge = |range: std::ops::Range<usize>, ends: Option<[Content; 2]>| {
        let angle: f64 = range.clone().map(|i| sectors[i % sectors.len()].1).sum();
        let uniform = ends.map_or(1.0, |[first, last]| (if first == last { PI } else { 0.5 * PI } / angle).min(1.0));
        let stiffness = range.clone().filter_map(|i| content(i).medium()).map(|medium| medium.k);
        let (low, high) = stiffness.fold((f64::INFINITY, 0.0f64), |(low, high), k| (low.min(k), high.max(k)));
        let widest = range.clone().map(|i| sectors[i % sectors.len()].1).fold(0.0, f64::max);
        // At infinite contrast the widest sector is a wedge of its own. Beside a wall, its mirror image doubles it.
        let extreme = match (ends, range.len()) {
            (Some(_), _) => 0.5 * PI / widest,
            (None, 2) => PI / widest,
            (None, _) => 0.6,
        };
        if low < high { uniform.min(1.0 - (1.0 - extreme).max(0.0) * (high - low) / (high + low)) } else { uniform }
    };
    if walls.is_empty() {
        return wedge(0..sectors.len(), None);
    }
    let next = |i: usize| walls.get(i + 1).copied().unwrap_or(walls[0] + sectors.len());
    (0..walls.len())
        .map(|i| wedge(walls[i] + 1..next(i), Some([content(walls[i]), content(next(i))])))
        .fold(1.0, f64::min)
}
