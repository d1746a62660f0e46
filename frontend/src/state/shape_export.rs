//! Saving a plan or a mission's track in another program's format.

use leadline_protocol::{Plan, api::Mission, shapes::ShapeFormat};
use leptos::{prelude::*, task::spawn_local};

use super::{stored::stored, workspace::Workspace};
use crate::{
    api::{self, Answer, shapes::Exported},
    browser,
};

#[derive(Clone, Copy)]
pub struct ShapeExport {
    /// An index into [`ShapeFormat::ALL`].
    pub chosen: RwSignal<usize>,
    /// What the last file could not hold.
    pub notes: RwSignal<Vec<String>>,
    workspace: Workspace,
}

impl ShapeExport {
    pub fn new(workspace: Workspace) -> Self {
        Self { chosen: stored("shape_format", 0), notes: RwSignal::new(Vec::new()), workspace }
    }

    fn format(self) -> ShapeFormat {
        ShapeFormat::ALL.get(self.chosen.get_untracked()).copied().unwrap_or_default()
    }

    pub fn save_plan(self, plan: Plan) {
        let format = self.format();
        spawn_local(async move {
            let name = if plan.name.is_empty() { "plan" } else { &plan.name };
            self.save(name, format, api::shapes::export_plan(&plan, format).await);
        });
    }

    /// `what` is `track` or `plan`. With no index of a vehicle, it is of them all.
    pub fn save_of_mission(self, mission: Mission, what: &'static str, vehicle: Option<usize>) {
        let format = self.format();
        spawn_local(async move {
            let vehicle = vehicle.and_then(|index| mission.vehicles.get(index));
            let whose = vehicle.map(|vehicle| format!("&vehicle={vehicle}")).unwrap_or_default();
            let answer = api::shapes::export_mission(&mission.id, what, format, &whose).await;
            self.save(&format!("{} {what}", mission.name), format, answer);
        });
    }

    fn save(self, name: &str, format: ShapeFormat, answer: Answer<Exported>) {
        self.notes.set(Vec::new());
        let saved = answer.map_err(|failure| failure.error).and_then(|(file, notes)| {
            self.notes.set(notes);
            browser::save(&format!("{name}.{}", format.extension()), &file)
                .map_err(|_| "The browser would not save the file.".to_owned())
        });
        self.workspace.problem.set(saved.err());
    }
}
