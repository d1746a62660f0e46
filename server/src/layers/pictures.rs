//! Decoded pictures, kept no larger than they have been drawn.

use std::sync::Arc;

use leadline_planning::Vector;
use leadline_vision::Pyramid;

use super::cache::Cache;
use crate::{follow::MissionLog, store::StoreError};

const DETAIL_BYTES: usize = 40 << 20;
const THUMBNAILS_BYTES: usize = 24 << 20;
/// About 64 by 48 pixels.
const MAX_THUMBNAIL_BYTES: usize = 16 << 10;

/// Thumbnails have a cache to themselves, so that a look at a few frames close up does not throw out the thousands
/// that the overview needs.
pub(super) struct Pictures {
    details: Cache<i64, Arc<Pyramid>>,
    thumbnails: Cache<i64, Arc<Pyramid>>,
}

impl Default for Pictures {
    fn default() -> Self {
        Self { details: Cache::new(DETAIL_BYTES), thumbnails: Cache::new(THUMBNAILS_BYTES) }
    }
}

impl Pictures {
    /// A frame's picture, fit for drawing at this size. `None` when it will not decode.
    pub fn get(&self, log: &MissionLog, frame: i64, drawn_px: Vector) -> Result<Option<Arc<Pyramid>>, StoreError> {
        let cached = |cache: &Cache<i64, Arc<Pyramid>>| cache.get(&frame).filter(|pyramid| pyramid.serves(drawn_px));
        if let Some(pyramid) = cached(&self.thumbnails).or_else(|| cached(&self.details)) {
            return Ok(Some(pyramid));
        }
        let Some(picture) = log.picture(frame)? else { return Ok(None) };
        let pyramid = Arc::new(Pyramid::new(picture, drawn_px));
        let cache = if pyramid.bytes() <= MAX_THUMBNAIL_BYTES { &self.thumbnails } else { &self.details };
        cache.insert(frame, pyramid.clone(), pyramid.bytes() + super::ENTRY_BYTES);
        Ok(Some(pyramid))
    }
}
