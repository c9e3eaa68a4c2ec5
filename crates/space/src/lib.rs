//! Shapes, node clouds, integration cells and RPIM weights.

pub mod kdtree;
pub mod plane;
pub mod rpim;
pub mod sizing;
pub mod vector;
