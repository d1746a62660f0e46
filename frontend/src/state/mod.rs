//! What the UI knows, as signals. Each part is `Copy`, and lives as long as the page.

pub mod commands;
pub mod draft;
pub mod fleet;
pub mod follow_up;
pub mod latest;
pub mod missions;
pub mod planner;
pub mod replay;
pub mod scene;
pub mod stored;
pub mod workspace;

use leadline_protocol::api::LiveUpdate;
use leptos::{prelude::*, task::spawn_local};

use self::{
    commands::Commands, draft::Draft, fleet::Fleet, follow_up::FollowUps, missions::Missions, planner::Planner,
    replay::Replay, scene::Scene, workspace::Workspace,
};
use crate::api::live::{self, Heard};

#[derive(Clone, Copy)]
pub struct App {
    pub workspace: Workspace,
    pub fleet: Fleet,
    pub commands: Commands,
    pub missions: Missions,
    pub replay: Replay,
    pub scene: Scene,
    pub draft: Draft,
    pub planner: Planner,
    pub follow_ups: FollowUps,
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
        let app = Self { workspace, fleet, commands, missions, replay, scene, draft, planner, follow_ups };
        provide_context(app);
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
                LiveUpdate::Event(event) => self.scene.take_event(event),
                LiveUpdate::Plan(stamp) => self.scene.take_plan(&stamp),
                LiveUpdate::Command(command) => self.commands.take(command),
                LiveUpdate::Lagged => self.fleet.fetch_afresh(),
            },
        }
    }
}
