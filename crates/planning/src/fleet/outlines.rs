//! Turns labelled cells back into polygons that tile the ground.

use super::Label;
use super::mesh::{Cell, Mesh, mapped, rectangle};
use crate::geometry::Region;

/// A piece of a square is grown by this share of the square, to overlap its neighbours in spite of rounding.
const OVERLAP: f64 = 2e-4;
/// Parts smaller than this share of a cell are rounding.
const SPECK: f64 = 1e-3;

pub fn regions(ground: &Region, mesh: &Mesh, labels: &[Label], count: usize) -> Vec<Region> {
    // A square goes to the owner of its largest piece, less the pieces that others own.
    let mut runs: Vec<Vec<[[u32; 2]; 2]>> = vec![Vec::new(); count];
    let (mut gained, mut lost) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    let mut square = (u32::MAX, u32::MAX, 0);
    for (&Cell { column, row, ref piece, .. }, owner) in mesh.cells.iter().zip(labels.iter().copied().map(usize::from))
    {
        if (column, row) != (square.0, square.1) {
            square = (column, row, owner);
            match runs[owner].last_mut() {
                Some([_, high]) if *high == [column, row + 1] => high[0] += 1,
                _ => runs[owner].push([[column, row], [column + 1, row + 1]]),
            }
        } else if let Some(piece) = piece.as_ref().filter(|_| owner != square.2) {
            let piece = Region::from_shapes(std::slice::from_ref(piece)).dilated(OVERLAP);
            gained[owner].push(piece.clone());
            lost[square.2].push(piece);
        }
    }
    let speck_m2 = SPECK * ground.area_m2() / mesh.cells.len() as f64;
    let region = |owner: usize| {
        let squares = Region::inside_rings(runs[owner].iter().map(|&[low, high]| rectangle(low, high)));
        let kept = squares.without(&Region::unite(lost[owner].clone()));
        let on_grid = Region::unite(gained[owner].iter().cloned().chain([kept]));
        mapped(&on_grid, |point| mesh.to_world(point)).intersection(ground).retain(|part| part.area_m2() > speck_m2)
    };
    let mut regions: Vec<Region> = (0..count).map(region).collect();
    if ground.shapes().len() == 1 {
        adopt_strays(ground, &mut regions, speck_m2.sqrt() / 10.0);
    }
    regions
}

/// Cells that hang together by a hair can part as polygons. The smaller part then goes to a region that it touches.
fn adopt_strays(ground: &Region, regions: &mut [Region], reach_m: f64) {
    let mut strays = Vec::new();
    for region in regions.iter_mut().filter(|region| region.shapes().len() > 1) {
        let mut parts: Vec<Region> = std::mem::take(region).into_parts().collect();
        parts.sort_by(|a, b| a.area_m2().total_cmp(&b.area_m2()));
        *region = parts.pop().unwrap_or_default();
        strays.extend(parts);
    }
    while !strays.is_empty() {
        let count = strays.len();
        strays.retain(|stray| {
            let grown = stray.dilated(reach_m).intersection(ground);
            let joined = |region: &Region| Region::unite([region.clone(), grown.clone()]);
            let home = regions.iter_mut().find(|region| !region.is_empty() && joined(region).shapes().len() == 1);
            home.map(|home| *home = joined(home)).is_none()
        });
        if strays.len() == count {
            // They touch nothing, so the ground itself is pinched off there. No ground may be lost.
            for stray in strays.drain(..) {
                let gap_m = |region: &Region| {
                    let gaps = region.shapes().iter().map(|shape| shape.distance_m(stray.shapes()[0].outline[0]));
                    gaps.fold(f64::INFINITY, f64::min)
                };
                if let Some(home) = regions.iter_mut().min_by(|a, b| gap_m(a).total_cmp(&gap_m(b))) {
                    *home = Region::unite([home.clone(), stray]);
                }
            }
        }
    }
}
