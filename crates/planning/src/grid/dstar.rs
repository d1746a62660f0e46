//! D* Lite (Koenig and Likhachev, 2002): shortest paths on a grid that changes while the vehicle moves.

use std::{cmp::Reverse, collections::BinaryHeap};

/// A column and a row.
pub type Square = [u32; 2];

/// Costs are whole numbers, so that equal paths tie exactly. These two are in the ratio √2 to within 1 in 10¹².
const STRAIGHT: u64 = 470_832;
const DIAGONAL: u64 = 665_857;
const NEVER: u64 = u64::MAX / 4;

type Key = (u64, u64);

/// Moves go to the eight neighbours, and cut no corner.
///
/// ```
/// # use leadline_planning::grid::DStar;
/// let mut search = DStar::new([5, 3], [0, 1], [4, 1]);
/// assert_eq!(search.length(), Some(4.0));
/// search.set_blocked([2, 1], true);
/// assert_eq!(search.path().map(|path| path.len()), Some(5));
/// ```
#[derive(Debug, Clone)]
pub struct DStar {
    /// With a blocked border, so that every square has eight neighbours.
    stride: usize,
    blocked: Vec<bool>,
    /// The cost to the goal, and what it would be from the neighbours' costs.
    cost: Vec<u64>,
    looked_ahead: Vec<u64>,
    /// An entry that is out of date is passed over when it comes up.
    queue: BinaryHeap<Reverse<(Key, u32)>>,
    start: usize,
    goal: usize,
    /// What the vehicle's moves have added to every key.
    moved: u64,
    expansions: u64,
}

impl DStar {
    /// All of it is open at first. A square outside it is taken as the nearest inside.
    pub fn new([columns, rows]: [u32; 2], start: Square, goal: Square) -> Self {
        let (stride, height) = (columns.max(1) as usize + 2, rows.max(1) as usize + 2);
        let mut blocked = vec![true; stride * height];
        (1..height - 1).for_each(|row| blocked[row * stride + 1..][..stride - 2].fill(false));
        let (cost, queue) = (vec![NEVER; blocked.len()], BinaryHeap::new());
        let mut search = Self {
            stride,
            blocked,
            looked_ahead: cost.clone(),
            cost,
            queue,
            start: 0,
            goal: 0,
            moved: 0,
            expansions: 0,
        };
        (search.start, search.goal) = (search.index(start), search.index(goal));
        search.looked_ahead[search.goal] = 0;
        search.enqueue(search.goal);
        search
    }

    pub fn move_to(&mut self, start: Square) {
        let start = self.index(start);
        self.moved += self.estimate(start);
        self.start = start;
    }

    pub fn is_blocked(&self, square: Square) -> bool {
        self.blocked[self.index(square)]
    }

    pub fn set_blocked(&mut self, square: Square, is_blocked: bool) {
        let at = self.index(square);
        // Until the first search, nothing depends on it.
        if std::mem::replace(&mut self.blocked[at], is_blocked) != is_blocked && self.expansions > 0 {
            for row in [at - self.stride, at, at + self.stride] {
                (row - 1..=row + 1).for_each(|near| self.look_ahead(near));
            }
        }
    }

    /// Of the shortest path, in squares.
    pub fn length(&mut self) -> Option<f64> {
        if self.blocked[self.start] || self.blocked[self.goal] {
            return None;
        }
        self.search();
        Some(self.looked_ahead[self.start]).filter(|&cost| cost < NEVER).map(|cost| cost as f64 / STRAIGHT as f64)
    }

    /// From the start to the goal, both included.
    pub fn path(&mut self) -> Option<Vec<Square>> {
        self.length()?;
        let next = |&at: &usize| {
            let best = self.moves(at).min_by_key(|&(to, step)| self.cost[to] + step);
            best.filter(|_| at != self.goal).map(|(to, _)| to)
        };
        let squares = std::iter::successors(Some(self.start), next).take(self.blocked.len());
        Some(squares.map(|at| [(at % self.stride - 1) as u32, (at / self.stride - 1) as u32]).collect())
    }

    /// Over all searches so far.
    pub fn expansions(&self) -> u64 {
        self.expansions
    }

    fn index(&self, [column, row]: Square) -> usize {
        let rows = self.blocked.len() / self.stride - 2;
        ((row as usize).min(rows - 1) + 1) * self.stride + (column as usize).min(self.stride - 3) + 1
    }

    fn moves(&self, at: usize) -> impl Iterator<Item = (usize, u64)> + use<> {
        let mut moves = [(0, 0); 8];
        let mut count = 0;
        let mut offer = |is_open: bool, to: usize, step: u64| {
            moves[count] = (to, step);
            count += usize::from(is_open);
        };
        if !self.blocked[at] {
            let sides = [at - 1, at - self.stride, at + 1, at + self.stride];
            let open = sides.map(|side| !self.blocked[side]);
            (0..4).for_each(|side| offer(open[side], sides[side], STRAIGHT));
            for (side, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
                let corner = sides[side] + sides[next] - at;
                offer(open[side] && open[next] && !self.blocked[corner], corner, DIAGONAL);
            }
        }
        moves.into_iter().take(count)
    }

    /// The cost from the start if nothing were in the way.
    fn estimate(&self, at: usize) -> u64 {
        let across = (at % self.stride).abs_diff(self.start % self.stride) as u64;
        let along = (at / self.stride).abs_diff(self.start / self.stride) as u64;
        DIAGONAL * across.min(along) + STRAIGHT * across.abs_diff(along)
    }

    /// Of equal estimates, a cost that has risen goes first, as it must. Then the nearest to the start goes first, so that
    /// the many equal paths across open water are not all searched.
    fn key(&self, at: usize) -> Key {
        let (cost, looked_ahead) = (self.cost[at], self.looked_ahead[at]);
        let tie = if cost < looked_ahead { 0 } else { NEVER + 1 - looked_ahead };
        (cost.min(looked_ahead) + self.estimate(at) + self.moved, tie)
    }

    fn enqueue(&mut self, at: usize) {
        if self.cost[at] != self.looked_ahead[at] {
            self.queue.push(Reverse((self.key(at), at as u32)));
        }
    }

    fn look_ahead(&mut self, at: usize) {
        if at != self.goal {
            let best = self.moves(at).map(|(to, step)| self.cost[to] + step).fold(NEVER, u64::min);
            if std::mem::replace(&mut self.looked_ahead[at], best) != best {
                self.enqueue(at);
            }
        }
    }

    fn search(&mut self) {
        while let Some(&Reverse((key, at))) = self.queue.peek() {
            if key >= self.key(self.start) && self.looked_ahead[self.start] <= self.cost[self.start] {
                break;
            }
            self.queue.pop();
            let at = at as usize;
            let (cost, looked_ahead) = (self.cost[at], self.looked_ahead[at]);
            if cost == looked_ahead {
                continue;
            }
            if key < self.key(at) {
                self.enqueue(at);
                continue;
            }
            self.expansions += 1;
            self.cost[at] = if looked_ahead < cost { looked_ahead } else { NEVER };
            for (from, step) in self.moves(at) {
                if looked_ahead < cost && looked_ahead + step < self.looked_ahead[from] {
                    self.looked_ahead[from] = looked_ahead + step;
                    self.enqueue(from);
                } else if looked_ahead > cost && self.looked_ahead[from] == cost + step {
                    self.look_ahead(from);
                }
            }
            self.enqueue(at);
        }
    }
}
