//! Sends the files that are dropped on the page to whatever can use them.

use js_sys::{Array, Promise};
use leadline_protocol::import_api::SurveyFile;
use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, File, FileList};

use super::{App, workspace::Panel};
use crate::bridge;

fn is_any(file: &File, extensions: &[&str]) -> bool {
    let name = file.name().to_lowercase();
    name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
}

pub fn listed(files: Option<FileList>) -> Vec<File> {
    files.iter().flat_map(|files| (0..files.length()).filter_map(|index| files.get(index))).collect()
}

impl App {
    pub fn take_drop(self, drop: &DataTransfer) {
        match bridge::files_in_folders(drop) {
            Some(listing) => self.take_folder(listing),
            None => self.take_files(listed(drop.files()), false),
        }
    }

    /// A folder is a past survey if it has pictures or video. Otherwise its files are taken as if dropped one by one.
    fn take_folder(self, listing: Promise) {
        spawn_local(async move {
            let Ok(files) = JsFuture::from(listing).await else {
                return self.workspace.problem.set(Some("The folder cannot be read.".to_owned()));
            };
            let mut files: Vec<File> = Array::from(&files).iter().map(JsCast::unchecked_into).collect();
            files.retain(|file| !file.name().starts_with('.'));
            if files.is_empty() || files.iter().any(is_footage) {
                self.imports.offer(files)
            } else {
                self.take_files(files, false)
            }
        });
    }

    /// `is_for_plan` says that they were chosen in the Plan panel, where a log is a track and a picture a chart of obstacles.
    pub fn take_files(self, mut files: Vec<File>, is_for_plan: bool) {
        let mut take =
            |is_wanted: &dyn Fn(&File) -> bool| files.extract_if(.., |file| is_wanted(file)).collect::<Vec<_>>();
        let (charts, programs) =
            (take(&|it| is_any(it, &["mbtiles", "tif", "tiff"])), take(&|it| is_any(it, &["toml"])));
        if !charts.is_empty() {
            self.charts.add(charts);
        }
        if let Some(program) = programs.into_iter().next() {
            self.replay.close();
            self.programs.library.open_file(program);
        }
        let is_importing = !is_for_plan && self.workspace.panel.get_untracked() == Some(Panel::Missions);
        if let [only] = files.as_slice()
            && only.type_().starts_with("image/")
            && !is_importing
        {
            self.replay.close();
            return self.draft.offer_bitmap(only.clone());
        }
        // Alone, a table or a text file is more likely a route than a survey's navigation.
        let has_survey = is_importing || files.iter().any(is_footage);
        let is_of_survey = |file: &mut File| {
            SurveyFile::of(&file.name()).is_some()
                && (has_survey || !is_for_plan && !is_any(file, &["csv", "tsv", "txt"]))
        };
        let survey: Vec<File> = files.extract_if(.., is_of_survey).collect();
        if !files.is_empty() {
            self.replay.close();
            self.picker.open(files);
        }
        if !survey.is_empty() {
            self.imports.offer(survey);
        }
    }
}

fn is_footage(file: &File) -> bool {
    matches!(SurveyFile::of(&file.name()), Some(SurveyFile::Picture | SurveyFile::Video))
}
