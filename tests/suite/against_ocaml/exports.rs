//! The values that programs can name, read from the text of the library.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The names in each module, submodule and functor, by paths such as `Map.Make`.
pub fn exports(library: &Path) -> BTreeMap<String, Vec<String>> {
    let mut exports = BTreeMap::<_, Vec<_>>::new();
    for file in fs::read_dir(library).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_name().unwrap().to_str().unwrap();
        let Some(stem) = name.strip_suffix(".ml") else { continue };
        let mut path = vec![stem[..1].to_uppercase() + &stem[1..]];
        for line in fs::read_to_string(&file).unwrap().lines() {
            let item = line.trim_start();
            let depth = (line.len() - item.len()) / 2 + 1;
            if item == "end" && depth < path.len() {
                path.pop();
            } else if item.starts_with("module ") && item.ends_with("= struct") {
                path.push(item.split(' ').nth(1).unwrap().to_owned());
            } else if let Some(name) = defined(item).filter(|_| depth == path.len()) {
                exports.entry(path.join(".")).or_default().push(name.to_owned());
            }
        }
    }
    exports
}

/// The name that an item defines, unless it is hidden. An operator keeps its parentheses.
fn defined(item: &str) -> Option<&str> {
    let mut keywords = ["let rec ", "let ", "external "].into_iter();
    let rest = keywords.find_map(|keyword| item.strip_prefix(keyword))?;
    let end = if rest.starts_with('(') { rest.find(')')? + 1 } else { rest.find(' ')? };
    Some(&rest[..end]).filter(|name| !name.starts_with('_'))
}
