//! The lattice over the domain's box and its absorber.

use crate::meshless::medium::Content;
use crate::meshless::scene::{Scene, body};
use crate::problem::{Boundary, Fill, Problem};
use fieldloom_space::plane::Point;

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub origin: f64,
    pub spacing: f64,
    pub cells: usize,
    /// Cells in the absorber of an open end.
    layers: usize,
    /// The wall at each end; none behind an absorber, where u is zero in the next cell out.
    pub walls: [Option<Content>; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub axes: [Axis; 2],
}

/// A cell by its column and row. Ghost cells lie one beyond each end.
pub type Cell = [isize; 2];

impl Lattice {
    /// Each side of the box takes the whole number of cells nearest to the spacing.
    pub fn new(problem: &Problem) -> Self {
        let frame = problem.domain.bounds();
        let axis = |i: usize| {
            let inner = (frame.size()[i] / problem.solver.spacing).round().max(1.0);
            let spacing = frame.size()[i] / inner;
            let layers = (problem.solver.pml.thickness / spacing).round().max(1.0);
            let walls = [0, 1].map(|side| match problem.boundary[2 * i + side] {
                Boundary::Open => None,
                Boundary::Pec => Some(Content::of(Fill::Pec, problem.polarization)),
                Boundary::Pmc => Some(Content::of(Fill::Pmc, problem.polarization)),
            });
            let [before, after] = walls.map(|wall| if wall.is_none() { layers } else { 0.0 });
            let cells = (before + inner + after) as usize;
            Axis { origin: frame.min[i] - before * spacing, spacing, cells, layers: layers as usize, walls }
        };
        Self { axes: [axis(0), axis(1)] }
    }

    pub fn absorber_thickness(&self) -> [f64; 2] {
        self.axes.map(|axis| axis.layers as f64 * axis.spacing)
    }

    pub fn cell_area(&self) -> f64 {
        self.axes[0].spacing * self.axes[1].spacing
    }

    pub fn nodes(&self) -> usize {
        (self.axes[0].cells + 1) * (self.axes[1].cells + 1)
    }

    pub fn node(&self, [i, j]: [isize; 2]) -> usize {
        j as usize * (self.axes[0].cells + 1) + i as usize
    }

    pub fn node_indices(&self, node: usize) -> [isize; 2] {
        [node % (self.axes[0].cells + 1), node / (self.axes[0].cells + 1)].map(|i| i as isize)
    }

    pub fn node_position(&self, node: usize) -> Point {
        [0, 1].map(|i| self.axes[i].origin + self.node_indices(node)[i] as f64 * self.axes[i].spacing)
    }

    pub fn cell_position(&self, cell: Cell) -> Point {
        [0, 1].map(|i| self.axes[i].origin + (cell[i] as f64 + 0.5) * self.axes[i].spacing)
    }

    pub fn all_cells(&self) -> impl Iterator<Item = Cell> {
        let [columns, rows] = self.axes.map(|axis| axis.cells as isize);
        (0..rows).flat_map(move |j| (0..columns).map(move |i| [i, j]))
    }

    /// The place of a cell in [`Lattice::all_cells`].
    pub fn cell_number(&self, [i, j]: Cell) -> usize {
        j as usize * self.axes[0].cells + i as usize
    }

    pub fn corners(&self, [i, j]: Cell) -> [usize; 4] {
        [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]].map(|node| self.node(node))
    }

    /// An object with an edge that is not on a line of the lattice.
    pub fn staircased_body(&self, scene: &Scene) -> Option<usize> {
        let on_line = |p: Point, i: usize| {
            let place = (p[i] - self.axes[i].origin) / self.axes[i].spacing;
            ((place - place.round()).abs() < 1e-3).then_some(place.round())
        };
        let mut astray = scene.outline.pieces.iter().filter(|piece| {
            let [a, b] = piece.span.map(|t| piece.curve.at(t));
            !piece.curve.is_straight() || (0..2).all(|i| on_line(a, i).is_none() || on_line(a, i) != on_line(b, i))
        });
        astray.next().map(|piece| body(piece.regions[0].max(piece.regions[1])))
    }
}
