//! The habitat map of the whole mission on show, the operator's edits of it, and the search for like ground.

use leadline_protocol::{
    LatLon, MissionId,
    habitat::{Habitats, Patch, Topic, TopicEdit},
};
use leptos::{prelude::*, task::spawn_local};
use serde::{Deserialize, Serialize};

use super::{
    fleet::Fleet,
    latest::keep_up,
    scene::Scene,
    stored::stored,
    workspace::{Layer, Panel, Workspace},
};
use crate::{
    api::{self, Answer},
    model::topics,
};

const REFRESH_MS: i64 = 2000;
const MOST_SIMILAR: usize = 12;

/// The topic whose form is open.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Editing {
    mission: MissionId,
    topic: u8,
    pub typed_name: String,
}

/// "More like this".
#[derive(Clone, PartialEq)]
pub struct Search {
    pub like: LatLon,
    /// The most alike first. Absent while the station looks.
    pub found: Option<Answer<Vec<Patch>>>,
}

#[derive(Clone, Copy)]
pub struct HabitatState {
    /// Absent until the station first answers. It is kept up while its panel or one of its layers is on show.
    pub map: RwSignal<Option<Habitats>>,
    pub revision: Memo<Option<u64>>,
    pub editing: RwSignal<Option<Editing>>,
    pub open_topic: Memo<Option<u8>>,
    /// The one topic that the layer shows.
    pub only: RwSignal<Option<u8>>,
    pub search: RwSignal<Option<Search>>,
    /// Counts edits, so that an answer from before one cannot undo it on screen.
    edits: StoredValue<u32>,
    scene: Scene,
    workspace: Workspace,
}

impl HabitatState {
    pub fn new(fleet: Fleet, scene: Scene, workspace: Workspace) -> Self {
        let (map, editing) = (RwSignal::new(None::<Habitats>), stored("editing_topic", None::<Editing>));
        let mission = Memo::new(move |_| scene.subject.get().map(|subject| subject.mission));
        let state = Self {
            map,
            revision: Memo::new(move |_| map.read().as_ref().map(|map| map.revision)),
            editing,
            open_topic: Memo::new(move |_| {
                editing.get().filter(|it| Some(&it.mission) == mission.read().as_ref()).map(|it| it.topic)
            }),
            only: RwSignal::new(None),
            search: RwSignal::new(None),
            edits: StoredValue::new(0),
            scene,
            workspace,
        };
        Effect::watch(move || mission.get(), move |_, _, _| state.clear(), false);
        let panel_open = Memo::new(move |_| workspace.panel.get() == Some(Panel::Habitats));
        // The first visit turns the layer on. From then on that is the operator's choice.
        let visited = stored("habitats_visited", false);
        Effect::new(move || {
            if panel_open.get() && !visited.get_untracked() {
                visited.set(true);
                workspace.show(Layer::Habitats);
            }
        });
        keep_up(
            move || {
                let wanted = scene.wanted().filter(|_| panel_open.get() || state.is_on_the_map())?;
                Some((wanted.0, fleet.now_ms.get() / REFRESH_MS))
            },
            250,
            move |(subject, _)| async move {
                let edits = state.edits.get_value();
                let answer = scene.accept(&subject, api::habitat::habitats(&subject.mission).await);
                if answer.is_some() && state.edits.get_value() == edits && *map.read_untracked() != answer {
                    map.set(answer);
                }
            },
        );
        state
    }

    pub fn is_on_the_map(self) -> bool {
        self.workspace.shows(Layer::Habitats) || self.workspace.shows(Layer::Perplexity)
    }

    pub fn with_topics<T>(self, read: impl FnOnce(&[Topic]) -> T) -> T {
        read(self.map.read().as_ref().map_or(&[], |map| &map.topics))
    }

    pub fn topic(self, id: u8) -> Option<Topic> {
        self.with_topics(|topics| topics.iter().find(|topic| topic.id == id).cloned())
    }

    pub fn toggle_form(self, id: u8) {
        let opened = untrack(|| {
            let topic = self.topic(id).filter(|_| self.open_topic.get() != Some(id))?;
            Some(Editing { mission: self.scene.subject.get()?.mission, topic: id, typed_name: topic.name })
        });
        self.editing.set(opened);
    }

    pub fn toggle_only(self, id: u8) {
        self.only.update(|only| *only = (*only != Some(id)).then_some(id));
        self.workspace.show(Layer::Habitats);
    }

    /// An empty name gives the topic its number back.
    pub fn save_name(self) {
        let Some(Editing { topic, typed_name, .. }) = self.editing.get_untracked() else { return };
        self.edit(topic, &|edit| edit.name = Some(typed_name.trim().to_owned()).filter(|name| !name.is_empty()));
    }

    pub fn merge(self, id: u8, into: u8) {
        self.edit(id, &|edit| edit.merged_into = Some(into));
        self.only.update(|only| *only = only.map(|only| if only == id { into } else { only }));
        self.toggle_form(into);
    }

    /// Its form opens, or it would come back unseen at the end of the list.
    pub fn unmerge(self, id: u8) {
        self.edit(id, &|edit| edit.merged_into = None);
        self.toggle_form(id);
    }

    pub fn edit(self, id: u8, change: &dyn Fn(&mut TopicEdit)) {
        let Some((subject, topic)) = untrack(|| self.scene.subject.get().zip(self.topic(id))) else { return };
        let mut edit = topics::unchanged(&topic);
        change(&mut edit);
        self.workspace.problem.set(None);
        spawn_local(async move {
            let answer = api::habitat::edit_topic(&subject.mission, id, &edit).await;
            if let Some(map) = self.scene.accept(&subject, answer) {
                self.edits.update_value(|edits| *edits += 1);
                self.map.set(Some(map));
            }
        });
    }

    pub fn find_more(self, like: LatLon) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        self.search.set(Some(Search { like, found: None }));
        self.workspace.panel.set(Some(Panel::Habitats));
        spawn_local(async move {
            let found = api::habitat::similar(&subject.mission, like, MOST_SIMILAR).await;
            if self.search.read_untracked().as_ref().is_some_and(|search| search.like == like) {
                self.search.set(Some(Search { like, found: Some(found) }));
            }
        });
    }

    fn clear(self) {
        self.map.set(None);
        self.only.set(None);
        self.search.set(None);
    }
}
