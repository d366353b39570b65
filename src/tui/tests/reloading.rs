//! What a saved file does to the browser.

use std::sync::Arc;
use std::time::Duration;

use insta::assert_snapshot;

use super::{Browser, DRIVE, drive_with_edited_model, feed, lamp_test, opened, sample};
use crate::identify::Selection;
use crate::replay::Script;
use crate::scan::Scan;
use crate::text::Remark;
use crate::time::Time;
use crate::timeline::Filter;
use crate::tui::app::{App, Colours, Effect, Load};
use crate::tui::files::{AttachedShow, Revision};
use crate::tui::loader::load;
use crate::tui::store::Batch;

const SWEEP: &str = "shinkansen-sweep.pcapng";

impl Browser {
    pub(super) fn reload(&mut self, feed: Scan) {
        let revision = Revision::timeline(feed, Arc::default());
        self.app.reload(revision.map_err(|error| error.to_string()));
    }
}

#[test]
fn a_reload_keeps_the_cursor_zoom_mark_and_lanes() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    let before = browser.after("g30\nm++jxjjLc");
    browser.reload(sample(DRIVE));
    assert!(browser.after("").ends_with(" Reloaded.\n"));
    browser.app.tick(browser.app.next_change_in().unwrap());
    assert_eq!(browser.after(""), before);
    assert_eq!(browser.app.next_change_in(), None);
}

#[test]
fn a_window_that_showed_everything_grows_and_shrinks_with_the_file() {
    let mut browser = Browser::open(SWEEP, 80, 24);
    browser.reload(sample(DRIVE));
    assert!(browser.after("g50\nm").contains(" all 1:02"));
    browser.press("++");
    browser.reload(sample(SWEEP));
    let (app, end) = (&browser.app, browser.app.store.end);
    assert!(end < Time::from_millis(50_000));
    assert_eq!(
        (app.cursor, app.mark, app.viewport.end()),
        (end, Some(end), end)
    );
}

#[test]
fn an_edited_model_of_the_same_name_takes_effect_and_is_disclosed_again() {
    let mut browser = Browser::of(drive_with_edited_model(&[]), DRIVE, (140, 40));
    assert!(browser.after("/brake=B4\nmLr").contains("mine.toml sends"));
    browser.reload(drive_with_edited_model(&[]));
    assert!(matches!(browser.press("r"), Some(Effect::Replay(_))));
    browser.app.replay_ended(Ok(String::new()));

    browser.reload(drive_with_edited_model(&[
        ("\"B4\"", "\"strong\""),
        ("40 09 0301", "40 09 0302"),
    ]));
    assert!(browser.after("/brake=strong\n").contains("match"));
    browser.reload(drive_with_edited_model(&[("\"B4\"", "\"strong\"")]));
    assert!(browser.after("r").contains("mine.toml sends"));
}

#[test]
fn another_model_with_fewer_channels_can_replace_the_one_on_screen() {
    for keys in ["jjjjjjjjjjjjjjjj", "Rajjjjjjjjjjjjjjj", "\t"] {
        let mut browser = Browser::open("replug-and-bystander.pcapng", 140, 40);
        browser.press(keys);
        browser.reload(sample("mtc-macos.pcapng"));
        assert!(browser.after("w.").contains("INPUTS"));
    }
}

#[test]
fn a_mistake_stays_over_the_last_good_version_until_it_is_put_right() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    let lines: String = (3..9)
        .map(|line| format!("\n  line {line}: 'fast' is no value of speed"))
        .collect();
    browser
        .app
        .reload(Err(format!("show.csv: 6 mistakes{lines}")));
    browser.app.tick(Duration::from_secs(60));
    assert_snapshot!("mistake", browser.after("g41.2\n"));
    assert!(browser.after("W").contains("line 8: 'fast'"));
    browser.reload(sample(DRIVE));
    assert!(!browser.after("").contains("line 3"));
}

#[test]
fn a_version_that_cannot_be_read_or_has_no_controller_is_a_mistake() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    let end = browser.app.store.end;
    browser.reload(sample("unknown-product.pcapng"));
    assert!(
        browser
            .app
            .mistake
            .as_ref()
            .is_some_and(|mistake| mistake.contains("has no known controller"))
    );
    let only_header = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&only_header, "time,setup,data\n").unwrap();
    browser.reload(feed(only_header.path(), Selection::default()));
    assert!(
        browser
            .app
            .mistake
            .as_ref()
            .is_some_and(|mistake| mistake.contains("has a header but no packets"))
    );
    assert_eq!(browser.app.store.end, end);
}

#[test]
fn nothing_reloads_under_a_replay() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    let end = browser.app.store.end;
    assert!(matches!(
        browser.press("g10\nmg12\nr"),
        Some(Effect::Replay(_))
    ));
    browser.reload(sample(SWEEP));
    browser.app.reload(Err("a later mistake".to_owned()));
    assert!(browser.after("").contains("reloads when the replay ends"));
    assert_eq!((browser.app.store.end, &browser.app.mistake), (end, &None));
    browser.app.replay_ended(Ok("Sent 20 outputs.".to_owned()));
    let screen = browser.after("");
    assert!(
        browser.app.store.end < end
            && screen.contains("a later mistake")
            && screen.contains("Sent 20")
    );
}

#[test]
fn on_an_attached_controller_r_plays_the_show_as_last_saved() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.app.load = Load::Live;
    browser.app.show = Some(lamp_test("shinkansen"));
    // The lamp test's outputs are a second apart.
    let whole = lamp_test("shinkansen").script;
    browser.app.reload(Ok(Revision::Show(AttachedShow {
        file: None,
        script: Script::new(whole.model, whole.order, whole.outputs().slice(0..3)),
        remarks: vec![Remark::warning("ignored a column")],
    })));
    assert!(browser.after("").contains("1 warning (W)"));
    assert!(
        matches!(browser.press("r"), Some(Effect::Replay(plan)) if plan.length() == Time::from_millis(2000))
    );
}

#[test]
fn a_warning_shows_at_once_in_place_of_reloaded() {
    let (sound, misspelt) = (
        "time,speed\n0,40\n5,\n",
        "time,speed,door_lmap\n0,40,on\n5,,\n",
    );
    assert!(
        Browser::of_show(misspelt, (80, 24))
            .after("")
            .contains("'door_lmap' is no channel")
    );
    let mut browser = Browser::of_show(sound, (80, 24));
    browser.reload(opened(misspelt, None));
    browser.app.tick(Duration::from_secs(60));
    assert_snapshot!("warning_after_a_reload", browser.after(""));
    browser.reload(opened(sound, None));
    assert!(browser.after("").ends_with(" Reloaded.\n"));
}

#[test]
fn the_preview_of_a_doubtful_show_warns_as_replay_does() {
    let screen = Browser::of_show("time,rumble_left\n0,on\n5,\n", (80, 24)).after("");
    assert!(
        screen.contains("rumble_left is never switched off"),
        "{screen}"
    );
}

#[test]
fn the_advice_to_plug_it_in_again_goes_once_a_controller_is_back() {
    let mut app = App::new(
        "the attached controller".to_owned(),
        None,
        Filter::default(),
        Colours::On,
    );
    app.show = Some(lamp_test("type2"));
    let mut browser = Browser {
        app,
        size: (80, 24),
    };
    load(&mut sample("replug-and-bystander.pcapng"), |mut batch| {
        if !browser.app.is_ready() && !batch.arrivals.is_empty() {
            let arrivals = batch.arrivals.drain(..1).collect();
            browser.app.receive(Batch {
                arrivals,
                remarks: Vec::new(),
                ..batch
            });
            browser.app.replay_ended(Err(
                "the controller was unplugged; plug it in again".to_owned()
            ));
            assert!(browser.after("").contains("plug it in again"));
        }
        browser.app.receive(batch);
        true
    });
    assert_snapshot!("plugged_in_again", browser.after(""));
}
