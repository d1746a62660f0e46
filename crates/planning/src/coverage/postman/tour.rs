//! The Chinese postman's problem: the cheapest closed walk along every edge of a graph (Edmonds and Johnson, 1973).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use integer_blossom::min_weight_perfect_matching;

use crate::PlanError;

/// Matching takes time as the cube of this. An island makes two such vertices.
const MAX_MATCHED: usize = 1200;
/// Between vertices that no path joins. Each connected part has an even number to match, so it is never paid.
const UNREACHED: i64 = 1 << 50;

/// An edge of the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Street {
    pub ends: [usize; 2],
    pub cost: u32,
}

/// One pass along a street.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pass {
    pub street: usize,
    /// From the street's first end to its second.
    pub forward: bool,
}

/// A closed walk for each connected part of the graph. Together they pass along every street once or twice, at the
/// least cost.
///
/// ```
/// # use leadline_planning::coverage::postman::{Street, tours};
/// let streets = [[0, 1], [1, 2], [2, 0], [2, 3]].map(|ends| Street { ends, cost: 1 });
/// // Once round the triangle, and out and back along the dead end.
/// assert_eq!(tours(&streets)?[0].len(), 5);
/// # Ok::<(), leadline_planning::PlanError>(())
/// ```
pub fn tours(streets: &[Street]) -> Result<Vec<Vec<Pass>>, PlanError> {
    let graph = Graph::new(streets);
    let passes_left = graph.doubled()?.into_iter().map(|twice| 1 + u8::from(twice)).collect();
    Ok(graph.euler_circuits(passes_left))
}

struct Graph<'a> {
    streets: &'a [Street],
    /// The streets at each vertex. A loop is listed twice.
    at: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(streets: &'a [Street]) -> Self {
        let mut at = vec![Vec::new(); streets.iter().flat_map(|street| street.ends).max().map_or(0, |last| last + 1)];
        for (index, street) in streets.iter().enumerate() {
            street.ends.into_iter().for_each(|end| at[end].push(index));
        }
        Self { streets, at }
    }

    fn far_end(&self, street: usize, near: usize) -> usize {
        let [a, b] = self.streets[street].ends;
        a ^ b ^ near
    }

    /// The cheapest streets to pass twice so that every vertex is left as often as it is reached.
    fn doubled(&self) -> Result<Vec<bool>, PlanError> {
        let mut doubled = vec![false; self.streets.len()];
        // Dead ends must be doubled, and a real shore is mostly dead ends, so they are settled before the matching.
        let mut degree: Vec<usize> = self.at.iter().map(Vec::len).collect();
        let mut tips: Vec<usize> = (0..degree.len()).filter(|&vertex| degree[vertex] == 1).collect();
        while let Some(tip) = tips.pop() {
            let Some(&street) = self.at[tip].iter().find(|&&street| !doubled[street]) else { continue };
            let root = self.far_end(street, tip);
            doubled[street] = true;
            degree[tip] -= 1;
            degree[root] -= 1;
            tips.extend((degree[root] == 1).then_some(root));
        }
        let odd: Vec<usize> = (0..degree.len()).filter(|&vertex| degree[vertex] % 2 == 1).collect();
        if odd.len() > MAX_MATCHED {
            return Err(PlanError::new(format!(
                "the postman's method takes up to about {} islands and zones; use the method \"fastest\"",
                MAX_MATCHED / 2
            )));
        }
        let costs_from = |&from: &usize| {
            let paths = self.shortest_paths(from);
            odd.iter().map(move |&to| paths[to].0)
        };
        let costs: Vec<i64> = odd.iter().flat_map(costs_from).collect();
        let mates = min_weight_perfect_matching(&costs, odd.len());
        for (index, mate) in mates.into_iter().enumerate().filter(|(index, mate)| index < mate) {
            let (paths, mut vertex) = (self.shortest_paths(odd[index]), odd[mate]);
            while let Some(street) = paths[vertex].1 {
                doubled[street] ^= true;
                vertex = self.far_end(street, vertex);
            }
        }
        Ok(doubled)
    }

    /// For each vertex, the cost to it and the street that arrives there (Dijkstra).
    fn shortest_paths(&self, from: usize) -> Vec<(i64, Option<usize>)> {
        let mut paths = vec![(UNREACHED, None); self.at.len()];
        let mut open = BinaryHeap::from([Reverse((0, from, None))]);
        while let Some(Reverse((cost, vertex, street))) = open.pop() {
            if cost < paths[vertex].0 {
                paths[vertex] = (cost, street);
                open.extend(self.at[vertex].iter().map(|&next| {
                    Reverse((cost + i64::from(self.streets[next].cost), self.far_end(next, vertex), Some(next)))
                }));
            }
        }
        paths
    }

    /// Hierholzer's algorithm.
    fn euler_circuits(&self, mut passes_left: Vec<u8>) -> Vec<Vec<Pass>> {
        let mut circuits = Vec::new();
        for first in 0..self.at.len() {
            let (mut trail, mut circuit) = (vec![(first, None)], Vec::new());
            while let Some(&(vertex, arrival)) = trail.last() {
                if let Some(&street) = self.at[vertex].iter().find(|&&street| passes_left[street] > 0) {
                    passes_left[street] -= 1;
                    let pass = Pass { street, forward: self.streets[street].ends[0] == vertex };
                    trail.push((self.far_end(street, vertex), Some(pass)));
                } else {
                    trail.pop();
                    circuit.extend(arrival);
                }
            }
            circuit.reverse();
            circuits.extend((!circuit.is_empty()).then_some(circuit));
        }
        circuits
    }
}
