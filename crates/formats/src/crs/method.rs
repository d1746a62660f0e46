//! The projection of a `PROJCS`, as PROJ parameters.

use super::wkt::Node;

/// `degree` and `metre` are the sizes of the file's units. `meridian_deg` is its prime meridian.
/// Also gives whether the axes run west and south.
pub fn parameters(system: &Node, degree: f64, metre: f64, meridian_deg: f64) -> Result<(String, bool), String> {
    let method = system.child("PROJECTION").ok_or("it names no PROJECTION")?;
    let given = |keys: &[&str]| {
        let parameters = system.children.iter().filter(|child| child.keyword == "PARAMETER");
        parameters.filter(|it| keys.contains(&it.key().as_str())).find_map(|it| it.numbers.first().copied())
    };
    let angle = |keys: &[&str]| given(keys).map(|angle| angle * degree);
    let lat_0 = angle(&["latitudeoforigin", "latitudeofcenter"]).unwrap_or(0.0);
    let lon_0 = angle(&["centralmeridian", "longitudeofcenter", "longitudeoforigin"]).unwrap_or(0.0) + meridian_deg;
    let (lat_1, lat_2) = (angle(&["standardparallel1"]), angle(&["standardparallel2"]));
    let [x_0, y_0] = ["falseeasting", "falsenorthing"].map(|key| given(&[key]).unwrap_or(0.0) * metre);
    let scale = given(&["scalefactor"]).unwrap_or(1.0);
    let cone = format!("+lat_0={lat_0} +lat_1={} +lat_2={}", lat_1.unwrap_or(lat_0), lat_2.or(lat_1).unwrap_or(lat_0));
    let true_scale = lat_1.map(|lat| format!("+lat_ts={lat}")).unwrap_or_default();
    let key = method.key();
    let own = match key.as_str() {
        "transversemercator" | "gausskruger" | "transversemercatorsouthorientated" => format!("etmerc +lat_0={lat_0}"),
        "lambertconformalconic" | "lambertconformalconic1sp" | "lambertconformalconic2sp" => format!("lcc {cone}"),
        "albers" | "albersconicequalarea" => format!("aea {cone}"),
        "equidistantconic" => format!("eqdc {cone}"),
        "mercator" | "mercator1sp" | "mercator2sp" => format!("merc {true_scale}"),
        "doublestereographic" | "obliquestereographic" => format!("sterea +lat_0={lat_0}"),
        "stereographic" => format!("stere +lat_0={lat_0}"),
        "polarstereographic" | "polarstereographicvarianta" | "stereographicnorthpole" | "stereographicsouthpole" => {
            let lat_ts = lat_1.unwrap_or(lat_0);
            format!("stere +lat_0={} +lat_ts={lat_ts}", 90f64.copysign(lat_ts))
        }
        "lambertazimuthalequalarea" => format!("laea +lat_0={lat_0}"),
        "azimuthalequidistant" => format!("aeqd +lat_0={lat_0}"),
        "cassini" | "cassinisoldner" => format!("cass +lat_0={lat_0}"),
        "polyconic" => format!("poly +lat_0={lat_0}"),
        _ if key.starts_with("hotineobliquemercator") && !key.contains("twopoint")
            || key.starts_with("rectifiedskew") =>
        {
            let azimuth = angle(&["azimuth"]).unwrap_or(0.0);
            let turn = angle(&["rectifiedgridangle", "xyplanerotation"]).unwrap_or(azimuth);
            match key.ends_with("center") {
                true if azimuth == 90.0 && turn == 90.0 => format!("somerc +lat_0={lat_0}"),
                is_centred => {
                    let origin = if is_centred { "" } else { "+no_uoff" };
                    format!("omerc +lat_0={lat_0} +lonc={lon_0} +alpha={azimuth} +gamma={turn} {origin}")
                }
            }
        }
        _ => return Err(format!("the projection {} is not one that Leadline knows", method.name.replace('_', " "))),
    };
    // ESRI turns the axes about with a negative scale.
    let is_turned = scale < 0.0 || key.ends_with("southorientated");
    let [x_0, y_0] = [x_0, y_0].map(|metres| if is_turned { -metres } else { metres });
    Ok((format!("+proj={own} +lon_0={lon_0} +k_0={} +x_0={x_0} +y_0={y_0}", scale.abs()), is_turned))
}
