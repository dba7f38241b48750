//! The model files that the arguments name.

use std::fs;
use std::path::{Path, PathBuf};

use bihull_model::Format;

/// Each path, or for a folder the model files below it in order of name.
pub(super) fn find(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    paths.iter().for_each(|path| add(path, &mut files));
    files
}

fn add(path: &Path, files: &mut Vec<PathBuf>) {
    // A folder that cannot be listed stays in, so that reading it reports the cause.
    let Ok(entries) = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) else {
        return files.push(path.to_owned());
    };
    let mut paths: Vec<PathBuf> = entries.iter().map(fs::DirEntry::path).collect();
    paths.sort();
    for path in paths {
        // A link to a folder could lead in a circle.
        let is_wanted = if path.is_dir() { !path.is_symlink() } else { Format::from_path(&path).is_some() };
        if is_wanted {
            add(&path, files);
        }
    }
}
