//! Sources and probes on the lattice: bilinear weights, mirrored in the walls of the box.

use super::Staggered;
use super::lattice::Axis;
use super::operators::NONE;
use crate::meshless::medium::Content;
use crate::method::{Load, Observable};
use crate::problem::{Component, Source};
use crate::time::Drive;
use fieldloom_numerics::quadrature::gauss;
use fieldloom_numerics::sparse::{Csr, RowAccumulator};
use fieldloom_space::plane::Point;
use fieldloom_space::vector::{between, distance};

/// The four-node stencil couples only every other node. This filter removes the wave that tells the two halves apart.
const SMOOTHING: &[f64] = &[0.25, 0.5, 0.25];

/// Weights along one axis, on its nodes or its cells. `flips` is for the derivative along this axis, whose mirror image
/// has the sign opposite to that of u.
fn axis_weights(axis: &Axis, x: f64, on_nodes: bool, flips: bool, filter: &[f64]) -> Vec<(isize, f64)> {
    let place = (x - axis.origin) / axis.spacing - if on_nodes { 0.0 } else { 0.5 };
    let (first, fraction) = (place.floor() as isize - filter.len() as isize / 2, place - place.floor());
    let (last, gap) = (axis.cells as isize - isize::from(!on_nodes), isize::from(!on_nodes));
    let taps = filter.iter().zip(first..).flat_map(|(tap, i)| [(i, tap * (1.0 - fraction)), (i + 1, tap * fraction)]);
    let mirrored = taps.filter_map(|(i, weight)| {
        if (0..=last).contains(&i) {
            return Some((i, weight));
        }
        let odd = (axis.walls[usize::from(i > 0)]? == Content::Dirichlet) != flips;
        Some((if i < 0 { -i - gap } else { 2 * last + gap - i }, if odd { -weight } else { weight }))
    });
    mirrored.filter(|entry| (0..=last).contains(&entry.0)).collect()
}

impl Staggered {
    /// Adds `scale` times the weights that read `component` from the state.
    fn add_weights(&self, component: Component, at: Point, filter: &[f64], scale: f64, row: &mut RowAccumulator) {
        let (lattice, operators) = (&self.lattice, &self.operators);
        let parts = match component {
            Component::Normal => vec![(None, 1.0)],
            Component::InPlane([x, y]) => vec![(Some(0), -self.sign * y), (Some(1), self.sign * x)],
        };
        for (flux, factor) in parts.into_iter().filter(|part| part.1 != 0.0) {
            let [along_x, along_y] =
                [0, 1].map(|i| axis_weights(&lattice.axes[i], at[i], flux.is_some(), flux == Some(i), filter));
            for (&(i, wx), &(j, wy)) in along_x.iter().flat_map(|x| along_y.iter().map(move |y| (x, y))) {
                let entry = match flux.map(|axis| axis * lattice.nodes() + lattice.node([i, j])) {
                    None => operators.unknown_of_cell[lattice.cell_number([i, j])],
                    Some(flux) if operators.share[flux] > 0.0 => (operators.cells() + flux) as u32,
                    Some(_) => NONE,
                };
                if entry != NONE {
                    row.add(entry, scale * factor * wx * wy);
                }
            }
        }
    }

    pub(super) fn observable(&self, component: Component, points: &[Point]) -> Observable {
        let size = self.operators.cells() + self.operators.fluxes();
        let matrix =
            Csr::from_rows(points.len(), size, |i, row| self.add_weights(component, points[i], &[1.0], 1.0, row));
        Observable { matrix, poles: None, lag: if component == Component::Normal { 0.0 } else { 0.5 } }
    }

    pub(super) fn load(&self, source: &Source) -> Load {
        let (operators, filter) = (&self.operators, if self.smooth_sources { SMOOTHING } else { &[1.0] });
        let mut sum = RowAccumulator::new(operators.cells() + operators.fluxes());
        match source.to {
            None => self.add_weights(source.component, source.at, filter, 1.0, &mut sum),
            Some(to) => {
                for ([a, b], _) in self.scene.stretches(source.at, to) {
                    let length = distance(a, b);
                    for (t, weight) in
                        gauss(0.0, 1.0, (length / self.lattice.cell_area().sqrt()).round().max(1.0) as usize)
                    {
                        self.add_weights(source.component, between(a, b, t), filter, weight * length, &mut sum);
                    }
                }
            }
        }
        let (energy, area) = (operators.energy_weights(), self.lattice.cell_area());
        let entries = sum.drain().map(|(i, weight)| (i, -weight / (energy[i as usize] * area))).collect();
        Load {
            drive: if source.component == Component::Normal { Drive::HalfStepLater } else { Drive::HighPass(0.0) },
            entries,
        }
    }
}
