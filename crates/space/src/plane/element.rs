//! Shape functions on a triangle. Points 0 to 2 are its corners; point 3 + i lies between corners i and i + 1.

use super::Point;

/// A quadrature rule with `Q` points and the `N` shape functions at them, on the unit triangle.
pub struct Element<const N: usize, const Q: usize> {
    pub weights: [f64; Q],
    pub values: [[f64; N]; Q],
    /// ∂/∂ξ and ∂/∂η
    pub slopes: [[Point; N]; Q],
}

const CORNER_SLOPES: [Point; 3] = [[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]];

/// Linear functions at the centroid.
pub const LINEAR: Element<3, 1> = Element { weights: [0.5], values: [[1.0 / 3.0; 3]], slopes: [CORNER_SLOPES] };

/// Quadratic functions at the six points of the degree-4 rule (Dunavant, 1985).
pub const QUADRATIC: Element<6, 6> = {
    const ORBITS: [(f64, f64); 2] =
        [(0.445_948_490_915_964_9, 0.223_381_589_678_011_47), (0.091_576_213_509_770_74, 0.109_951_743_655_321_87)];
    let mut element = Element { weights: [0.0; 6], values: [[0.0; 6]; 6], slopes: [[[0.0; 2]; 6]; 6] };
    let mut q = 0;
    while q < 6 {
        let (a, weight) = ORBITS[q / 3];
        let mut l = [a; 3];
        l[q % 3] = 1.0 - 2.0 * a;
        element.weights[q] = 0.5 * weight;
        let mut i = 0;
        while i < 3 {
            let j = (i + 1) % 3;
            let ([ix, iy], [jx, jy]) = (CORNER_SLOPES[i], CORNER_SLOPES[j]);
            element.values[q][i] = l[i] * (2.0 * l[i] - 1.0);
            element.slopes[q][i] = [(4.0 * l[i] - 1.0) * ix, (4.0 * l[i] - 1.0) * iy];
            element.values[q][3 + i] = 4.0 * l[i] * l[j];
            element.slopes[q][3 + i] = [4.0 * (l[i] * jx + l[j] * ix), 4.0 * (l[i] * jy + l[j] * iy)];
            i += 1;
        }
        q += 1;
    }
    element
};

/// A quadrature point of a cell.
#[derive(Clone, Copy)]
pub struct Sample {
    pub position: Point,
    /// The area that it stands for; not positive if the cell is folded.
    pub weight: f64,
    /// Row i holds ∂ξ/∂x_i and ∂η/∂x_i.
    pub inverse_jacobian: [Point; 2],
}

impl<const N: usize, const Q: usize> Element<N, Q> {
    /// Quadrature point `q` of the isoparametric cell through `points`.
    #[inline]
    pub fn sample(&self, points: &[Point; N], q: usize) -> Sample {
        let (mut position, mut jacobian) = (points[0], [[0.0; 2]; 2]);
        for a in 1..N {
            for i in 0..2 {
                let x = points[a][i] - points[0][i];
                position[i] += self.values[q][a] * x;
                jacobian[i] = crate::vector::step(jacobian[i], x, self.slopes[q][a]);
            }
        }
        let [[x_xi, x_eta], [y_xi, y_eta]] = jacobian;
        let determinant = x_xi * y_eta - x_eta * y_xi;
        let inverse_jacobian = [[y_eta, -y_xi], [-x_eta, x_xi]].map(|row| row.map(|x| x / determinant));
        Sample { position, weight: self.weights[q] * determinant, inverse_jacobian }
    }
}
