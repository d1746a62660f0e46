//! Editing a mission program: its parts, how they look on two axes, and what gestures do to them.

pub mod axis;
pub mod edits;
pub mod figures;
pub mod grid;
pub mod handles;
pub mod highlight;
pub mod items;
pub mod rehearsal;
pub mod sketch;
#[cfg(test)]
mod tests;
pub mod undo;

/// Values on two axes.
pub type Point = [f64; 2];

/// Two variables by name, across and up.
pub type Axes = [String; 2];

pub fn map_axes() -> Axes {
    ["east_m".into(), "north_m".into()]
}

/// What a program is drawn on: the map, or a plot.
#[derive(Debug, Clone, PartialEq)]
pub struct Plane {
    pub axes: Axes,
    /// The least and the most on each axis.
    pub ranges: [[f64; 2]; 2],
    /// Drawn values are rounded to this many decimals.
    pub decimals: [i32; 2],
}

impl Plane {
    pub fn map() -> Self {
        Self { axes: map_axes(), ranges: [[-20_000.0, 20_000.0]; 2], decimals: [2; 2] }
    }

    pub fn plot(axes: Axes, ranges: [[f64; 2]; 2]) -> Self {
        Self { axes, ranges, decimals: ranges.map(|[least, most]| 2 - (most - least).log10().floor() as i32) }
    }

    pub fn snap(&self, at: Point) -> Point {
        [0, 1].map(|axis| axis::rounded(at[axis], self.decimals[axis]))
    }

    /// Turns the points of a region's shape into this plane's, and back. `None` if the shape is on other variables.
    fn facing(&self, axes: Option<&Axes>) -> Option<fn(Point) -> Point> {
        let [across, up] = axes.cloned().unwrap_or_else(map_axes);
        match &self.axes {
            [first, second] if (first, second) == (&across, &up) => Some(|point| point),
            [first, second] if (first, second) == (&up, &across) => Some(|[x, y]| [y, x]),
            _ => None,
        }
    }
}
