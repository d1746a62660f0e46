//! Finds what a region would have cut off from it by losing one cell. This is what keeps regions connected.

use super::Label;
use super::mesh::Mesh;

pub struct Cutoff {
    /// The number of the search that last reached each cell.
    reached_by: Vec<u32>,
    searches: u32,
    queue: Vec<usize>,
    /// Cells visited, in all.
    pub steps: usize,
}

impl Cutoff {
    pub fn new(mesh: &Mesh) -> Self {
        Self { reached_by: vec![0; mesh.cells.len()], searches: 0, queue: Vec::new(), steps: 0 }
    }

    /// The cells that must leave along with `cell` for the rest of its region to stay in one piece: mostly none.
    ///
    /// `None` if it is the region's last cell, or searches of `limit` cells cannot tell.
    pub fn behind(&mut self, mesh: &Mesh, labels: &[Label], cell: usize, limit: usize) -> Option<Vec<usize>> {
        let own = |of: usize| mesh.neighbours(of).filter(move |&next| next != cell && labels[next] == labels[cell]);
        let before = self.searches;
        let (mut pockets, mut has_body) = (Vec::new(), false);
        'sides: for side in own(cell) {
            if self.reached_by[side] > before {
                continue;
            }
            self.searches += 1;
            self.reached_by[side] = self.searches;
            self.queue.clear();
            self.queue.push(side);
            let mut sides_left = own(cell).filter(|&other| self.reached_by[other] <= before).count();
            let mut done = 0;
            while let Some(&at) = self.queue.get(done) {
                if !has_body && sides_left == 0 {
                    return Some(pockets);
                } else if done == limit && has_body {
                    return None;
                } else if done == limit {
                    has_body = true;
                    continue 'sides;
                }
                done += 1;
                self.steps += 1;
                for next in own(at) {
                    if self.reached_by[next] <= before {
                        self.reached_by[next] = self.searches;
                        self.queue.push(next);
                        sides_left -= mesh.neighbours(cell).filter(|&other| other == next).count();
                    } else if self.reached_by[next] != self.searches {
                        // A pocket is searched to its end, so what an earlier search left open is the body.
                        continue 'sides;
                    }
                }
            }
            pockets.extend(&self.queue);
        }
        has_body.then_some(pockets)
    }
}
