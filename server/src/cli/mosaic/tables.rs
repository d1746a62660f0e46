//! tiles.csv, links.csv and unplaced.csv.

use std::path::Path;

use leadline_planning::Point;
use leadline_vision::live::LinkKind;

use super::{
    placing::Live,
    site::Site,
    survey::{Survey, Tile},
};
use crate::cli::table::{as_text, write};

pub fn write_unplaced(folder: &Path, survey: &Survey) -> anyhow::Result<()> {
    let rows = survey.unplaced().map(|(name, reason)| vec![as_text(name), leadline_formats::table::as_text(reason)]);
    write(&folder.join("unplaced.csv"), "file,reason", rows)
}

pub fn write_tiles(folder: &Path, survey: &Survey, site: Option<&Site>) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for (frame, tile) in survey.tiles() {
        let numbers = transform(tile, site)?.map(|number| number.to_string());
        rows.push([as_text(&frame.name), tile.component.to_string()].into_iter().chain(numbers).collect());
    }
    write(&folder.join("tiles.csv"), "file,component,a,b,c,d,e,f", rows)
}

/// For a tilted camera, the affine transform that is right at the picture's middle.
fn transform(tile: &Tile, site: Option<&Site>) -> anyhow::Result<[f64; 6]> {
    let at = |across: f64, down: f64| {
        let on_map = tile.placement.to_ground(Point::new(across, down));
        site.map_or(Ok(on_map), |site| site.to_own(on_map))
    };
    let (across, down) = (at(1.0, 0.5)? - at(0.0, 0.5)?, at(0.5, 1.0)? - at(0.5, 0.0)?);
    let corner = at(0.5, 0.5)? - (across + down) / 2.0;
    let (column, row) = (across / f64::from(tile.size_px.0), down / f64::from(tile.size_px.1));
    Ok([column.x, row.x, corner.x, column.y, row.y, corner.y])
}

/// Without navigation it is only a header, so that no earlier run's links are left behind.
pub fn write_links(folder: &Path, survey: &Survey, live: Option<&Live>) -> anyhow::Result<()> {
    let rows = live.into_iter().flat_map(|Live { mosaicker, frames, .. }| {
        mosaicker.links().iter().map(|link| {
            let name = |tile: usize| as_text(&survey.frames[frames[tile]].name);
            let kind = match link.kind {
                LinkKind::Navigation => "navigation",
                LinkKind::Along => "along",
                LinkKind::Side => "side",
                LinkKind::Forced => "forced",
            };
            let [sigma_m, residual_m] = [link.sigma_m, mosaicker.residual_m(link)].map(|metres| format!("{metres:.5}"));
            vec![name(link.from), name(link.to), kind.to_owned(), link.rejected.to_string(), sigma_m, residual_m]
        })
    });
    write(&folder.join("links.csv"), "from,to,kind,rejected,sigma_m,residual_m", rows)
}
