//! From a datum to WGS 84.

use super::wkt::Node;

/// ESRI's and OGC's names, EPSG's Helmert shift for the whole of the datum's area (rotations as position vectors), and
/// about how far out that leaves a position, in metres.
const SHIFTS: [(&[&str], &str, u32); 23] = [
    (&["osgb1936", "ordnancesurveyofgreatbritain1936"], "446.448,-125.157,542.06,0.15,0.247,0.842,-20.489", 2),
    (&["amersfoort"], "565.4171,50.3319,465.5524,-0.398957,0.343988,-1.877402,4.0725", 1),
    (&["ch1903"], "674.374,15.056,405.346", 2),
    (&["european1950", "europeandatum1950"], "-87,-98,-121", 10),
    (&["northamerican1927", "northamericandatum1927"], "-8,160,176", 30),
    (&["deutscheshauptdreiecksnetz"], "598.1,73.7,418.2,0.202,0.045,-2.455,6.7", 3),
    (&["ntf", "ntfparis", "nouvelletriangulationfrancaise", "nouvelletriangulationfrancaiseparis"], "-168,-60,320", 2),
    (&["tm65", "tm75", "geodeticdatumof1965"], "482.5,-130.6,564.6,-1.042,-0.214,-0.631,8.15", 1),
    (&["newzealand1949", "newzealandgeodeticdatum1949"], "59.47,-5.04,187.44,0.47,-0.1,1.024,-4.5993", 4),
    (&["australian1966", "australiangeodeticdatum1966"], "-117.808,-51.536,137.784,0.303,0.446,0.234,-0.29", 3),
    (&["australian1984", "australiangeodeticdatum1984"], "-117.763,-51.51,139.061,0.292,0.443,0.277,-0.191", 3),
    (&["tokyo"], "-146.414,507.337,680.507", 9),
    (&["pulkovo1942"], "25,-141,-78.5,0,0.35,0.736,0", 5),
    (&["belge1972", "reseaunationalbelge1972"], "-106.8686,52.2978,-103.7239,0.3366,-0.457,1.8422,-1.2747", 1),
    (&["montemario"], "-104.1,-49.1,-9.9,0.971,-2.917,0.714,-11.68", 4),
    (&["mgi", "militargeographischeinstitut"], "577.326,90.129,463.919,5.137,1.474,5.297,2.4232", 2),
    (&["ggrs1987", "greekgeodeticreferencesystem1987"], "-199.87,74.79,246.62", 1),
    (&["israel", "israel1993"], "-48,55,52", 10),
    (&["wgs1972", "worldgeodeticsystem1972"], "0,0,4.5,0,0,0.554,0.219", 2),
    (&["southamerican1969", "southamericandatum1969"], "-57,1,-41", 19),
    (&["rt1990", "riketskoordinatsystem1990"], "414.1,41.3,603.1,-0.855,2.141,-7.023,0", 1),
    (&["kkj", "kartastokoordinaattijarjestelma1966"], "-96.062,-82.428,-121.753,4.801,0.345,-1.376,1.496", 1),
    (&["cape"], "-136,-108,-292", 9),
];

/// On the ellipsoid of WGS 84, but from 6 to 225 m away from it.
const OFF_CENTRE: [&str; 5] = ["vietnam2000", "kuwaitutility", "ngn", "nationalgeodeticnetwork", "ig05"];

/// The PROJ parameters of a datum, and what the user should know of them.
pub fn parameters(datum: &Node) -> Result<(String, Option<String>), String> {
    let Some(&[major_m, flattening, ..]) = datum.child("SPHEROID").map(|it| it.numbers.as_slice()) else {
        return Err("its datum has no SPHEROID".into());
    };
    let is_sphere = flattening == 0.0;
    let figure = if is_sphere { format!("+R={major_m}") } else { format!("+a={major_m} +rf={flattening}") };
    let (key, name) = (datum.key(), datum.name.trim_start_matches("D_").replace('_', " "));
    let key = if datum.name.starts_with("D_") { &key[1..] } else { &key };
    let stated = datum.child("TOWGS84").map(|it| &it.numbers).filter(|shift| shift.iter().any(|&part| part != 0.0));
    if let Some(shift) = stated {
        let shift: Vec<String> = shift.iter().map(f64::to_string).collect();
        return Ok((format!("{figure} +towgs84={}", shift.join(",")), None));
    }
    if let Some((_, shift, error_m)) = SHIFTS.iter().find(|(keys, ..)| keys.contains(&key)) {
        let elsewhere = match key.starts_with("northamerican") {
            true => ", or 200 m far from the contiguous United States",
            false => ", or 100 m at the edges of the region that used it",
        };
        let note = format!(
            "Positions were moved from the datum {name} to WGS 84, and may be out by about {error_m} m{elsewhere}."
        );
        return Ok((format!("{figure} +towgs84={shift}"), Some(note)));
    }
    // Nearly every datum on GRS 80 is centred on the earth, as WGS 84 is. With no shift given, none is made.
    let is_grs80 = (major_m - 6_378_137.0).abs() < 0.01 && (flattening - 298.257).abs() < 0.001;
    if is_sphere || is_grs80 && !OFF_CENTRE.iter().any(|name| key.starts_with(name)) {
        let is_wgs84 = key.contains("wgs") || key.contains("worldgeodetic");
        let note = format!("The datum {name} is taken as WGS 84. Most modern datums lie within 2 m of it.");
        return Ok((figure, (!is_wgs84).then_some(note)));
    }
    Err(format!("the shift from the datum {name} to WGS 84 is not known, and may be hundreds of metres"))
}
