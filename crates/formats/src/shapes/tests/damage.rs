//! Files that are damaged, or made to do harm.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

#[test]
fn bombs_deep_nesting_and_entities_are_refused_by_their_limits() {
    let bomb = zipped(&[("doc.kml", &vec![b' '; MAX_BYTES + 1])]);
    let (honest, lie) = ((MAX_BYTES as u32 + 1).to_le_bytes(), 10_u32.to_le_bytes());
    let mut liar = bomb.clone();
    (0..bomb.len()).filter(|&at| bomb[at..].starts_with(&honest)).for_each(|at| liar[at..at + 4].copy_from_slice(&lie));
    assert!(refusal("a.kmz", &bomb).contains("limit of 64 MB") && refusal("a.kmz", &liar).contains("unpack"));
    assert!(refusal("a.zip", zipped(&[("inner.zip", &bomb)])).contains("unpack any archive inside it"));
    assert!(refusal("a.zip", zipped(&[("inner.kml", &bomb)])).contains("unpack it first"));
    assert!(refusal("a.kml", format!("<kml>{}", "<Folder>".repeat(100_000))).contains("limit of 128 levels"));
    assert!(refusal("a.plan", "{\"a\":".repeat(100_000)).contains("recursion limit"));
    let entities = "<!DOCTYPE kml [<!ENTITY a 'ha'><!ENTITY b '&a;&a;&a;'>]><kml><name>&b;</name></kml>";
    assert!(refusal("a.kml", entities).contains("declares XML entities"));
    let many = format!(
        "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>",
        "1,1 ".repeat(MAX_POINTS + 1)
    );
    assert!(refusal("a.kml", many).contains("limit of 1000000 points"));
}

/// The names and bytes of files that are read together.
type Files = Vec<(String, Vec<u8>)>;

static SOUND: LazyLock<Vec<Files>> = LazyLock::new(|| {
    let of_format =
        |format: ShapeFormat| vec![(format!("a.{}", format.extension()), written(&everything(), format).text.into())];
    let outline = shp(&[&[[5e5, 4e5], [5e5, 5e5], [6e5, 5e5]], &[[5.1e5, 4.8e5], [5.2e5, 4.9e5], [5.1e5, 4.9e5]]]);
    let mut table = [[3, 0, 0, 0, 1, 0, 0, 0, 65, 0, 4, 0].as_slice(), &[0; 20], b"NAME", &[0; 28], b"\r Bay"].concat();
    (table[43], table[48]) = (b'C', 3);
    let shapefile =
        [("a.shp", outline.as_slice()), ("a.dbf", &table), ("a.prj", grids::cases().next().unwrap().1.as_bytes())];
    assert_eq!(read("a.zip", &zipped(&shapefile)).unwrap().shapes[0].name, "Bay");
    let others = [
        shapefile.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect(),
        vec![("a.zip".to_owned(), zipped(&shapefile))],
        vec![("a.poly".to_owned(), b"#saved by Mission Planner\n1.5 2\n1.5 3\n2 3\n".to_vec())],
    ];
    ShapeFormat::ALL.into_iter().map(of_format).chain(others).collect()
});

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_shapes_that_can_be_written_or_an_error_that_names_it(
        which: Index,
        changes in prop::collection::vec((any::<Index>(), any::<Index>(), prop_oneof![any::<u8>(), b'+'..=b'9']), 1..4),
        cut in prop::option::weighted(0.2, any::<Index>()),
    ) {
        let mut files = which.get(&SOUND).clone();
        for (file, at, byte) in changes {
            *at.get_mut(&mut file.get_mut(&mut files).1) = byte;
        }
        let length = files[0].1.len();
        files[0].1.truncate(cut.map_or(length, |cut| cut.index(length)));
        match read_files(&files.iter().map(|(name, bytes)| InputFile { name, bytes }).collect::<Vec<_>>()) {
            Ok(set) => {
                prop_assert!(set.shapes.iter().flat_map(NamedShape::points).all(|it| it.position().is_on_earth()));
                prop_assert_eq!(read_back(&set, ShapeFormat::Kml).shapes.is_empty(), false);
                for format in ShapeFormat::ALL {
                    prop_assert!(write(&set, format, 3).map_or(true, |written| !written.text.is_empty()));
                }
            }
            Err(error) => prop_assert!(error.file.contains("a."), "{}", error),
        }
    }
}
