//! Sets of intervals on a line.

/// An interval, low end first.
pub type Span = [f64; 2];

/// Sorts spans and joins those that touch.
pub fn unite_spans(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1] + 1e-9;
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
    spans
}

/// What two sorted sets of spans have in common.
pub fn intersect_spans(first: &[Span], second: &[Span]) -> Vec<Span> {
    let overlaps = first.iter().flat_map(|a| second.iter().map(move |b| [a[0].max(b[0]), a[1].min(b[1])]));
    overlaps.filter(|[low, high]| low < high).collect()
}
