//! First regions, grown from the vehicles' starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::mesh::Mesh;
use super::{Claim, Label};

/// Each region claims the free cell nearest to its start, and the one furthest behind its share goes next.
///
/// `None` when a vehicle has no start, or two would begin in one cell.
pub fn grow(mesh: &Mesh, claims: &[Claim]) -> Option<Vec<Label>> {
    let mut labels = vec![Label::MAX; mesh.cells.len()];
    let (mut seeds, mut fronts) = (Vec::new(), Vec::new());
    for (label, claim) in (0..).zip(claims) {
        let start = mesh.to_grid(claim.start?);
        // The bits of a positive float sort as the float does.
        let seed = (0..labels.len()).min_by_key(|&cell| mesh.distance_m(start, mesh.middle(cell)).to_bits())?;
        if std::mem::replace(&mut labels[seed], label) != Label::MAX {
            return None;
        }
        seeds.push(mesh.middle(seed));
        fronts.push(mesh.neighbours(seed).map(|cell| Reverse((0, cell))).collect::<BinaryHeap<_>>());
    }
    let mut turns: BinaryHeap<_> = (0..claims.len()).map(|region| Reverse((0, region))).collect();
    while let Some(Reverse((filled, region))) = turns.pop() {
        let front = &mut fronts[region];
        let Some(Reverse((_, cell))) = std::iter::from_fn(|| front.pop()).find(|next| labels[next.0.1] == Label::MAX)
        else {
            continue;
        };
        labels[cell] = region as Label;
        let distance = |cell: usize| (mesh.middle(cell) - seeds[region]).component_mul(&mesh.metric).norm_squared();
        let free = mesh.neighbours(cell).filter(|&next| labels[next] == Label::MAX);
        front.extend(free.map(|next| Reverse((distance(next).to_bits(), next))));
        let filled = f64::from_bits(filled) + mesh.cells[cell].size / claims[region].share;
        turns.push(Reverse((filled.to_bits(), region)));
    }
    Some(labels)
}
