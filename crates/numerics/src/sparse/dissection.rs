//! Fill-reducing order from the positions of the unknowns: nested dissection by planes (George, 1973).

use super::{Csr, Positions};

/// Sets this small are left in the order they have.
const LEAF: usize = 8;
/// Sets above this size try every axis; smaller ones cut the longest.
const TRY_ALL_AXES: usize = 400;
const NONE: u32 = u32::MAX;

struct Dissection<'a> {
    graph: &'a Csr,
    positions: Positions<'a>,
    /// Per vertex and axis, how far its neighbours lie beyond it: only such vertices can touch a cut.
    reach: Vec<f64>,
    /// The cut in which a vertex last stood on the high side.
    high_in: Vec<u32>,
    cuts: u32,
    /// Scratch: a vertex's number among the high ends of the cut edges.
    number: Vec<u32>,
}

/// The unknowns in the order of their elimination. `graph` is structurally symmetric.
pub fn order(graph: &Csr, positions: Positions) -> Vec<u32> {
    let n = graph.rows();
    let reach = (0..n * positions.dimension).map(|slot| {
        let (vertex, axis) = (slot / positions.dimension, slot % positions.dimension);
        graph.row_indices(vertex).iter().map(|&other| positions.at(other, axis)).fold(f64::MIN, f64::max)
    });
    let (high_in, number) = (vec![NONE; n], vec![NONE; n]);
    let mut vertices: Vec<u32> = (0..n as u32).collect();
    Dissection { graph, positions, reach: reach.collect(), high_in, cuts: 0, number }.dissect(&mut vertices);
    vertices
}

impl Dissection<'_> {
    /// Orders `vertices` as low side, high side, separator.
    fn dissect(&mut self, vertices: &mut [u32]) {
        if vertices.len() <= LEAF {
            return;
        }
        let positions = self.positions;
        let extent = |axis: usize| {
            let along = vertices.iter().map(|&v| positions.at(v, axis));
            let (low, high) = along.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
            high - low
        };
        let mut axes: Vec<(usize, f64)> = (0..positions.dimension).map(|axis| (axis, extent(axis))).collect();
        axes.sort_by(|a, b| b.1.total_cmp(&a.1));
        axes.truncate(if vertices.len() > TRY_ALL_AXES { positions.dimension } else { 1 });
        let cuts = axes.iter().map(|&(axis, _)| self.cut(vertices, axis));
        let (halves, mut separator) = cuts.min_by_key(|cut| cut.1.len()).expect("at least one axis");

        separator.iter().for_each(|&v| self.number[v as usize] = 0);
        let mut ends = [0; 2];
        let mut next = 0;
        for (side, half) in [&halves[..halves.len() / 2], &halves[halves.len() / 2..]].into_iter().enumerate() {
            for &v in half.iter().filter(|&&v| self.number[v as usize] == NONE) {
                vertices[next] = v;
                next += 1;
            }
            ends[side] = next;
        }
        separator.iter().for_each(|&v| self.number[v as usize] = NONE);
        separator.sort_unstable();
        vertices[next..].copy_from_slice(&separator);
        drop(halves);
        self.dissect(&mut vertices[..ends[0]]);
        self.dissect(&mut vertices[ends[0]..ends[1]]);
    }

    /// Halves the vertices along an axis. Returns them, low half first, and the fewest that touch every cut edge.
    fn cut(&mut self, vertices: &[u32], axis: usize) -> (Vec<u32>, Vec<u32>) {
        let mut keyed: Vec<(f64, u32)> = vertices.iter().map(|&v| (self.positions.at(v, axis), v)).collect();
        let half = keyed.len() / 2;
        let plane = keyed.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).1.0;
        let halves: Vec<u32> = keyed.into_iter().map(|entry| entry.1).collect();
        self.cuts += 1;
        halves[half..].iter().for_each(|&v| self.high_in[v as usize] = self.cuts);

        let (mut low, mut high, mut offsets, mut edges) = (Vec::new(), Vec::new(), vec![0], Vec::new());
        for &v in halves[..half].iter().filter(|&&v| self.reach[v as usize * self.positions.dimension + axis] >= plane)
        {
            for &other in self.graph.row_indices(v as usize).iter().filter(|&&o| self.high_in[o as usize] == self.cuts)
            {
                if self.number[other as usize] == NONE {
                    self.number[other as usize] = high.len() as u32;
                    high.push(other);
                }
                edges.push(self.number[other as usize]);
            }
            if edges.len() > offsets[low.len()] {
                low.push(v);
                offsets.push(edges.len());
            }
        }
        high.iter().for_each(|&v| self.number[v as usize] = NONE);
        let (low_reached, high_reached) = alternating_reach(&offsets, &edges, high.len());
        // König's theorem: the unreached low ends and the reached high ends are a smallest cover.
        let low_cover = low.into_iter().zip(low_reached).filter(|entry| !entry.1);
        (halves, low_cover.chain(high.into_iter().zip(high_reached).filter(|entry| entry.1)).map(|e| e.0).collect())
    }
}

/// Finds a largest matching of a bipartite graph, and returns the vertices on each side that alternating paths reach
/// from the unmatched ones of the first side.
fn alternating_reach(offsets: &[usize], edges: &[u32], high_count: usize) -> (Vec<bool>, Vec<bool>) {
    let low_count = offsets.len() - 1;
    let (mut low_mate, mut high_mate) = (vec![NONE; low_count], vec![NONE; high_count]);
    let mut queue = Vec::new();
    loop {
        let (mut low_reached, mut came_from) = (vec![false; low_count], vec![NONE; high_count]);
        let mut grew = false;
        for start in 0..low_count {
            if low_mate[start] != NONE {
                continue;
            }
            queue.clear();
            queue.push(start as u32);
            let mut head = 0;
            'search: while let Some(&low) = queue.get(head) {
                head += 1;
                low_reached[low as usize] = true;
                for &high in &edges[offsets[low as usize]..offsets[low as usize + 1]] {
                    if came_from[high as usize] != NONE {
                        continue;
                    }
                    came_from[high as usize] = low;
                    if high_mate[high as usize] != NONE {
                        queue.push(high_mate[high as usize]);
                        continue;
                    }
                    let mut free = high;
                    while free != NONE {
                        let low = came_from[free as usize];
                        high_mate[free as usize] = low;
                        free = std::mem::replace(&mut low_mate[low as usize], free);
                    }
                    grew = true;
                    break 'search;
                }
            }
        }
        if !grew {
            return (low_reached, came_from.iter().map(|&from| from != NONE).collect());
        }
    }
}
