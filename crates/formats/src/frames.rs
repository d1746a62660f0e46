//! Finding the pictures in a folder of frames.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::FormatError;

/// Where a recording may keep its pictures.
const FOLDERS: [&str; 3] = ["", "frames", "images"];
const EXTENSIONS: [&str; 3] = ["jpg", "jpeg", "png"];

/// The JPEGs and PNGs of a folder in natural order, so that `9.jpg` comes before `10.JPG`. Hidden files and all others
/// are passed over. If it has none, they are those of its folder `frames` or `images`. To find none is an error.
pub fn list_pictures(folder: &Path) -> Result<Vec<PathBuf>, FormatError> {
    let error = |cause: String| FormatError::new(folder.display().to_string(), "", cause);
    fs::read_dir(folder).map_err(|cause| error(format!("{cause}. Give a folder of JPEG or PNG pictures.")))?;
    let mut found = FOLDERS.iter().map(|name| entries(&folder.join(name)).filter(|path| is_picture(path)).collect());
    let mut pictures: Vec<PathBuf> = found
        .find(|pictures: &Vec<_>| !pictures.is_empty())
        .ok_or_else(|| error("it holds no JPEG or PNG pictures. Give the folder that does.".to_owned()))?;
    pictures.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    Ok(pictures)
}

/// A file's name, without its folder.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        && !name_of(path).starts_with('.')
        && !path.is_dir()
}

/// So that `9.jpg` comes before `10.JPG`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    /// A number sorts as a digit would, then by its length without leading zeros, then by its digits.
    fn parts(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|part| {
            let digits = &part[part.iter().take_while(|&&byte| byte == b'0').count()..];
            if part[0].is_ascii_digit() {
                (b'0', digits.len(), digits)
            } else {
                (part[0].to_ascii_lowercase(), 0, &[][..])
            }
        })
    }
    parts(a).cmp(parts(b)).then_with(|| a.cmp(b))
}

/// Finds a picture that was named on another computer: under another folder, in another case, or with no extension.
pub struct PictureFinder<'a> {
    folder: &'a Path,
    by_lowercase_name: HashMap<String, PathBuf>,
}

impl<'a> PictureFinder<'a> {
    pub fn new(folder: &'a Path) -> Self {
        let paths = FOLDERS.iter().flat_map(|name| entries(&folder.join(name)));
        Self { folder, by_lowercase_name: paths.map(|path| (name_of(&path).to_lowercase(), path)).collect() }
    }

    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let name = name.replace('\\', "/");
        // A CSV from elsewhere must not be able to name a file outside the recording.
        let is_inside =
            Path::new(&name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let exact = FOLDERS.iter().map(|folder| self.folder.join(folder).join(&name));
        exact.filter(|_| is_inside).find(|path| path.is_file()).or_else(|| {
            let base = name.rsplit('/').next()?.to_lowercase();
            let extended = EXTENSIONS.map(|extension| format!("{base}.{extension}"));
            [base].iter().chain(&extended).find_map(|name| self.by_lowercase_name.get(name)).cloned()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_are_listed_in_natural_order_and_nothing_else_is() {
        let folder = tempfile::tempdir().unwrap();
        assert!(list_pictures(folder.path()).unwrap_err().cause.contains("no JPEG or PNG"));
        let frames = folder.path().join("frames");
        fs::create_dir_all(frames.join("folder.jpg")).unwrap();
        let pictures = ["2.png", "009.jpeg", "10.JPG", "99999999999999999999999.jpg", "a2.jpg", "A10.Png", "é.jpg"];
        for name in pictures.iter().rev().chain(&["._2.png", "Thumbs.db", "nav.csv", "jpg"]) {
            fs::write(frames.join(name), "").unwrap();
        }
        for given in [folder.path(), &frames] {
            assert_eq!(list_pictures(given).unwrap().iter().map(|path| name_of(path)).collect::<Vec<_>>(), pictures);
        }
    }
}
