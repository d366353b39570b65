//! `replay --translate` plays one model's outputs on another.

use super::{CLEAR, listed};
use crate::support::model_file::ModelFile;
use crate::support::{drive, run, run_on, run_with, sample, timeline};
use crate::traffic::Traffic;

#[test]
fn translate_carries_over_the_shared_channels() {
    assert_eq!(
        listed("--translate=type2 --hold", &drive().pcapng(), "data").join(" "),
        "0x0001 0x0002 0x0003 0x0103 0x0100 0x0101 0x0001 0x0100 0x0001 0x0002 0x0100 0x0200"
    );
    assert_eq!(
        listed(
            "--translate shinkansen",
            &sample("mtc-macos.pcapng"),
            "data"
        ),
        ["0x00008000ffffffff", CLEAR]
    );
    run_on("replay --dry-run --translate=ryojohen", &drive().pcapng())
        .ends(2, "has none of the shinkansen's outputs");
}

#[test]
fn the_mascon_pro_takes_settings_sequences_and_translations() {
    let listing = run("send --dry-run --format jsonl eb_lamp=on").ok().json();
    assert_eq!(
        [&listing["endpoint"], &listing["data"]],
        ["0x02", "0x0000000001000000"]
    );
    let show = b"time,door lamp,EB lamp\n0,on,\n2,,on\n";
    assert_eq!(
        listed("--hold", show, "time data"),
        ["0.000000 0x0000000100000000", "2.000000 0x0000000101000000"]
    );
    assert_eq!(
        timeline("", show, "model channel value").last().unwrap(),
        "zuiki-pro eb_lamp on"
    );
    assert_eq!(
        listed(
            "--translate=zuiki-pro --hold",
            &drive().pcapng(),
            "time data"
        ),
        ["0.000000 0x0000000000000000", "0.450000 0x0000000100000000"]
    );
}

#[test]
fn a_motor_that_is_started_with_any_bits_but_zeros_starts_on_the_other_model() {
    let panels = [
        "ff000000ffffffff",
        CLEAR.trim_start_matches("0x"),
        "00020000ffffffff",
    ];
    let traffic = Traffic::new().configure(3, "0ae4:0005");
    let capture = panels
        .into_iter()
        .fold(traffic, |traffic, panel| traffic.panel(3, panel))
        .pcapng();
    assert_eq!(
        listed(
            "--translate=type2 --type2-order status-first",
            &capture,
            "data"
        )[..5],
        ["0x0101", "0x0002", "0x0003", "0x0001", "0x0102"]
    );
    assert!(
        run_on("check", &capture)
            .out
            .contains("rumble_right is switched on, and never off again")
    );
    let info = run_on("info", &capture).ok().out;
    assert!(
        info.contains("rumble_left and rumble_right") && info.contains("rumble_left 1 time, 10 ms"),
        "{info}"
    );
}

#[test]
fn a_motor_with_strengths_starts_and_stops_as_a_switch_does() {
    let source = run("models shinkansen --format toml").out;
    let model = ModelFile::new(source.replace("role = \"motor\"", "role = \"motor\"\nmax = 200"));
    let flags = format!(
        "--model {} --translate=type2 --type2-order status-first",
        model.path.display()
    );
    let show = b"time,rumble_left\n0,90\n1,0\n";
    assert_eq!(
        listed(&flags, show, "data")[..4],
        ["0x0101", "0x0002", "0x0003", "0x0001"]
    );
}

#[test]
fn a_model_file_is_the_same_after_a_space_as_after_an_equals_sign() {
    let source = run("models type2 --format toml").ok().out;
    let folder = tempfile::tempdir().unwrap();
    let words = "replay shinkansen-drive.pcapng --dry-run";
    let expected = run(&format!("{words} --translate=type2")).ok().out;
    for name in ["mine.toml", "MINE.TOML", "mine.toml.txt", "mine"] {
        let path = folder.path().join(name);
        std::fs::write(&path, &source).unwrap();
        let attached = format!("--translate={}", path.display());

        let after_sign = run_with(words, &[attached.as_ref()]);
        let after_space = run_with(&format!("{words} --translate"), &[&path]);

        assert_eq!(after_sign.ok().out, expected, "{name}");
        assert_eq!(after_space.ok().out, expected, "{name}");
    }
}

#[test]
fn an_inputs_path_after_translate_stays_an_input() {
    let translated = run("replay --dry-run --translate ./shinkansen-drive.pcapng");
    let plain = run("replay --dry-run shinkansen-drive.pcapng");
    assert_eq!(translated.ok().out, plain.ok().out);
}
