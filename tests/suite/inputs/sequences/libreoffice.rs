//! A sequence plays the same after a round trip through the real LibreOffice Calc.

use std::process::Command;

use crate::support::{run, run_on, sent};

const ENGLISH: u16 = 1033;

/// Opens each file with `language` for its numbers, and saves it as CSV under `locale`'s settings.
fn through_calc<const N: usize>(locale: &str, language: u16, files: [&str; N]) -> [String; N] {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let settings = format!(
        r#"<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/L10N">
        <prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>{locale}</value></prop></item></oor:items>"#
    );
    std::fs::create_dir(folder.join("user"))
        .and(std::fs::write(
            folder.join("user/registrymodifications.xcu"),
            settings,
        ))
        .unwrap();
    let names: [_; N] = std::array::from_fn(|place| format!("{place}.csv"));
    names
        .iter()
        .zip(files)
        .for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let mut calc = Command::new("soffice");
    calc.current_dir(folder)
        .arg(format!("-env:UserInstallation=file://{}", folder.display()));
    // Commas, quotes, UTF-8, and dates, times and truth values detected as when they are typed.
    calc.arg(format!("--infilter=CSV:44,34,76,1,,{language},false,true"));
    calc.args([
        "--headless",
        "--convert-to",
        "csv:Text - txt - csv (StarCalc):44,34,76",
        "--outdir",
        "saved",
    ]);
    assert!(calc.args(&names).output().unwrap().status.success());
    names.map(|name| std::fs::read_to_string(folder.join("saved").join(name)).unwrap())
}

#[test]
#[ignore = "needs LibreOffice"]
fn exports_replay_the_same_in_english_german_and_japanese() {
    let export = |flags| {
        run(&format!(
            "timeline replug-and-bystander.pcapng --format csv {flags}"
        ))
        .ok()
        .out
    };
    let (long, wide) = (export(""), export("--wide"));
    for (locale, language, truth) in [
        ("en-US", ENGLISH, "TRUE"),
        ("de-DE", 1031, "WAHR"),
        ("de-DE", ENGLISH, "TRUE"),
        ("ja-JP", 1041, "TRUE"),
    ] {
        let typed = format!("time,speed,door_lamp\n0,0,{truth}\n1,5,=1>2\n");
        let [saved_long, saved_wide, saved_typed] =
            through_calc(locale, language, [&long, &wide, &typed]);
        for saved in [saved_long, saved_wide] {
            assert_eq!(
                sent("--device 1.10", &saved),
                sent("--device 1.10", &long),
                "{locale} {language}"
            );
        }
        assert_eq!(
            sent("", &saved_typed),
            sent("", "time,speed,door_lamp\n0,0,on\n1,5,off\n"),
            "{saved_typed}"
        );
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn times_that_calc_has_misread_do_not_pass_in_silence() {
    for (locale, language) in [("en-US", ENGLISH), ("de-DE", 1031), ("ja-JP", 1041)] {
        let [minutes, thousands] = through_calc(
            locale,
            language,
            ["time,speed\n0,0\n1:30,5\n", "time,speed\n0,0\n1.500,5\n"],
        );
        assert!(
            run_on("replay --dry-run", minutes.as_bytes())
                .err
                .contains("a spreadsheet saves a typed 1:30"),
            "{minutes}"
        );
        let played = run_on("replay --dry-run --format csv", thousands.as_bytes());
        assert!(
            played.err.contains("thousands separator") || played.columns("time")[1] == "1.500000",
            "{thousands}"
        );
    }
}
