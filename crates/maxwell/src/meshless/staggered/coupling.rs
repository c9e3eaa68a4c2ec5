//! Sources and probes on the lattice: bilinear weights, mirrored in the walls of the box.

use super::Staggered;
use super::operators::NONE;
use crate::meshless::lattice::SMOOTHING;
use crate::method::{Load, Observable};
use crate::problem::{Component, Source};
use crate::time::Drive;
use fieldloom_numerics::sparse::{Csr, RowAccumulator};
use fieldloom_space::plane::Point;

impl Staggered {
    /// Adds `scale` times the weights that read `component` from the state.
    fn add_weights(&self, component: Component, at: Point, filter: &[f64], scale: f64, row: &mut RowAccumulator) {
        let (lattice, operators) = (&self.lattice, &self.operators);
        let parts = match component.in_plane() {
            None => vec![(None, 1.0)],
            Some([x, y]) => vec![(Some(0), -self.sign * y), (Some(1), self.sign * x)],
        };
        for (flux, factor) in parts.into_iter().filter(|part| part.1 != 0.0) {
            let [along_x, along_y] =
                [0, 1].map(|i| lattice.axes[i].weights(at[i], flux.is_some(), flux == Some(i), filter));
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
        Observable { matrix, poles: None, lag: if component.in_plane().is_none() { 0.0 } else { 0.5 } }
    }

    pub(super) fn load(&self, source: &Source) -> Load {
        let (operators, filter) = (&self.operators, if self.smooth_sources { SMOOTHING } else { &[1.0] });
        let mut sum = RowAccumulator::new(operators.cells() + operators.fluxes());
        for (at, length) in self.scene.samples(source, self.lattice.cell_area().sqrt()) {
            self.add_weights(source.component, at, filter, length, &mut sum);
        }
        let (energy, area) = (operators.energy_weights(), self.lattice.cell_area());
        let entries = sum.drain().map(|(i, weight)| (i, -weight / (energy[i as usize] * area))).collect();
        Load { drive: if source.component.in_plane().is_none() { Drive::HalfStepLater } else { Drive::PLAIN }, entries }
    }
}
