//! Sentences about names that are not known.

use crate::limits;

/// Such as `There is no region "lwo". Did you mean "low"?`
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name: String = name.chars().take(limits::NAME_CHARS).collect();
    match nearest(&name, known) {
        Some(meant) => format!("There is no {kind} \"{name}\". Did you mean \"{meant}\"?"),
        None => format!("There is no {kind} \"{name}\"."),
    }
}

fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: Vec<char> = name.to_lowercase().chars().collect();
    let allowed = (typed.len() / 3).clamp(1, 3);
    let scored = known.into_iter().filter_map(|candidate| {
        let letters: Vec<char> = candidate.to_lowercase().chars().collect();
        // People leave the unit off: `battery` for `battery_pct`.
        let is_stem =
            typed.len().min(letters.len()) >= 3 && (letters.starts_with(&typed) || typed.starts_with(&letters));
        let edits = (typed.len().abs_diff(letters.len()) <= allowed).then(|| edits(&typed, &letters));
        let score = edits.filter(|edits| *edits <= allowed).or(is_stem.then_some(allowed + 1))?;
        Some((score, candidate))
    });
    scored.min_by_key(|(score, _)| *score).map(|(_, candidate)| candidate)
}

/// Insertions, deletions, replacements and swaps of neighbours.
fn edits(from: &[char], to: &[char]) -> usize {
    let mut rows: [Vec<usize>; 3] = std::array::from_fn(|_| (0..=to.len()).collect());
    for i in 0..from.len() {
        rows.rotate_left(1);
        let [older, old, row] = &mut rows;
        row[0] = i + 1;
        for j in 0..to.len() {
            row[j + 1] = (old[j] + usize::from(from[i] != to[j])).min(old[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && from[i] == to[j - 1] && from[i - 1] == to[j] {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    rows[2][to.len()]
}
