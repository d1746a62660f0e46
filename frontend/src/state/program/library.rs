//! Templates, the station's saved versions, and files.

use leadline_protocol::{
    program::Program,
    program_api::{ProgramTemplate, ProgramText, ProgramVersion},
};
use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen_futures::JsFuture;
use web_sys::File;

use super::{
    bounds,
    editor::{Editor, Tab},
};
use crate::{
    api::{self, Answer, failure},
    browser,
    state::workspace::{Panel, Workspace},
};

/// The station has its own, lower limit. This one spares the page from reading a film.
const MOST_FILE_BYTES: f64 = 2e6;

#[derive(Clone, Copy)]
pub struct Library {
    pub templates: RwSignal<Vec<ProgramTemplate>>,
    /// The newest version of each.
    pub saved: RwSignal<Vec<ProgramVersion>>,
    /// Every version of the one that is unfolded.
    pub versions: RwSignal<Vec<ProgramVersion>>,
    /// What became of the last thing asked for.
    pub outcome: RwSignal<Result<String, String>>,
    editor: Editor,
    workspace: Workspace,
}

impl Library {
    pub fn new(editor: Editor, workspace: Workspace) -> Self {
        let (templates, saved, versions) = Default::default();
        Self { templates, saved, versions, outcome: RwSignal::new(Ok(String::new())), editor, workspace }
    }

    fn attempt(self, work: impl Future<Output = Answer<String>> + 'static) {
        self.outcome.set(Ok(String::new()));
        spawn_local(async move {
            match work.await {
                Ok(note) if note.is_empty() => {}
                outcome => self.outcome.set(outcome.map_err(|failure| failure.error)),
            }
        });
    }

    pub fn refresh(self) {
        spawn_local(async move {
            let listed = async {
                self.templates.set(api::program::templates().await?);
                api::program::list().await
            };
            match listed.await {
                Ok(saved) => self.saved.set(saved),
                Err(failure) => self.outcome.set(Err(failure.error)),
            }
        });
    }

    /// Takes the place of the draft, which Undo brings back.
    pub fn open(self, program: Program) {
        let editor = self.editor;
        editor.edit(|draft| draft.clone_from(&program));
        editor.chosen.set(None);
        editor.tab.set(Tab::Edit);
        self.outcome.set(Ok(String::new()));
        self.workspace.look_at.set(bounds(&program, editor.origin.get_untracked(), std::iter::empty()));
    }

    pub fn open_saved(self, ProgramVersion { name, version, .. }: ProgramVersion) {
        self.attempt(async move {
            self.open(api::program::saved(&name, version).await?.program);
            Ok(String::new())
        });
    }

    pub fn unfold(self, name: String) {
        self.attempt(async move {
            self.versions.set(api::program::versions(&name).await?);
            Ok(String::new())
        });
    }

    pub fn save(self) {
        let program = self.editor.program.get_untracked();
        self.attempt(async move {
            if program.name.trim().is_empty() {
                return Err(failure("Give the program a name to save it under."));
            }
            let saved = api::program::save(program.name.trim(), &program).await?;
            self.versions.set(Vec::new());
            self.refresh();
            Ok(format!("Saved {} as version {}.", saved.name, saved.version))
        });
    }

    pub fn delete(self, name: String) {
        self.attempt(async move {
            api::program::delete(&name).await?;
            self.versions.set(Vec::new());
            self.refresh();
            Ok(format!("Deleted {name}."))
        });
    }

    pub fn open_file(self, file: File) {
        self.workspace.panel.set(Some(Panel::Program));
        self.editor.tab.set(Tab::Library);
        self.attempt(async move {
            let name = file.name();
            if file.size() > MOST_FILE_BYTES {
                return Err(failure(format!("{name} is over 2 MB, which is too large for a program.")));
            }
            let unreadable = || failure(format!("The browser could not read {name}."));
            let text =
                JsFuture::from(file.text()).await.ok().and_then(|text| text.as_string()).ok_or_else(unreadable)?;
            self.open(api::program::parse(&ProgramText { text, file: Some(name) }).await?);
            Ok(String::new())
        });
    }

    pub fn download(self) {
        let program = self.editor.program.get_untracked();
        self.attempt(async move {
            let stem = Some(program.name.trim()).filter(|name| !name.is_empty()).unwrap_or("program");
            browser::download(&format!("{stem}.toml"), &api::program::format(&program).await?.text)
                .map_err(|_| failure("The browser would not save the file."))?;
            Ok(String::new())
        });
    }
}
