//! A smoothly mapped plane grid (Sheu, Mei and Li, 2013). The field along z and the covariant components of the other
//! obey the Cartesian equations in the unmapped coordinates, in a medium of εJ and of μJ·gⁱʲ.

use super::geometry::Point;
use super::lattice::{HALO, Lattice, Node};
use super::stencil::Stencil;
use fieldloom_numerics::{Failure, Result, lagrange};
use fieldloom_space::vector::{describe, norm, sub, wedge};
use std::array::from_fn;

/// ∂x/∂ξ and ∂x/∂η, and the Jacobian.
#[derive(Clone, Copy)]
pub struct Frame {
    pub tangents: [[f64; 2]; 2],
    pub jacobian: f64,
}

impl Frame {
    const PLAIN: Self = Self { tangents: [[1.0, 0.0], [0.0, 1.0]], jacobian: 1.0 };

    /// What a vector's products with the tangents are stored times. It is 1 but for the area rule, where this keeps the
    /// flux densities exact.
    pub fn excess(self) -> f64 {
        wedge(self.tangents[0], self.tangents[1]) / self.jacobian
    }

    /// ∇ξ and ∇η.
    pub fn gradients(self) -> [[f64; 2]; 2] {
        let [[a, b], [c, d]] = self.tangents;
        [[d, -c], [-b, a]].map(|row| row.map(|x| x / (a * d - b * c)))
    }
}

pub struct Metric {
    /// How far each node is moved, from `first` on. Beyond these, in the absorber, none is.
    moves: Vec<[f64; 2]>,
    first: [i64; 2],
    counts: [i64; 2],
    origin: [f64; 2],
    spacing: [f64; 2],
    frames: Vec<Frame>,
    /// The most that any length is stretched.
    pub stretch: f64,
}

impl Metric {
    pub fn new(lattice: &Lattice, moves: &[f64], stencil: Stencil, area_rule: bool) -> Result<Self> {
        let axes = [lattice.axes[0], lattice.axes[1]];
        let mut metric = Self {
            moves: moves.as_chunks().0.to_vec(),
            first: axes.map(|axis| axis.layers[0] - HALO as i64),
            counts: axes.map(|axis| axis.cells - axis.layers[0] - axis.layers[1] + 1 + 2 * HALO as i64),
            origin: axes.map(|axis| axis.origin),
            spacing: axes.map(|axis| axis.spacing),
            frames: Vec::new(),
            stretch: 1.0,
        };
        for i in 0..metric.counts[0] * metric.counts[1] {
            let index = [metric.first[0] + i % metric.counts[0], metric.first[1] + i / metric.counts[0]];
            let is_inner =
                (0..2).all(|a| (HALO as i64..metric.counts[a] - HALO as i64).contains(&(index[a] - metric.first[a])));
            let frame = if is_inner { metric.differentiate(index, stencil, area_rule) } else { Frame::PLAIN };
            if frame.jacobian.min(wedge(frame.tangents[0], frame.tangents[1])) <= 1e-3 {
                let near = describe(metric.node_position(index));
                return Err(Failure::invalid(format!(
                    "solver.map: it folds the grid over near {near}. Make it gentler."
                )));
            }
            metric.stretch = metric.stretch.max(norm(frame.tangents.map(norm)));
            metric.frames.push(frame);
        }
        Ok(metric)
    }

    fn differentiate(&self, [i, j]: [i64; 2], stencil: Stencil, area_rule: bool) -> Frame {
        let tangents = from_fn(|a| {
            let moved =
                |offset: i64| self.node_position(if a == 0 { [i + offset / 2, j] } else { [i, j + offset / 2] });
            from_fn(|c| {
                stencil.taps().map(|(offset, weight)| weight * (moved(offset)[c] - moved(0)[c])).sum::<f64>()
                    / self.spacing[a]
            })
        });
        let ring = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]]
            .map(|[di, dj]| sub(self.node_position([i + di, j + dj]), self.node_position([i, j])));
        let area = (0..8).map(|k| 0.5 * wedge(ring[k], ring[(k + 1) % 8])).sum::<f64>()
            / (4.0 * self.spacing[0] * self.spacing[1]);
        Frame { tangents, jacobian: if area_rule { area } else { wedge(tangents[0], tangents[1]) } }
    }

    fn number(&self, index: [i64; 2]) -> Option<usize> {
        let [i, j] = [0, 1].map(|a| index[a] - self.first[a]);
        ((0..self.counts[0]).contains(&i) && (0..self.counts[1]).contains(&j))
            .then_some((i + self.counts[0] * j) as usize)
    }

    fn moved(&self, index: [i64; 2]) -> [f64; 2] {
        self.number(index).map_or([0.0; 2], |i| self.moves[i])
    }

    fn node_position(&self, index: [i64; 2]) -> [f64; 2] {
        from_fn(|a| self.origin[a] + index[a] as f64 * self.spacing[a] + self.moved(index)[a])
    }

    pub fn frame(&self, node: Node) -> Frame {
        self.number([node[0] / 2, node[1] / 2]).map_or(Frame::PLAIN, |i| self.frames[i])
    }

    /// Where a point of the unmapped grid goes, by interpolation over `span` nodes.
    pub fn map(&self, mut p: Point, span: usize) -> Point {
        let [across, up] = [0, 1].map(|a| lagrange::around((p[a] - self.origin[a]) / self.spacing[a], span));
        for ((i, u), (j, v)) in up.flat_map(|row| across.clone().map(move |column| (column, row))) {
            (0..2).for_each(|a| p[a] += u * v * self.moved([i, j])[a]);
        }
        p
    }

    /// The inverse, by a damped Newton's method.
    pub fn unmap(&self, target: Point) -> Point {
        let mut p = target;
        for round in 0..100 {
            let miss = sub(target, self.map(p, 6));
            let node =
                from_fn(|a| if a < 2 { 2 * ((p[a] - self.origin[a]) / self.spacing[a]).round() as i64 } else { 0 });
            for (a, gradient) in self.frame(node).gradients().into_iter().enumerate() {
                p[a] += (gradient[0] * miss[0] + gradient[1] * miss[1]) * if round < 10 { 0.3 } else { 1.0 };
            }
            if norm(miss) < 1e-11 * self.spacing[0] {
                break;
            }
        }
        p
    }
}
