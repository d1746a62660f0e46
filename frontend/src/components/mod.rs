//! The screen, one component a file.

mod area_tools;
mod bitmap_form;
mod camera;
mod command_bar;
mod command_list;
mod coverage_figures;
mod depth_legend;
mod event_list;
mod follow_up;
mod frame_strip;
mod frame_view;
mod icon;
mod inputs;
mod layers_panel;
mod link_sheet;
mod lock_indicator;
mod map_buttons;
mod map_pane;
mod missions_panel;
mod monitor_panel;
mod mosaic_frames;
mod mosaic_notices;
mod mosaic_panel;
mod notices;
mod plan_options;
mod plan_panel;
mod plan_result;
mod plot;
mod readout;
mod relief;
mod replay_bar;
mod shell;
mod shortcuts;
mod sidebar;
mod status_bar;

pub use shell::Shell;
