//! The station's part in finding objects: views for its library, and searches of stored missions.

mod export;
mod seeking;

use base64::{Engine, engine::general_purpose::STANDARD};
use image::{RgbImage, imageops};
use leadline_agent::seeker::{self, MAX_NAME_CHARS};
use leadline_protocol::{
    ObjectId,
    objects::SoughtObject,
    objects_api::{Crop, Object, SeekRequest},
};
use leadline_vision::{
    objects::{MAX_VIEW_SIDE_PX, View, reduced},
    picture,
};
use tokio::sync::Semaphore;

pub(crate) use self::{
    export::{to_csv, to_geojson},
    seeking::Seekings,
};
use crate::{
    Station,
    api::error::Failure,
    store::{NewView, ObjectChange},
};

const MAX_OBJECTS: usize = 1000;
const MAX_VIEWS_EACH: usize = 16;
const VIEW_QUALITY: u8 = 92;

/// A large picture takes hundreds of megabytes while it is made into a view.
static MAKING_VIEW: Semaphore = Semaphore::const_new(1);

impl Station {
    /// Adds an object to the library, unless its id is there already.
    pub async fn add_object(&self, object: &SoughtObject) -> Result<Object, Failure> {
        let name = checked_name(&object.name)?;
        if self.store.objects().await?.len() >= MAX_OBJECTS {
            return Err(Failure::unprocessable(format!("The library holds {MAX_OBJECTS} objects. Delete one first.")));
        }
        let mut views = Vec::new();
        for text in &object.views {
            views.push(new_view(STANDARD.decode(text).map_err(Failure::unprocessable)?, None).await?);
        }
        self.store.change_object(&object.id, ObjectChange::Add { name, views }).await?;
        Ok(self.store.object(&object.id).await?)
    }

    pub(crate) async fn rename_object(&self, id: &ObjectId, name: &str) -> Result<Object, Failure> {
        self.store.change_object(id, ObjectChange::Rename(checked_name(name)?)).await?;
        Ok(self.store.object(id).await?)
    }

    /// From a JPEG or PNG, or from a part of it.
    pub(crate) async fn add_view(&self, id: &ObjectId, bytes: Vec<u8>, crop: Option<Crop>) -> Result<Object, Failure> {
        if self.store.object(id).await?.views.len() >= MAX_VIEWS_EACH {
            return Err(Failure::unprocessable(format!("The object has {MAX_VIEWS_EACH} views. Delete one first.")));
        }
        self.store.change_object(id, ObjectChange::AddView(new_view(bytes, crop).await?)).await?;
        Ok(self.store.object(id).await?)
    }

    /// The objects that a request names, with their pictures.
    pub(crate) async fn sought(&self, request: &SeekRequest) -> Result<Vec<SoughtObject>, Failure> {
        let mut objects = self.store.objects().await?;
        if let Some(id) = request.objects.iter().flatten().find(|id| objects.iter().all(|object| object.id != **id)) {
            return Err(Failure::not_found(format!("There is no object {id}.")));
        }
        objects.retain(|it| request.objects.as_ref().map_or(!it.views.is_empty(), |ids| ids.contains(&it.id)));
        if objects.is_empty() && request.objects.is_none() {
            return Err(Failure::unprocessable("No object in the library has a view. Add a picture of one."));
        }
        let unread = |it: &Object| SoughtObject {
            id: it.id.clone(),
            name: it.name.clone(),
            views: vec![String::new(); it.views.len()],
        };
        let mut sought: Vec<SoughtObject> = objects.iter().map(unread).collect();
        seeker::check(&sought).map_err(Failure::unprocessable)?;
        for (sought, object) in sought.iter_mut().zip(&objects) {
            for (text, view) in sought.views.iter_mut().zip(&object.views) {
                *text = STANDARD.encode(self.store.view_picture(&object.id, view.id).await?);
            }
        }
        Ok(sought)
    }
}

fn checked_name(name: &str) -> Result<String, Failure> {
    let name = name.trim();
    if name.is_empty() || name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
        let cause = format!("An object's name must be one line of 1 to {MAX_NAME_CHARS} characters.");
        return Err(Failure::unprocessable(cause));
    }
    Ok(name.to_owned())
}

async fn new_view(bytes: Vec<u8>, crop: Option<Crop>) -> Result<NewView, Failure> {
    let turn = MAKING_VIEW.acquire().await;
    let make = move || -> anyhow::Result<NewView> {
        let _turn = turn;
        let mut picture = picture::decode_on_white(&bytes)?;
        if let Some(crop) = crop {
            picture = cropped(&picture, crop)?;
        }
        let jpeg = seeker::jpeg(&reduced(&picture, MAX_VIEW_SIDE_PX), VIEW_QUALITY);
        // Judged as a vehicle will get it.
        Ok(NewView { keypoints: View::new(&picture::decode(&jpeg)?)?.keypoints() as u32, jpeg })
    };
    let view = tokio::task::spawn_blocking(make).await?;
    view.map_err(|cause| Failure::unprocessable(format!("Cannot add the view, as {cause}.")))
}

fn cropped(picture: &RgbImage, Crop { left_px, top_px, width_px, height_px, .. }: Crop) -> anyhow::Result<RgbImage> {
    let (width, height) = picture.dimensions();
    anyhow::ensure!(
        (1..=width.saturating_sub(left_px)).contains(&width_px)
            && (1..=height.saturating_sub(top_px)).contains(&height_px),
        "the crop is empty or reaches outside the frame, which is {width} by {height} pixels"
    );
    Ok(imageops::crop_imm(picture, left_px, top_px, width_px, height_px).to_image())
}
