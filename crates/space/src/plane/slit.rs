//! Parting the cells along sheets, and at points where walls touch, so that nothing leaks through.

use super::Cells;
use crate::sets::Sets;
use std::collections::BTreeMap;

impl Cells {
    /// Gives each fan of triangles around a node a node of its own. Only the first `wall_nodes` can have several.
    pub(super) fn part_fans(&mut self, wall_nodes: usize) {
        let corners = self.triangles.as_flattened();
        let slots: Vec<usize> = (0..corners.len()).filter(|&slot| (corners[slot] as usize) < wall_nodes).collect();
        let (mut fans, mut met) = (Sets::new(slots.len()), BTreeMap::new());
        for (&slot, number) in slots.iter().zip(0..) {
            for edge in [slot % 3, (slot + 2) % 3].map(|side| self.triangle_edges[slot / 3][side]) {
                fans.join(number, *met.entry((corners[slot], edge)).or_insert(number));
            }
        }
        let (mut taken, mut node_of_fan) = (vec![false; wall_nodes], vec![0; slots.len()]);
        for (number, &slot) in slots.iter().enumerate() {
            let (old, fan) = (self.triangles[slot / 3][slot % 3], fans.find(number as u32) as usize);
            if fan == number {
                node_of_fan[fan] = old;
                if std::mem::replace(&mut taken[old as usize], true) {
                    node_of_fan[fan] = self.nodes.len() as u32;
                    self.nodes.push(self.nodes[old as usize]);
                }
            }
            self.triangles[slot / 3][slot % 3] = node_of_fan[fan];
            for edge in [slot % 3, (slot + 2) % 3].map(|side| self.triangle_edges[slot / 3][side]) {
                self.edges[edge as usize]
                    .nodes
                    .iter_mut()
                    .filter(|node| **node == old)
                    .for_each(|node| *node = node_of_fan[fan]);
            }
        }
    }
}
