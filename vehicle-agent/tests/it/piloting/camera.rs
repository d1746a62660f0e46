use image::{Rgb, RgbImage};
use leadline_planning::seen::footprint;

use super::*;

#[test]
fn a_mark_on_the_seabed_appears_where_the_frames_navigation_puts_it() {
    let folder = tempfile::tempdir().unwrap();
    let seabed = folder.path().join("mark.png");
    // 6.1 m east of the left edge, and 4.1 m north of the bottom.
    let marked = |x: u32, y: u32| (300..310).contains(&x) && (290..300).contains(&y);
    RgbImage::from_fn(600, 500, |x, y| Rgb([if marked(x, y) { 255 } else { 0 }; 3])).save(&seabed).unwrap();

    for start_heading_deg in [0.0, 70.0, 200.0] {
        let simulator = SimulatorConfig {
            seabed: Some(seabed.clone()),
            scale_m_px: 0.02,
            start_m: Some([5.0, 5.0]),
            start_heading_deg,
            gps_error_m: 0.0,
            ..SimulatorConfig::default()
        };
        let mut driver = SimulatorDriver::new(&simulator).unwrap();
        let mut exposures: Vec<_> =
            (1..=20).filter_map(|step| driver.step(100 * step, 0.1, Helm::MotorsOff).exposure).collect();
        assert_eq!(exposures.len(), 4);
        let exposure = exposures.remove(0);
        let picture = image::load_from_memory(&(exposure.develop)().unwrap()).unwrap().into_luma8();
        assert_eq!(picture.dimensions(), (exposure.frame.width_px, exposure.frame.height_px));

        let local = LocalFrame::new(simulator.origin);
        let [top_left, top_right, _, bottom_left] =
            footprint(&exposure.frame).unwrap().map(|corner| local.to_local(corner));
        let on_ground = |x: u32, y: u32| {
            top_left.coords
                + (top_right - top_left) * (f64::from(x) + 0.5) / f64::from(picture.width())
                + (bottom_left - top_left) * (f64::from(y) + 0.5) / f64::from(picture.height())
        };
        let mark: Vec<_> =
            picture.enumerate_pixels().filter(|pixel| pixel.2[0] > 128).map(|(x, y, _)| on_ground(x, y)).collect();
        let centre = Point::from(mark.iter().sum::<leadline_planning::Vector>() / mark.len() as f64);
        assert!((centre - Point::new(6.1, 4.1)).norm() < 0.04, "{centre} on a heading of {start_heading_deg}");
    }
}

#[test]
fn bad_settings_are_named() {
    let error = |config: SimulatorConfig| SimulatorDriver::new(&config).err().unwrap().to_string();
    assert!(error(SimulatorConfig { scale_m_px: 0.0, ..SimulatorConfig::default() }).contains("the scale"));
    assert!(error(config([f64::NAN, 0.0])).contains("the current"));
    assert!(
        error(SimulatorConfig { seabed: Some("absent.png".into()), ..SimulatorConfig::default() })
            .contains("absent.png")
    );
}
