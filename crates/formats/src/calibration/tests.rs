use super::*;

const OPENCV_YAML: &str = "%YAML:1.0
---
calibration_time: \"Mon 10:15:00\"
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.0e+02, 0., 3.2e+02, 0.,
       510., 240., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -2.5e-01, 0.1, 0., 0., 0. ]
";
const OTHERS: [&str; 6] = [
    "<?xml version=\"1.0\"?>\n<opencv_storage><!-- a note -->\n<image_Width>640</image_Width><image_Height>480</image_Height>
     <Camera_Matrix\n type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols><dt>d</dt><data>\n500. 0. 320. 0. 510. 240.
     0. 0. 1.</data></Camera_Matrix><distCoeffs><rows>5</rows><data>-0.25 0.1 0 0 0</data></distCoeffs></opencv_storage>",
    r#"{"mtx":[[500,0,320],[0,510,240],[0,0,1]],"dist":[[-0.25,0.1,0,0,0]],"image_size":[640,480]}"#,
    r#"{"camera_matrix": {"cols": 3, "data": [500, 0, 320, 0, 510, 240, 0, 0, 1], "dt": "d", "rows": 3}, "image_width" : 640,
        "image_height": 480, "dist_coeffs": {"type_id": "opencv-matrix", "data": [-0.25, 0.1, 0, 0, 0]}}"#,
    "# oST version 5.0 parameters\n[image]\nwidth\n640\n\nheight\n480\n[narrow_stereo]\ncamera matrix\n500 0 320\n0 510 240
     0 0 1\n\ndistortion\n-0.25 0.1 0 0 0\n\nrectification\n1 0 0\n0 1 0\n0 0 1",
    "height: 480\nwidth: 640\ndistortion_model: plumb_bob\nd:\n- -0.25\n- 0.1\n- 0.0\n- 0.0\n- 0.0
k: [500, 0, 320, 0, 510, 240, 0, 0, 1] # row by row\nroi:\n  height: 0\n  width: 0\n---",
    "cam0:\n  camera_model: pinhole\n  intrinsics: [500, 510, 320, 240]\n  distortion_model: radtan
  distortion_coeffs: [-0.25, 0.1, 0, 0, 0]\n  resolution: [640, 480]",
];

#[test]
fn every_dialect_gives_the_same_lens() {
    let (focal_px, centre_px, distortion) = ([500.0, 510.0], [320.0, 240.0], vec![-0.25, 0.1, 0.0, 0.0, 0.0]);
    let lens = Lens { width_px: 640, height_px: 480, focal_px, centre_px, distortion, fisheye: false };
    for text in OTHERS.into_iter().chain([OPENCV_YAML]) {
        for ending in ["\n", "\r\n", "\r"] {
            assert_eq!(read("a", text.replace('\n', ending).as_bytes()), Ok(lens.clone()), "{text}");
        }
    }
    for mark in ["fisheye_model: 1", "distortion_model: \"equidistant\""] {
        let fisheye = read("a", format!("{OPENCV_YAML}{mark}").as_bytes()).unwrap();
        assert!(fisheye.fisheye && fisheye.distortion.len() == 4);
    }
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    for (right, wrong, expected) in [
        ("510.", "5l0", "a.yml, line 6: \"5l0\" is not a number"),
        ("510.", ".nan", "line 6: \".nan\" is not a number"),
        ("510.", "0", "line 6: the focal length"),
        ("510.", "510,5", "line 6: the camera matrix must be"),
        ("640", "64", "line 6: the centre"),
        ("640", "-640", "line 4: the width"),
        ("image_height", "tall", "Add image_width and image_height"),
        ("0.1, 0., 0., 0.", "0.1", "line 12: there are 2"),
        ("0.1, 0., 0., 0.", "0.1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0", "line 12: only the first 8"),
        ("---", "distortion_model: fov", "line 2: the model fov"),
        ("---", "K: [1, 0, 1, 0, 1, 1, 0, 0, 1]", "line 6: here is a second camera"),
        ("camera_matrix", "other", "it has no camera_matrix"),
    ] {
        let error = read("a.yml", OPENCV_YAML.replace(right, wrong).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
