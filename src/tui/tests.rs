//! The browser, driven by keys and the mouse against a screen in memory.

use std::path::Path;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;

use super::app::{App, Effect, Load, Motion};
use super::draw::draw;
use super::loader::load;
use crate::capture::Source;
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::{Model, Origin, PairOrder};
use crate::replay::{lamp_show, write_sequence};
use crate::time::Time;
use crate::timeline::Filter;

const DRIVE: &str = "shinkansen-drive.pcapng";

struct Browser {
    app: App,
    size: (u16, u16),
}

impl Browser {
    fn open(name: &str, width: u16, height: u16) -> Self {
        Self::of(
            Source::path(&Path::new("captures").join(name)).unwrap(),
            name,
            Selection::default(),
            (width, height),
        )
    }

    fn of(source: Source, name: &str, selection: Selection, size: (u16, u16)) -> Self {
        let mut app = App::new(name.to_owned(), source.size(), Filter::default(), true);
        let mut reader = EventReader::new(vec![source], selection, ReadOptions::STATUSES);
        let (completion, _) = load(&mut reader, |batch| {
            app.receive(&batch);
            true
        });
        app.complete(completion);
        let mut browser = Self { app, size };
        browser.buffer();
        browser
    }

    /// Returns the last key's effect.
    fn press(&mut self, keys: &str) -> Option<Effect> {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\t' => KeyCode::Tab,
            '\x1b' => KeyCode::Esc,
            key => KeyCode::Char(key),
        };
        keys.chars().fold(None, |_, key| self.app.press(KeyEvent::from(code(key))))
    }

    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.app.point(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE });
    }

    fn buffer(&mut self) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| draw(&mut self.app, frame)).unwrap().buffer.clone()
    }

    fn after(&mut self, keys: &str) -> String {
        self.press(keys);
        let buffer = self.buffer();
        let rows = buffer
            .content
            .chunks(self.size.0.into())
            .map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>());
        rows.map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    fn frame_after(&mut self, keys: &str) -> u64 {
        self.press(keys);
        self.app.current().entries[self.app.entry.unwrap()].stamp.frame.0
    }
}

#[test]
fn the_three_main_models_at_two_sizes() {
    for (model, file, keys) in [
        ("shinkansen", DRIVE, "g41.2\n"),
        ("type2", "type2-sweep.pcapng", "g1.6\n"),
        ("ryojohen", "ryojohen-sweep.pcapng", "g5\n"),
    ] {
        for (width, height) in [(80, 24), (140, 40)] {
            assert_snapshot!(
                format!("{model}_{width}x{height}"),
                Browser::open(file, width, height).after(keys)
            );
        }
    }
}

#[test]
fn screens_after_keys() {
    for (name, file, keys) in [
        ("zoomed_and_marked", DRIVE, "/brake=B4\n++++++mL"),
        ("help", DRIVE, "?"),
        ("lanes_hidden_and_prompt", DRIVE, "Xxc/speed>"),
        ("finding_in_full", "shinkansen-faulty.pcapng", "]]]]]\n"),
        ("mtc", "mtc-macos.pcapng", "$"),
        ("raw", DRIVE, "/brake=B4\nR"),
    ] {
        assert_snapshot!(name, Browser::open(file, 80, 24).after(keys));
    }
}

// The frames expected below are those of captures/shinkansen-drive.csv.
#[test]
fn jumps_land_on_their_frames() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_eq!(browser.frame_after("0."), 77);
    assert_eq!(browser.frame_after(".."), 119);
    assert_eq!(browser.frame_after(","), 79);
    assert_eq!(browser.frame_after(">"), 81);
    assert_eq!(browser.frame_after("w"), 175);
    assert_eq!(browser.frame_after("b"), 77);
    assert_eq!(browser.frame_after("g#163\n"), 163);
    assert_eq!(browser.frame_after("/speed>200\n"), 675);
    assert_eq!(browser.frame_after("/START = pressed\n"), 119);
    assert_eq!(browser.frame_after("0/brake=transition\nnN"), 175);
}

#[test]
fn a_bad_search_says_what_is_allowed() {
    assert!(Browser::open(DRIVE, 140, 40).after("/power=P99\n").contains("power takes N, P1, P2"));
}

#[test]
fn going_to_a_frame_switches_controller() {
    let mut browser = Browser::open("replug-and-bystander.pcapng", 80, 24);
    assert!(browser.after("").starts_with(" type2 1.8 (1 of 2"));
    assert!(browser.after("g#495\n").starts_with(" shinkansen 1.10 (2 of 2"));
    assert!(browser.after("\t").starts_with(" type2 1.8"));
}

#[test]
fn a_brief_press_stays_visible_with_an_hour_on_screen() {
    let mut browser = Browser::open("type2-sweep.pcapng", 140, 40);
    browser.app.store.end = Time::from_millis(3_600_000);
    let screen = browser.after("f$");
    assert!(
        screen.lines().any(|line| line.starts_with(" button_select") && line.contains("▆___")),
        "{screen}"
    );
}

#[test]
fn playing_keeps_real_time_and_stops_at_the_end() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.press("g10\n} ");
    browser.app.tick(Duration::from_millis(1500));
    assert_eq!(browser.app.cursor, Time::from_millis(13_000));
    browser.app.tick(Duration::from_secs(60));
    assert_eq!((browser.app.motion, browser.app.cursor), (Motion::Still, browser.app.store.end));
}

#[test]
fn a_click_finds_the_press_and_the_wheel_zooms() {
    let mut browser = Browser::open(DRIVE, 140, 40);
    let screen = browser.after("");
    let (row, line) = screen.lines().enumerate().find(|(_, line)| line.starts_with(" button_start")).unwrap();
    let column = line.chars().position(|cell| cell == '▆').unwrap() as u16;
    browser.point(MouseEventKind::Down(MouseButton::Left), column, row as u16);
    assert_eq!(browser.frame_after(""), 119);
    browser.point(MouseEventKind::ScrollUp, column, row as u16);
    assert!(browser.after("").contains("31.1 s of 1:02"));
}

#[test]
fn the_marked_range_is_saved_with_the_state_at_its_start() {
    let Some(Effect::Save(path, script, window)) =
        Browser::open(DRIVE, 80, 24).press("g5.5\nmg5\nsrange.csv\n")
    else {
        panic!()
    };
    let mut saved = Vec::new();
    write_sequence(&script, window, &mut saved).unwrap();
    assert_eq!(path, Path::new("range.csv"));
    assert_snapshot!(String::from_utf8(saved).unwrap(), @r"
    time,model,channel,value
    0.000000,shinkansen,rumble_left,off
    0.000000,shinkansen,rumble_right,off
    0.000000,shinkansen,door_lamp,on
    0.000000,shinkansen,limit_approach,0
    0.000000,shinkansen,speed_gauge,0
    0.000000,shinkansen,speed,0
    0.000000,shinkansen,atc_limit,blank
    0.109482,shinkansen,atc_limit,70
    0.500000,shinkansen,rumble_left,off
    ");
}

#[test]
fn a_replay_needs_a_range_and_can_be_stopped() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert!(browser.after("r").contains("Mark a range first"));
    assert!(
        matches!(browser.press("g10\nmg12\nr"), Some(Effect::Replay(plan)) if plan.length == Time::from_millis(2000))
    );
    assert!(matches!(browser.press("\x1b"), Some(Effect::StopReplay)));
}

#[test]
fn without_colour_there_is_none() {
    let mut browser = Browser::open("shinkansen-faulty.pcapng", 140, 40);
    browser.app.is_coloured = false;
    assert!(browser.buffer().content.iter().all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset));
}

#[test]
fn any_size_survives_any_key() {
    const KEYS: &[u8] = b"hlHL0$,.bw<>[]g/nN {}+-fFjkxXacR\n\t?m\x1bs1#";
    for file in [
        "shinkansen-faulty.pcapng",
        "ryojohen-sweep.pcapng",
        "mtc-macos.pcapng",
        "replug-and-bystander.pcapng",
    ] {
        let mut browser = Browser::open(file, 80, 24);
        let mut seed = 1_u64;
        let mut random = |below: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 33) % below
        };
        for _ in 0..400 {
            browser.size = (random(150) as u16, random(50) as u16);
            browser.press(&char::from(KEYS[random(KEYS.len() as u64) as usize]).to_string());
            let kind =
                [MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::Moved]
                    [random(3) as usize];
            browser.point(kind, random(150) as u16, random(50) as u16);
            browser.buffer();
            assert!((browser.app.store.start..=browser.app.store.end).contains(&browser.app.cursor));
        }
    }
}

// These frames too are those of captures/shinkansen-drive.csv.
#[test]
fn a_search_compares_two_channels_or_finds_a_rise_or_a_fall() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert_eq!(browser.frame_after("0/atc_limit falls\n"), 965);
    assert_eq!(browser.frame_after("0/speed>atc_limit\n"), 965);
    assert_eq!(browser.frame_after("0/ATC limit rises\n"), 395);
    assert!(browser.after("/speed>brake\n").contains("Only two numbers"));
}

#[test]
fn raw_bytes_that_never_change_start_hidden() {
    let mut browser = Browser::open(DRIVE, 140, 50);
    let has_lane =
        |screen: String, name: &str| screen.lines().any(|line| line.starts_with(&format!(" {name} ")));
    assert!(has_lane(browser.after("R"), "ep81_0") && !has_lane(browser.after(""), "ep81_5"));
    assert!(has_lane(browser.after("a"), "ep81_5"));
    assert!(has_lane(browser.after("R"), "brake"));
}

#[test]
fn a_live_view_draws_nothing_past_the_present() {
    let mut browser = Browser::open("shinkansen-usbpcap.pcapng", 140, 40);
    browser.app.load = Load::Live;
    let screen = browser.after("cf$");
    let present = screen.lines().find_map(|line| line.chars().position(|cell| cell == '▼')).unwrap();
    for lane in screen.lines().filter(|line| {
        line.starts_with(" door_lamp") || line.starts_with(" power") || line.starts_with(" speed ")
    }) {
        assert!(lane.chars().count() <= present + 1, "{screen}");
    }
}

#[test]
fn on_an_attached_controller_r_plays_the_show_and_time_goes_on() {
    let mut browser = Browser::open("type2.usbhid-dump.txt", 80, 24);
    (browser.app.load, browser.app.show) =
        (Load::Live, Some(lamp_show(browser.app.model(), PairOrder::default())));
    assert!(matches!(browser.press("$r"), Some(Effect::Replay(plan)) if !plan.rumbles()));
    let before = browser.app.cursor;
    browser.app.tick(Duration::from_secs(2));
    assert_eq!(browser.app.cursor - before, Time::from_millis(2000));
}

#[test]
fn a_model_file_can_give_any_role_to_any_channel() {
    let built_in = Model::by_name("shinkansen").unwrap().source;
    for (from, to) in [
        ("\"speed_limit\"", "\"speed\""),
        ("\"gauge\"", "\"motor\""),
        ("\"gauge\"", "\"number\""),
        ("\"button\"", "\"position\""),
        ("button_", "ボタン"),
    ] {
        let model =
            Model::parse(built_in.replace(from, to).leak(), Origin::File(Path::new("mine.toml"))).unwrap();
        let source = Source::path(&Path::new("captures").join(DRIVE)).unwrap();
        let mut browser =
            Browser::of(source, DRIVE, Selection { model: Some(model), ..Selection::default() }, (140, 40));
        assert!(
            browser.after("g40\nmg41\nr").contains("mine.toml sends the request 40 09 0301 0000 0008"),
            "{to}"
        );
        assert!(matches!(browser.press("r"), Some(Effect::Replay(_))));
        browser.size = (80, 20);
        assert!(browser.after("").contains("Cab"));
    }
}
