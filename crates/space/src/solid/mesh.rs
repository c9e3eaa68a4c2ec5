//! Tetrahedra that can be changed locally.

use super::{NONE, Point, Region, sorted};
use crate::part::EDGES;
use crate::vector::{cross, dot, squared_distance, sub};

pub fn volume([a, b, c, d]: [Point; 4]) -> f64 {
    dot(sub(b, a), cross(sub(c, a), sub(d, a))) / 6.0
}

/// 1 for a regular cell, 0 for a flat one, and negative for one turned inside out.
pub fn quality(corners: [Point; 4]) -> f64 {
    let square = EDGES.iter().map(|&[i, j]| squared_distance(corners[i], corners[j])).sum::<f64>() / 6.0;
    72f64.sqrt() * volume(corners) / (square * square.sqrt())
}

pub fn replaced(cell: [u32; 4], old: u32, new: u32) -> [u32; 4] {
    cell.map(|node| if node == old { new } else { node })
}

pub struct Mesh {
    pub nodes: Vec<Point>,
    /// With positive volume. A free place starts with [`NONE`].
    pub cells: Vec<[u32; 4]>,
    pub regions: Vec<Region>,
    /// The cells at each node.
    stars: Vec<Vec<u32>>,
    free: Vec<u32>,
}

impl Mesh {
    pub fn new(nodes: Vec<Point>, cells: impl IntoIterator<Item = ([u32; 4], Region)>) -> Self {
        let stars = vec![Vec::new(); nodes.len()];
        let mut mesh = Self { nodes, cells: Vec::new(), regions: Vec::new(), stars, free: Vec::new() };
        cells.into_iter().for_each(|(cell, region)| mesh.add(cell, region));
        mesh
    }

    pub fn at(&self, node: u32) -> Point {
        self.nodes[node as usize]
    }

    pub fn corners(&self, cell: [u32; 4]) -> [Point; 4] {
        cell.map(|node| self.at(node))
    }

    /// A cell's nodes and region.
    pub fn get(&self, cell: u32) -> ([u32; 4], Region) {
        (self.cells[cell as usize], self.regions[cell as usize])
    }

    pub fn live(&self) -> impl Iterator<Item = u32> {
        (0..self.cells.len() as u32).filter(|&cell| self.cells[cell as usize][0] != NONE)
    }

    pub fn star(&self, node: u32) -> &[u32] {
        &self.stars[node as usize]
    }

    /// The cells around an edge; none if there is no such edge.
    pub fn shell(&self, a: u32, b: u32) -> impl Iterator<Item = u32> {
        self.star(a).iter().copied().filter(move |&cell| self.cells[cell as usize].contains(&b))
    }

    /// The one or two cells of a face.
    pub fn sides(&self, [a, b, c]: [u32; 3]) -> impl Iterator<Item = u32> {
        self.shell(a, b).filter(move |&cell| self.cells[cell as usize].contains(&c))
    }

    /// The nodes of some cells, each once.
    pub fn nodes_of(&self, cells: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut nodes: Vec<u32> = cells.flat_map(|cell| self.cells[cell as usize]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The edges of some cells that pass a test, each once.
    pub fn edges_of(&self, cells: impl Iterator<Item = u32>, test: impl Fn(&[u32; 2]) -> bool) -> Vec<[u32; 2]> {
        let own = |cell: u32| EDGES.map(|ends| sorted(ends.map(|i| self.cells[cell as usize][i])));
        let mut edges: Vec<[u32; 2]> = cells.flat_map(own).filter(test).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub fn add(&mut self, nodes: [u32; 4], region: Region) {
        let cell = self.free.pop().unwrap_or_else(|| {
            self.cells.push(nodes);
            self.regions.push(region);
            self.cells.len() as u32 - 1
        });
        (self.cells[cell as usize], self.regions[cell as usize]) = (nodes, region);
        nodes.iter().for_each(|&node| self.stars[node as usize].push(cell));
    }

    pub fn remove(&mut self, cell: u32) -> ([u32; 4], Region) {
        let old = self.get(cell);
        old.0.iter().for_each(|&node| self.stars[node as usize].retain(|&other| other != cell));
        self.cells[cell as usize][0] = NONE;
        self.free.push(cell);
        old
    }

    /// Puts a new node on an edge, and returns it.
    pub fn split(&mut self, [a, b]: [u32; 2], at: Point) -> u32 {
        let node = self.nodes.len() as u32;
        self.nodes.push(at);
        self.stars.push(Vec::new());
        for cell in self.shell(a, b).collect::<Vec<_>>() {
            let (nodes, region) = self.remove(cell);
            [a, b].into_iter().for_each(|end| self.add(replaced(nodes, end, node), region));
        }
        node
    }

    /// Merges node `a` into its neighbour `b`.
    pub fn collapse(&mut self, [a, b]: [u32; 2]) {
        for cell in self.star(a).to_vec() {
            let (nodes, region) = self.remove(cell);
            if !nodes.contains(&b) {
                self.add(replaced(nodes, a, b), region);
            }
        }
    }
}
