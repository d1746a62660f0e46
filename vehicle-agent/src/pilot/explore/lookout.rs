//! Looking at frames away from the control loop.

use leadline_planning::geodesy::heading_vector;
use leadline_protocol::{Attention, Camera, UnixMs};
use leadline_vision::{
    Placement,
    curiosity::{Gaze, Sight},
    picture,
    words::{Vocabulary, Word},
};

use crate::{
    drivers::{Exposure, SharedPicture},
    pilot::{
        Workplace,
        chore::{Chore, Outcome},
        navigator::Fix,
    },
};

/// For a vehicle that does not say.
const USUAL_CAMERA: Camera = Camera { width_px: 4, height_px: 3, fov_deg: 60.0 };
const USUAL_ALTITUDE_M: f64 = 3.0;

/// The ground that the camera sees.
#[derive(Debug, Clone, Copy)]
pub struct View {
    pub placement: Placement,
    pub heading_deg: f64,
}

impl View {
    pub fn new(fix: &Fix, camera: Option<Camera>, altitude_m: Option<f64>) -> Option<Self> {
        let is_sound =
            |camera: &Camera| camera.width_px.min(camera.height_px) > 0 && (1.0..179.0).contains(&camera.fov_deg);
        let Camera { width_px, height_px, fov_deg } = camera.filter(is_sound).unwrap_or(USUAL_CAMERA);
        let altitude_m = altitude_m.filter(|altitude_m| (0.1..1000.0).contains(altitude_m)).unwrap_or(USUAL_ALTITUDE_M);
        let half_width_m = altitude_m * (fov_deg.to_radians() / 2.0).tan();
        let right = heading_vector(fix.heading_deg + 90.0) * half_width_m;
        let ahead = heading_vector(fix.heading_deg) * half_width_m * f64::from(height_px) / f64::from(width_px);
        let corners = [ahead - right, ahead + right, right - ahead, -right - ahead].map(|offset| fix.position + offset);
        Some(Self { placement: Placement::from_corners(corners)?, heading_deg: fix.heading_deg })
    }
}

/// A frame whose picture is made by whoever first needs it.
pub struct Shot {
    view: View,
    time_ms: UnixMs,
    picture: SharedPicture,
}

impl Shot {
    pub fn share(exposure: Exposure, view: View, time_ms: UnixMs) -> (Self, Exposure) {
        let (picture, exposure) = exposure.share();
        (Self { view, time_ms, picture }, exposure)
    }

    fn words(&self) -> Option<Vec<Word>> {
        Some(Vocabulary::standard().words(&picture::decode(self.picture.as_ref().as_ref().ok()?).ok()?))
    }
}

/// What a model made of one frame.
pub struct Finding<T> {
    pub view: View,
    pub time_ms: UnixMs,
    pub scores: T,
}

impl<T> Finding<T> {
    /// `scores` go row by row.
    pub fn attention(&self, [columns, rows]: [u32; 2], scores: &[Option<f64>], chosen: Option<usize>) -> Attention {
        let highest = scores.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scores = scores.iter().map(|score| score.map(|score| (100.0 * score / highest).round() as u8)).collect();
        Attention { frame_time_ms: self.time_ms, columns, rows, scores, chosen: chosen.map(|index| index as u32) }
    }
}

/// Lends a model `M` to one frame at a time. Frames that come meanwhile are passed over.
pub struct Lookout<M, T> {
    workplace: Workplace,
    /// Absent while it is lent, before the first frame, and after a fault.
    model: Option<M>,
    busy: Option<Chore<(M, Option<Finding<T>>)>>,
}

impl Lookout<Gaze, Sight> {
    pub fn gaze(&mut self, shot: Shot, seed: u64) {
        self.look(shot, move || Gaze::new(Vocabulary::standard().len(), seed), Gaze::look);
    }
}

impl<M: Send + 'static, T: Send + 'static> Lookout<M, T> {
    pub fn new(workplace: Workplace) -> Self {
        Self { workplace, model: None, busy: None }
    }

    /// `fresh` makes the model if there is none.
    pub fn look(
        &mut self,
        shot: Shot,
        fresh: impl FnOnce() -> M + Send + 'static,
        score: impl FnOnce(&mut M, &[Word], &Placement) -> T + Send + 'static,
    ) {
        if self.busy.is_some() {
            return;
        }
        let model = self.model.take();
        let work = move || {
            let (mut model, Shot { view, time_ms, .. }) = (model.unwrap_or_else(fresh), &shot);
            let finding = (shot.words()).map(|words| Finding {
                view: *view,
                time_ms: *time_ms,
                scores: score(&mut model, &words, &view.placement),
            });
            Some((model, finding))
        };
        self.busy = Some(Chore::start(self.workplace, work).never_waited_for());
    }

    pub fn take_finding(&mut self) -> Option<Finding<T>> {
        let (model, finding) = match self.busy.as_mut()?.poll() {
            Outcome::Pending => return None,
            Outcome::Done((model, finding)) => (Some(model), finding),
            Outcome::Failed => (None, None),
        };
        (self.model, self.busy) = (model, None);
        finding
    }
}
