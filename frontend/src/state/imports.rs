//! Bringing a past survey in: the chosen files, the options, and the import under way.

use js_sys::Reflect;
use leadline_protocol::{
    MissionId,
    import_api::{ImportOptions, ImportStatus, SurveyFile},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::{AbortController, AbortSignal, File};

use super::{
    missions::Missions,
    replay::Replay,
    stored::stored,
    workspace::{Panel, Workspace},
};
use crate::{
    api::{self, Answer, imports},
    browser::sleep,
    model::import_form::{self, FIELDS},
};

const POLL_MS: i32 = 300;

#[derive(Clone, Copy)]
pub struct Imports {
    /// With their paths.
    pub files: RwSignal<Vec<(String, File)>, LocalStorage>,
    /// How many of those offered were of no use.
    pub passed_over: RwSignal<u64>,
    pub typed: RwSignal<Vec<String>>,
    /// What is being done, and how much of it is.
    pub progress: RwSignal<Option<(String, f64)>>,
    pub refusal: RwSignal<Option<String>>,
    pub notes: RwSignal<Vec<String>>,
    /// The one that the station is working on. It is followed again after a reload.
    started: RwSignal<Option<MissionId>>,
    canceller: StoredValue<Option<AbortController>, LocalStorage>,
    missions: Missions,
    replay: Replay,
    workspace: Workspace,
}

impl Imports {
    pub fn new(missions: Missions, replay: Replay, workspace: Workspace) -> Self {
        let imports = Self {
            files: RwSignal::new_local(Vec::new()),
            passed_over: RwSignal::new(0),
            typed: stored("import_options", Vec::new()),
            progress: RwSignal::new(None),
            refusal: RwSignal::new(None),
            notes: RwSignal::new(Vec::new()),
            started: stored("import", None),
            canceller: StoredValue::new_local(None),
            missions,
            replay,
            workspace,
        };
        imports.typed.write().resize(FIELDS.len(), String::new());
        if imports.started.read_untracked().is_some() {
            imports.run(ImportOptions::default());
        }
        imports
    }

    /// Adds to those already chosen, so that a log can follow its pictures.
    pub fn offer(self, files: Vec<File>) {
        self.workspace.panel.set(Some(Panel::Missions));
        if self.progress.read_untracked().is_some() {
            return self.refusal.set(Some("Wait for this import to end, or cancel it.".to_owned()));
        }
        self.refusal.set(None);
        self.notes.set(Vec::new());
        let mut chosen = self.files.write();
        let earlier = chosen.len();
        for file in files {
            let within = Reflect::get(&file, &"webkitRelativePath".into()).ok().and_then(|path| path.as_string());
            // One that was picked by itself may be a log under any name.
            let path = match within.filter(|path| !path.is_empty()) {
                Some(path) if SurveyFile::of(&path).is_none() => {
                    *self.passed_over.write() += 1;
                    continue;
                }
                path => path.unwrap_or_else(|| file.name()),
            };
            match chosen[..earlier].iter().position(|(known, _)| *known == path) {
                Some(index) => chosen[index].1 = file,
                None => chosen.push((path, file)),
            }
        }
        if chosen.is_empty() {
            self.passed_over.set(0);
            self.refusal.set(Some("That holds no JPEG or PNG pictures, video or logs.".to_owned()));
        }
    }

    pub fn clear(self) {
        self.files.set(Vec::new());
        self.passed_over.set(0);
        self.typed.write().fill(String::new());
        self.refusal.set(None);
        self.notes.set(Vec::new());
    }

    pub fn start(self) {
        let options = import_form::options(&self.typed.read_untracked());
        match options {
            Ok(options) => self.run(options),
            Err(refusal) => self.refusal.set(Some(refusal)),
        }
    }

    pub fn cancel(self) {
        self.canceller.read_value().iter().for_each(AbortController::abort);
    }

    /// The files stay chosen after a failure, for another try with other options.
    fn run(self, options: ImportOptions) {
        let Ok(canceller) = AbortController::new() else { return };
        let given_up = canceller.signal();
        self.canceller.set_value(Some(canceller));
        self.refusal.set(None);
        self.notes.set(Vec::new());
        self.progress.set(Some(("Starting".to_owned(), 0.0)));
        spawn_local(async move {
            let mut id = self.started.get_untracked();
            let outcome = self.see_through(&mut id, &options, &given_up).await;
            self.started.set(None);
            self.progress.set(None);
            if let Err(failure) = outcome {
                self.refusal.set((!given_up.aborted()).then_some(failure.error));
                if let Some(id) = id {
                    let _ = imports::cancel(&id).await;
                }
            }
        });
    }

    async fn see_through(
        self,
        id: &mut Option<MissionId>,
        options: &ImportOptions,
        given_up: &AbortSignal,
    ) -> Answer<()> {
        let id = match id {
            Some(id) => id,
            None => {
                let id = id.insert(imports::open().await?.id);
                self.upload(id, given_up).await?;
                imports::start(id, options).await?;
                self.started.set(Some(id.clone()));
                id
            }
        };
        let notes = loop {
            match imports::progress(id).await {
                _ if given_up.aborted() => return Err(api::failure("")),
                Ok(Some(import)) if import.status == ImportStatus::Running => {
                    self.progress.set(Some((import.stage, import.progress)))
                }
                Ok(Some(import)) => break import.error.map_or(Ok(import.notes), |error| Err(api::failure(error)))?,
                // The station has forgotten it, but may have its mission.
                Ok(None) => break Vec::new(),
                // It goes on without us, so a break in the network is waited out.
                Err(_) => {}
            }
            sleep(POLL_MS).await;
        };
        let lost = |_| api::failure("The import was cancelled, or the station was restarted. Choose the files again.");
        let mission = api::mission(id).await.map_err(lost)?;
        self.clear();
        self.notes.set(notes);
        self.replay.open(&mission);
        self.missions.take(mission);
        Ok(())
    }

    async fn upload(self, id: &MissionId, given_up: &AbortSignal) -> Answer<()> {
        let files = self.files.get_untracked();
        let (total, mut sent) = (files.iter().map(|(_, file)| file.size()).sum::<f64>().max(1.0), 0.0);
        for (index, (path, file)) in files.iter().enumerate() {
            self.progress.set(Some((format!("Copying file {} of {}", index + 1, files.len()), sent / total)));
            imports::put(id, path, file, given_up).await?;
            sent += file.size();
        }
        Ok(())
    }
}
