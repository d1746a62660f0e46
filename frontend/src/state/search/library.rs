//! The station's library of objects to look for.

use std::pin::Pin;

use leadline_protocol::{
    ObjectId,
    api::LoggedFrame,
    objects_api::{Crop, Object},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::File;

use super::SearchPage;
use crate::{
    api::{self, Answer},
    state::{fleet::Fleet, latest::keep_up, stored::stored, workspace::Workspace},
};

#[derive(Clone, Copy)]
pub struct Library {
    pub objects: RwSignal<Vec<Object>>,
    /// The objects whose ticks have been taken off, so that a new one is sought.
    pub passed_over: RwSignal<Vec<ObjectId>>,
    pub new_name: RwSignal<String>,
    /// The frame from which a view is being cut.
    pub cropping: RwSignal<Option<LoggedFrame>>,
    pub busy: RwSignal<bool>,
    /// Why the last change was refused.
    pub refusal: RwSignal<Option<String>>,
    changes: RwSignal<u32>,
    workspace: Workspace,
}

impl Library {
    pub fn new(fleet: Fleet, workspace: Workspace) -> Self {
        let library = Self {
            objects: RwSignal::default(),
            passed_over: stored("objects_passed_over", Vec::new()),
            new_name: stored("object_name", String::new()),
            cropping: RwSignal::new(None),
            busy: RwSignal::new(false),
            refusal: RwSignal::new(None),
            changes: RwSignal::new(0),
            workspace,
        };
        let is_needed = move || {
            [SearchPage::Objects, SearchPage::Sightings].into_iter().any(|page| workspace.shows_page(page))
                || library.cropping.read().is_some()
        };
        keep_up(
            move || Some((fleet.online_epoch().filter(|_| is_needed())?, library.changes.get())),
            0,
            move |_| async move {
                match api::objects::list().await {
                    Ok(objects) => library.objects.set(objects),
                    Err(failure) => library.refusal.set(Some(failure.error)),
                }
            },
        );
        library
    }

    /// The ticked objects that have a view.
    pub fn sought(self) -> Vec<ObjectId> {
        let (objects, passed_over) = (self.objects.read(), self.passed_over.read());
        let sought = objects.iter().filter(|object| !object.views.is_empty() && !passed_over.contains(&object.id));
        sought.map(|object| object.id.clone()).collect()
    }

    pub fn rename(self, id: ObjectId, name: String) {
        self.change(Box::pin(async move { api::objects::rename(&id, name).await }));
    }

    pub fn delete(self, id: ObjectId) {
        self.change(Box::pin(async move { api::objects::delete(&id).await }));
    }

    pub fn delete_view(self, id: ObjectId, view: i64) {
        self.change(Box::pin(async move { api::objects::delete_view(&id, view).await }));
    }

    /// With no object, they make a new one. A refused picture does not hold up the others.
    pub fn upload(self, to: Option<ObjectId>, pictures: Vec<File>) {
        let Some(first_name) = pictures.first().map(File::name) else { return };
        self.change(Box::pin(async move {
            let stem = first_name.rsplit_once('.').map_or(&*first_name, |(stem, _)| stem);
            let id = self.existing_or_new(to.as_ref(), stem).await?;
            let mut refusals = Vec::new();
            for picture in &pictures {
                if let Err(failure) = api::objects::add_view(&id, picture).await {
                    refusals.push(format!("{}: {}", picture.name(), failure.error));
                }
            }
            if to.is_none() {
                self.keep_new(&id, refusals.len() < pictures.len()).await;
            }
            if refusals.is_empty() { Ok(()) } else { Err(api::failure(refusals.join(" "))) }
        }));
    }

    pub fn begin_crop(self, frame: LoggedFrame) {
        self.refusal.set(None);
        self.cropping.set(Some(frame));
    }

    /// With no object, it makes a new one.
    pub fn save_crop(self, to: Option<ObjectId>, crop: Crop) {
        self.change(Box::pin(async move {
            let id = self.existing_or_new(to.as_ref(), &format!("Object in frame {}", crop.frame)).await?;
            let added = api::objects::add_crop(&id, &crop).await;
            if to.is_none() {
                self.keep_new(&id, added.is_ok()).await;
            }
            added?;
            self.cropping.set(None);
            self.workspace.open_page(SearchPage::Objects);
            Ok(())
        }));
    }

    async fn existing_or_new(self, existing: Option<&ObjectId>, usual_name: &str) -> Answer<ObjectId> {
        if let Some(id) = existing {
            return Ok(id.clone());
        }
        let typed = self.new_name.get_untracked();
        let name = if typed.trim().is_empty() { usual_name } else { typed.trim() };
        Ok(api::objects::add(name.to_owned()).await?.id)
    }

    /// A new object that got no view is taken back, and its name stays typed for the next try.
    async fn keep_new(self, id: &ObjectId, has_view: bool) {
        if has_view { self.new_name.set(String::new()) } else { drop(api::objects::delete(id).await) }
    }

    fn change(self, change: Pin<Box<dyn Future<Output = Answer<()>>>>) {
        self.busy.set(true);
        self.refusal.set(None);
        spawn_local(async move {
            self.refusal.set(change.await.err().map(|failure| failure.error));
            self.busy.set(false);
            *self.changes.write() += 1;
        });
    }
}
