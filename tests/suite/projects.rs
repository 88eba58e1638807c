//! Programs of several files: where modules are found, and how errors and steps name them.

use crate::common::Folder;

fn project() -> Folder {
    Folder::new()
        .with("src/main.ml", "let main () = if Coin.toss () then log \"heads\"")
        .with("lib/coin.ml", "let toss () =\n  flip Bias.p")
        .with("lib/Bias.ml", "let p = 0.25")
        .with("lib/unused.ml", "not OCaml at all (")
        .with("other/coin.ml", "let toss () = flip 0.5")
        .with("model/io.ml", "let log = emit")
        .with(
            "a.task.yaml",
            "{program: src/main.ml, include: [lib, other], stubs: model/io.ml, regex: heads}",
        )
}

#[test]
fn a_module_comes_from_the_first_folder_that_has_it() {
    let folder = project();
    folder.check("a.task.yaml", &[]).assert_exactly("1/4");
    folder.check("a.task.yaml", &["--include", "other", "--include", "lib"]).assert_exactly("1/2");
    folder.with("src/bias.ml", "let p = 0.125").check("a.task.yaml", &[]).assert_exactly("1/8");
}

#[test]
fn a_flag_replaces_a_path_that_is_not_there() {
    let folder = project()
        .with("b.yaml", "{program: src/main.ml, include: gone, stubs: gone.ml, regex: heads}");
    folder.check("b.yaml", &["--include", "lib", "--stubs", "model/io.ml"]).assert_exactly("1/4");
}

#[test]
fn a_wrong_path_is_refused() {
    for (key, path, message) in [
        ("include", "gone", "cannot read the folder `gone`: no such file"),
        ("include", "lib/coin.ml", "is a file, but `include` takes folders"),
        ("stubs", "gone.ml", "cannot read `gone.ml`"),
        ("stubs", "lib", "is a folder, but `stubs` takes a file"),
        ("stubs", "src/main.ml", "cannot be its own stubs"),
    ] {
        let folder = project().with("b.yaml", format!("program: src/main.ml\n{key}: {path}"));
        folder.check("b.yaml", &[]).assert_refused(message).assert_refused("b.yaml:2:");
        folder.check("src/main.ml", &[&format!("--{key}"), path]).assert_refused(message);
    }
}

#[test]
fn a_witness_names_other_files_and_replays_with_them() {
    let flags =
        ["--include", "lib", "--stubs", "model/io.ml", "--regex", "heads", "--query", "exists"];
    let output = project().run(&[&["check", "src/main.ml", "--explain"], &flags[..]].concat());
    for part in ["lib/coin.ml:2: flip Bias.p", "--stubs model/io.ml --include lib"] {
        assert!(output.stdout.contains(part), "{}{}", output.stdout, output.stderr);
    }
}

#[test]
fn the_errors_of_all_files_come_at_once() {
    let folder = Folder::new()
        .with("main.ml", "let a = object end\nlet b = 1 + true\nlet c = ]\nlet d = Store.size + a")
        .with("store.ml", "let size = 1L")
        .with("store.mli", "val size : int\ntype t = ..");
    let output = folder.check("main.ml", &[]);
    for place in ["main.ml:1:", "main.ml:2:", "main.ml:3:", "store.ml:1:", "store.mli:2:"] {
        output.assert_refused(place);
    }
}

#[test]
fn a_file_with_the_name_of_a_used_library_module_gets_a_warning() {
    let folder = Folder::new()
        .with("main.ml", "let main () = assume (List.length [] = List.length [])")
        .with("list.ml", "let length _ = 1")
        .with("queue.ml", "");
    let warnings = &folder.check("main.ml", &[]).json()["warnings"];
    assert_eq!(*warnings, serde_json::json!(["`List` is the library's module, not `list.ml`"]));
}

#[test]
fn a_missing_module_suggests_a_file() {
    let folder = Folder::new().with("main.ml", "let x = Stroe.x").with("store.ml", "let x = 1");
    folder.check("main.ml", &[]).assert_refused("did you mean `Store`?");
}
