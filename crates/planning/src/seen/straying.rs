//! How far a vehicle strays from its lines, and the spacing that allows for it.

use leadline_protocol::{PlanOptions, Swath};

/// The share of the time for which the vehicle is within its measured straying.
const USUAL_SHARE: f64 = 0.95;
/// However wildly it strays, lines get no closer than this share of the width that they are to see.
const TIGHTEST_SHARE: f64 = 0.4;

/// The 95th percentile of the sizes of some cross-track errors.
pub fn straying_m(errors_m: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sizes_m: Vec<f64> = errors_m.into_iter().map(f64::abs).filter(|size_m| size_m.is_finite()).collect();
    let rank = (sizes_m.len().checked_sub(1)? as f64 * USUAL_SHARE).round() as usize;
    Some(*sizes_m.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Options whose lines still see strips `width_m` wide with no gap, when two neighbours each stray `straying_m` apart.
/// The spacing never widens.
///
/// ```
/// # use leadline_planning::seen::tightened;
/// # use leadline_protocol::PlanOptions;
/// assert_eq!(tightened(&PlanOptions::with_spacing(4.0), 4.0, 0.25).line_spacing_m(), 3.5);
/// assert_eq!(tightened(&PlanOptions::with_spacing(4.0), 5.0, 0.25).line_spacing_m(), 4.0);
/// ```
pub fn tightened(options: &PlanOptions, width_m: f64, straying_m: f64) -> PlanOptions {
    let before_m = options.line_spacing_m();
    let spacing_m = (width_m - 2.0 * straying_m).max(TIGHTEST_SHARE * width_m).min(before_m);
    let closer = |swath: Swath| Swath { cross_track_m: swath.cross_track_m + (before_m - spacing_m) / 2.0, ..swath };
    PlanOptions { spacing_m, swath: options.swath.map(closer), ..options.clone() }
}
