//! What the UI knows, as signals. Each part is `Copy`, and lives as long as the page.

pub mod charts;
pub mod commands;
pub mod depths;
pub mod draft;
pub mod driving;
pub mod drops;
pub mod export;
pub mod fleet;
pub mod follow_up;
pub mod habitats;
pub mod imports;
pub mod inspector;
pub mod latest;
pub mod missions;
pub mod mosaic;
pub mod picker;
pub mod planner;
pub mod program;
pub mod replay;
pub mod scene;
pub mod search;
pub mod shape_export;
pub mod stored;
pub mod summary;
pub mod sweeps;
pub mod workspace;

use std::time::Duration;

use leadline_protocol::{UnixMs, api::LiveUpdate};
use leptos::{prelude::*, task::spawn_local};

use self::{
    charts::Charts,
    commands::Commands,
    depths::Depths,
    draft::Draft,
    driving::Driving,
    export::Export,
    fleet::Fleet,
    follow_up::FollowUps,
    habitats::HabitatState,
    imports::Imports,
    inspector::Inspector,
    missions::Missions,
    mosaic::MosaicState,
    picker::Picker,
    planner::Planner,
    program::Programs,
    replay::Replay,
    scene::Scene,
    search::{company::Company, library::Library, locator::Locator, orders::Orders, sightings::Sightings},
    shape_export::ShapeExport,
    summary::SummaryState,
    sweeps::Sweeps,
    workspace::{MapTool, Workspace},
};
use crate::api::{
    self,
    live::{self, Heard},
};

#[derive(Clone, Copy)]
pub struct App {
    pub workspace: Workspace,
    pub fleet: Fleet,
    pub commands: Commands,
    pub driving: Driving,
    pub missions: Missions,
    pub imports: Imports,
    pub replay: Replay,
    pub scene: Scene,
    pub draft: Draft,
    pub planner: Planner,
    pub picker: Picker,
    pub shape_export: ShapeExport,
    pub programs: Programs,
    pub follow_ups: FollowUps,
    pub mosaic: MosaicState,
    pub inspector: Inspector,
    pub depths: Depths,
    pub export: Export,
    pub summary: SummaryState,
    pub habitats: HabitatState,
    pub sweeps: Sweeps,
    pub company: Company,
    pub orders: Orders,
    pub library: Library,
    pub sightings: Sightings,
    pub locator: Locator,
    pub charts: Charts,
}

impl App {
    /// Connects to the station, and makes the state available to every component below.
    pub fn start() -> Self {
        let workspace = Workspace::new();
        let fleet = Fleet::new();
        let commands = Commands::new(fleet);
        let missions = Missions::new(fleet, workspace);
        let replay = Replay::new(missions);
        let scene = Scene::new(fleet, missions, replay, workspace);
        let draft = Draft::new(fleet, workspace);
        let planner = Planner::new(fleet, draft, workspace);
        let follow_ups = FollowUps::new(fleet, scene, commands, workspace);
        let mosaic = MosaicState::new(fleet, scene, replay, workspace);
        let inspector = Inspector::new(scene, mosaic, workspace);
        let depths = Depths::new(scene, mosaic, workspace);
        let export = Export::new(scene, missions, workspace);
        let company = Company::new(fleet, scene, replay, workspace);
        let programs = Programs::new(fleet, commands, replay, workspace);
        let app = Self {
            workspace,
            fleet,
            commands,
            driving: Driving::new(fleet, commands, replay),
            missions,
            imports: Imports::new(missions, replay, workspace),
            replay,
            scene,
            draft,
            planner,
            picker: Picker::new(draft, programs.editor, workspace),
            shape_export: ShapeExport::new(workspace),
            programs,
            follow_ups,
            mosaic,
            inspector,
            depths,
            export,
            summary: SummaryState::new(fleet, scene, replay, workspace),
            habitats: HabitatState::new(fleet, scene, workspace),
            sweeps: Sweeps::new(scene, replay, draft, workspace),
            company,
            orders: Orders::new(fleet, company, workspace),
            library: Library::new(fleet, workspace),
            sightings: Sightings::new(fleet, scene, replay, workspace),
            locator: Locator::new(fleet),
            charts: Charts::new(fleet, workspace),
        };
        app.keep_one_tool_in_hand();
        provide_context(app);
        set_interval(api::helm::attend, Duration::from_secs(1));
        spawn_local(live::listen(move |heard| app.hear(heard)));
        app
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Whether the map is being used to draw.
    pub fn is_planning(self) -> bool {
        self.workspace.is_planning() && !self.replay.is_open.get()
    }

    /// Shows the mission on the map as it was at a moment.
    pub fn replay_from(self, time_ms: UnixMs) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        self.inspector.enlarged.set(None);
        self.replay.playing.set(false);
        if subject.replayed {
            return self.replay.seek(time_ms);
        }
        spawn_local(async move {
            // The listed length of a live mission may end before that moment.
            if let Some(mission) = self.scene.accept(&subject, api::mission(&subject.mission).await) {
                self.missions.take(mission.clone());
                self.replay.open(&mission);
                untrack(|| self.replay.seek(time_ms));
            }
        });
    }

    /// Drawing and Go to need the flat map, and its clicks.
    fn keep_one_tool_in_hand(self) {
        let Self { workspace, draft, .. } = self;
        let planning = Memo::new(move |_| self.is_planning());
        let drawing = Memo::new(move |_| planning.get().then(|| (draft.sketching(), draft.tool.get())));
        Effect::new(move || {
            if planning.get() || self.programs.editor.is_editing.get() || workspace.picking_target.get() {
                workspace.in_3d.set(false);
            }
        });
        Effect::new(move || {
            if !workspace.picking_target.get() {
                workspace.picking_home.set(false);
            }
        });
        let awaits_a_place = Memo::new(move |_| workspace.picking_target.get() || draft.sketching().is_some());
        Effect::new(move || workspace.typing.set(awaits_a_place.get() && workspace.typing.get_untracked()));
        Effect::new(move || match drawing.get() {
            Some((None, None)) if workspace.tool.get_untracked() == Some(MapTool::Measure) => {}
            Some(_) => workspace.tool.set(None),
            None if workspace.tool.get_untracked() == Some(MapTool::Muster) => workspace.tool.set(None),
            None => {}
        });
    }

    fn hear(self, heard: Heard) {
        match heard {
            Heard::Opened => self.fleet.fetch_afresh(),
            Heard::Closed => self.fleet.lose_station(),
            Heard::Update(update) => match *update {
                LiveUpdate::Vehicles(vehicles) => self.fleet.take_vehicles(vehicles),
                LiveUpdate::Mission(mission) => self.missions.take(mission),
                LiveUpdate::Telemetry(sample) => {
                    self.fleet.take_telemetry(&sample);
                    self.scene.take_telemetry(sample);
                }
                LiveUpdate::Frame(frame) => self.scene.take_frame(frame),
                LiveUpdate::Event(event) => {
                    self.summary.take_event(&event);
                    self.scene.take_event(event);
                }
                LiveUpdate::Plan(stamp) => self.scene.take_plan(&stamp),
                LiveUpdate::Scan(stamp) => self.sweeps.take_scan(&stamp),
                LiveUpdate::Sightings(mission) => self.sightings.take_change(&mission),
                LiveUpdate::Command(command) => {
                    self.orders.take(&command);
                    self.commands.take(command);
                }
                LiveUpdate::Lagged => self.fleet.fetch_afresh(),
            },
        }
    }
}
