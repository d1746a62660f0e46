//! A plain A*, in floating point: the judge of D*.

use std::{cmp::Reverse, collections::BinaryHeap, f64::consts::SQRT_2};

use leadline_planning::grid::{DStar, Square};

#[derive(Clone)]
pub struct Maze {
    pub size: [u32; 2],
    pub blocked: Vec<bool>,
}

impl Maze {
    pub fn index(&self, [column, row]: Square) -> usize {
        (row * self.size[0] + column) as usize
    }

    pub fn dstar(&self, start: Square, goal: Square) -> DStar {
        let mut search = DStar::new(self.size, start, goal);
        for index in (0..self.blocked.len() as u32).filter(|&index| self.blocked[index as usize]) {
            search.set_blocked([index % self.size[0], index / self.size[0]], true);
        }
        search
    }

    /// The shortest length, and how many squares were expanded. Ties go to the square nearest the goal, which is A* at its best.
    pub fn astar(&self, start: Square, goal: Square) -> (Option<f64>, u64) {
        let open = |column: i64, row: i64| {
            let is_inside = (0..self.size[0].into()).contains(&column) && (0..self.size[1].into()).contains(&row);
            Some([column as u32, row as u32]).filter(|&square| is_inside && !self.blocked[self.index(square)])
        };
        let key = |at: Square, cost: f64| {
            let (across, along) = (at[0].abs_diff(goal[0]), at[1].abs_diff(goal[1]));
            let left = SQRT_2 * f64::from(across.min(along)) + f64::from(across.abs_diff(along));
            Reverse((((cost + left) * 1e6).round() as u64, (left * 1e6) as u64, at))
        };
        let (mut cost, mut is_done) = (vec![f64::INFINITY; self.blocked.len()], vec![false; self.blocked.len()]);
        cost[self.index(start)] = 0.0;
        let (mut queue, mut expansions) = (BinaryHeap::from([key(start, 0.0)]), 0);
        while let Some(Reverse((_, _, at))) = queue.pop().filter(|_| !self.blocked[self.index(start)]) {
            let (column, row, here) = (i64::from(at[0]), i64::from(at[1]), self.index(at));
            if at == goal {
                return (Some(cost[here]), expansions);
            }
            if std::mem::replace(&mut is_done[here], true) {
                continue;
            }
            expansions += 1;
            for (right, up) in (0..9).map(|side| (side % 3 - 1, side / 3 - 1)) {
                let Some(to) =
                    open(column + right, row).and(open(column, row + up)).and(open(column + right, row + up))
                else {
                    continue;
                };
                let through = cost[here] + (right as f64).hypot(up as f64);
                if through < cost[self.index(to)] - 1e-9 {
                    cost[self.index(to)] = through;
                    queue.push(key(to, through));
                }
            }
        }
        (None, expansions)
    }
}
