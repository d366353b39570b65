//! `wireshark` writes the plug-in to a file or installs it, and Wireshark loads it.

use std::fs;
use std::process::Command;

use super::tshark::Tshark;
use crate::support::{Run, command, drive, file, finish, run, run_with};

const FOLDER: &str = if cfg!(windows) {
    "Wireshark/plugins"
} else {
    ".local/lib/wireshark/plugins"
};

fn install(tshark: &Tshark) -> Run {
    finish(tshark.at_home(&mut command("wireshark --install")), &[])
}

#[test]
fn installing_replaces_only_its_own_file() {
    let (tshark, plugin) = (Tshark::without_plugin(), run("wireshark").ok().out);
    let folder = tshark.home.path().join(FOLDER);
    let path = folder.join("denshark.lua");
    let said = install(&tshark).ok().out;
    assert_eq!(
        said.lines()
            .next()
            .and_then(|line| line.strip_prefix("Installed "))
            .map(Into::into),
        Some(path.clone())
    );

    fs::write(
        &path,
        "-- The denshark plug-in for Wireshark, written by denshark 0.0.1.\n",
    )
    .unwrap();
    assert!(install(&tshark).ok().out.starts_with("Updated "));
    assert_eq!(fs::read_to_string(&path).unwrap(), plugin);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);

    fs::write(&path, "-- My own dissector").unwrap();
    install(&tshark).ends(2, "is not a plug-in that denshark wrote; move it away");
    assert_eq!(fs::read_to_string(&path).unwrap(), "-- My own dissector");
}

#[test]
fn a_named_file_gets_the_plug_in_unless_it_would_be_lost() {
    let model = run("models type2 --format toml").ok().out;
    let (empty, capture, model) = (file(b""), file(&drive().pcapng()), file(model.as_bytes()));
    run_with("wireshark -o", &[empty.path()]).ok();
    assert_eq!(
        fs::read_to_string(empty.path()).unwrap(),
        run("wireshark").out
    );
    run_with("wireshark -o", &[capture.path()]).ends(2, "is a capture");
    run_with(
        "wireshark --model",
        &[model.path(), "-o".as_ref(), model.path()],
    )
    .ends(2, "is the input");
    run_with(
        "wireshark --model",
        &[model.path(), "--model".as_ref(), model.path()],
    )
    .ends(2, "both define the model type2");
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_loads_it_beside_an_old_configuration_folder() {
    let tshark = Tshark::without_plugin();
    fs::create_dir_all(tshark.home.path().join(".wireshark/plugins")).unwrap();
    install(&tshark).ok();
    assert!(
        tshark
            .run(&drive().pcapng(), "", &[])
            .out
            .contains("brake B7, power N")
    );
}

#[test]
#[ignore = "needs tshark"]
fn a_second_copy_says_so_and_does_no_harm() {
    let copy = file(run("wireshark").ok().out.as_bytes());
    let run = Tshark::new().run(
        &drive().pcapng(),
        "-X",
        &[&format!("lua_script:{}", copy.path().display())],
    );
    assert!(
        run.out.contains("brake B7, power N") && run.err.contains("loaded twice"),
        "{run:#?}"
    );
}

#[test]
#[ignore = "needs lua5.2 and lua5.4"]
fn both_of_wiresharks_luas_compile_it() {
    let plugin = run("wireshark").ok().out;
    for compiler in ["luac5.2", "luac5.4"] {
        finish(Command::new(compiler).args(["-p", "-"]), plugin.as_bytes()).ok();
    }
}
