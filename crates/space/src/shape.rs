//! Shapes as a problem states them, in either dimension. Lengths are in metres, and angles in radians.

use serde::Deserialize;
use ts_rs::TS;

/// As many as the problem has dimensions.
#[derive(Clone, Debug, PartialEq, Deserialize, TS)]
pub struct Coordinates(pub Vec<f64>);

impl Coordinates {
    pub fn get<const D: usize>(&self) -> [f64; D] {
        std::array::from_fn(|i| self.0.get(i).copied().unwrap_or(0.0))
    }
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "shape", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Shape {
    Box {
        min: Coordinates,
        max: Coordinates,
    },
    Circle {
        center: [f64; 2],
        radius: f64,
    },
    Ellipse {
        center: [f64; 2],
        radii: [f64; 2],
        angle: f64,
    },
    /// Filled by the even-odd rule.
    Polygon {
        vertices: Vec<[f64; 2]>,
    },
    /// A polyline with no thickness.
    Sheet {
        vertices: Vec<[f64; 2]>,
    },
    Sphere {
        center: [f64; 3],
        radius: f64,
    },
    /// `axis` is a unit vector.
    Cylinder {
        center: [f64; 3],
        radius: f64,
        height: f64,
        axis: [f64; 3],
    },
    /// A polygon in the other two coordinates, in their order, drawn out along an axis.
    Prism {
        vertices: Vec<[f64; 2]>,
        axis: usize,
        from: f64,
        to: f64,
    },
    /// The cells of an imported part, or those of them that have one of the labels.
    Part {
        part: usize,
        labels: Option<Vec<u32>>,
    },
    Union {
        shapes: Vec<Shape>,
    },
    Intersection {
        shapes: Vec<Shape>,
    },
    /// The first shape less all the others.
    Difference {
        shapes: Vec<Shape>,
    },
}
