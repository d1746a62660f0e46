//! What the cameras have seen of the seabed, and what a plan has missed.
//!
//! ```
//! # use leadline_planning::Point;
//! # use leadline_planning::seen::{CoverageRaster, Ground, SurveyLog};
//! let corners = [(0.0, 3.0), (4.0, 3.0), (4.0, 0.0), (0.0, 0.0)].map(|(east, north)| Point::new(east, north));
//! let mut log = SurveyLog::default();
//! log.add_footprint(&"one".parse().unwrap(), 1_000, corners);
//! log.add_footprint(&"two".parse().unwrap(), 2_000, corners);
//! let raster = CoverageRaster::new(&log);
//! assert_eq!(raster.at(None).figures().repeated_m2, 12.0);
//! assert_eq!(raster.at(Some(1_500)).ground(Point::new(1.0, 1.0)), Ground::Seen);
//! ```

mod footprint;
mod grid;
mod log;
mod outlines;
mod raster;
mod runs;
mod straying;
#[cfg(test)]
mod tests;
mod view;

pub use footprint::footprint;
pub use log::SurveyLog;
pub use outlines::{ground_to_see, patches, region_of};
pub use raster::CoverageRaster;
pub use runs::Run;
pub use straying::{straying_m, tightened};
pub use view::{CoverageView, Ground};
