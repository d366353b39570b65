//! The browser, driven by keys and the mouse against a screen in memory.

mod lanes;
mod pointer;
mod prompts;
mod reloading;
mod saving;
mod screens;
mod searching;

use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;

use super::app::{App, Colours, Effect, Load, Motion};
use super::draw::draw;
use super::files::AttachedShow;
use super::loader::load;
use crate::capture::Source;
use crate::detect::open;
use crate::identify::{ReadOptions, Selection};
use crate::input::{CaptureOrSequence, Input, InputPaths};
use crate::model::{Model, Origin, PairOrder};
use crate::scan::Scan;
use crate::text::{Remark, screen_width};
use crate::time::Time;
use crate::timeline::Filter;

const DRIVE: &str = "shinkansen-drive.pcapng";
const SIZES: [(u16, u16); 2] = [(80, 24), (140, 40)];

fn feed(path: &Path, selection: Selection) -> Scan {
    let paths = InputPaths::resolve(&[path.to_owned()], None).unwrap();
    Input::open(&paths, selection)
        .unwrap()
        .into_scan(Filter::default(), ReadOptions::STATUSES)
}

fn sample(name: &str) -> Scan {
    feed(&Path::new("captures").join(name), Selection::default())
}

/// A file with this text, opened as `view` opens it, under the name `show.csv`.
fn input_of(text: &str, model: Option<&'static Model>) -> Input {
    let source = Source::reader("show.csv", Cursor::new(text.to_owned()));
    let selection = Selection {
        model,
        ..Selection::default()
    };
    let files = open(vec![source], None, selection.catalogue()).unwrap();
    let input = CaptureOrSequence::new(files, selection).unwrap();
    input.into_input_with_doubts(PairOrder::default()).unwrap()
}

fn opened(text: &str, model: Option<&'static Model>) -> Scan {
    input_of(text, model).into_scan(Filter::default(), ReadOptions::STATUSES)
}

/// The drive, read with a copy of the Shinkansen's model file in which some text is replaced.
fn drive_with_edited_model(edits: &[(&str, &str)]) -> Scan {
    let built_in = Model::by_name("shinkansen").unwrap().source.to_owned();
    let source = edits
        .iter()
        .fold(built_in, |source, (from, to)| source.replace(from, to));
    let model = Model::parse(source.leak(), Origin::File(Path::new("mine.toml"))).unwrap();
    feed(
        &Path::new("captures").join(DRIVE),
        Selection {
            model: Some(model),
            ..Selection::default()
        },
    )
}

fn lamp_test(model: &str) -> AttachedShow {
    AttachedShow::of_lamps(Model::by_name(model).unwrap(), PairOrder::default())
}

struct Browser {
    app: App,
    size: (u16, u16),
}

impl Browser {
    fn open(name: &str, width: u16, height: u16) -> Self {
        Self::of(sample(name), name, (width, height))
    }

    /// The preview of a sequence.
    fn of_show(text: &str, size: (u16, u16)) -> Self {
        let mut browser = Self::of(opened(text, None), "show.csv", size);
        browser.app.store.notes = input_of(text, None).notes;
        browser
    }

    fn of(mut feed: Scan, name: &str, size: (u16, u16)) -> Self {
        let mut app = App::new(name.to_owned(), Some(1), Filter::default(), Colours::On);
        let end = load(&mut feed, |batch| {
            app.receive(batch);
            true
        });
        app.finish_loading(end);
        // A test that is about warnings sets its own.
        app.store.remarks.clear();
        let mut browser = Self { app, size };
        browser.buffer();
        browser
    }

    /// Returns the last key's effect. Arrows stand for their keys, and `\x01` and the like for
    /// Ctrl with a letter.
    fn press(&mut self, keys: &str) -> Option<Effect> {
        let event = |key| match key {
            '\n' => KeyCode::Enter.into(),
            '\t' => KeyCode::Tab.into(),
            '⇤' => KeyCode::BackTab.into(),
            '⌫' => KeyCode::Backspace.into(),
            '\x1b' => KeyCode::Esc.into(),
            '←' => KeyCode::Left.into(),
            '→' => KeyCode::Right.into(),
            '↑' => KeyCode::Up.into(),
            '↓' => KeyCode::Down.into(),
            '\x01'..='\x1a' => KeyEvent::new(
                KeyCode::Char((key as u8 - 1 + b'a').into()),
                KeyModifiers::CONTROL,
            ),
            key => KeyCode::Char(key).into(),
        };
        keys.chars().fold(None, |_, key| self.app.press(event(key)))
    }

    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.app.use_mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        });
    }

    fn terminal(&mut self) -> Terminal<TestBackend> {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| draw(&mut self.app, frame)).unwrap();
        terminal
    }

    fn buffer(&mut self) -> Buffer {
        self.terminal().backend().buffer().clone()
    }

    /// The screen's text after some keys.
    fn after(&mut self, keys: &str) -> String {
        self.press(keys);
        let mut screen = String::new();
        for row in self.buffer().content.chunks(self.size.0.into()) {
            let (mut text, mut column) = (String::new(), 0);
            // A wide character hides the cell after it.
            while let Some(cell) = row.get(column) {
                text += cell.symbol();
                column += screen_width(cell.symbol()).max(1);
            }
            screen += text.trim_end();
            screen.push('\n');
        }
        screen
    }

    fn frame_after(&mut self, keys: &str) -> u64 {
        self.press(keys);
        self.app.current().transfers[self.app.serial.unwrap()]
            .stamp
            .frame
            .0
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
fn going_to_a_frame_switches_controller() {
    let mut browser = Browser::open("replug-and-bystander.pcapng", 80, 24);
    assert!(browser.after("").starts_with(" type2 1.8 (1 of 2"));
    assert!(
        browser
            .after("g#495\n")
            .starts_with(" shinkansen 1.10 (2 of 2")
    );
    assert!(browser.after("\t").starts_with(" type2 1.8"));
}

#[test]
fn a_brief_press_stays_visible_with_an_hour_on_screen() {
    let mut browser = Browser::open("shinkansen-usbpcap.pcapng", 140, 40);
    browser.app.store.end = Time::from_millis(3_600_000);
    let screen = browser.after("f$");
    assert!(
        screen
            .lines()
            .any(|line| line.starts_with(" button_a ") && line.contains("╻___")),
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
    assert_eq!(
        (browser.app.motion, browser.app.cursor),
        (Motion::Still, browser.app.store.end)
    );
}

#[test]
fn a_replay_needs_a_range_and_can_be_stopped() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    assert!(browser.after("r").contains("Mark a range first"));
    assert!(
        matches!(browser.press("g10\nmg12\nr"), Some(Effect::Replay(plan)) if plan.length() == Time::from_millis(2000))
    );
    assert!(matches!(browser.press("\x1b"), Some(Effect::StopReplay)));
}

#[test]
fn without_colour_there_is_none() {
    let mut browser = Browser::open("shinkansen-faulty.pcapng", 140, 40);
    browser.app.colours = Colours::Off;
    assert!(
        browser
            .buffer()
            .content
            .iter()
            .all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset)
    );
}

#[test]
fn any_size_survives_any_key() {
    const KEYS: &[u8] = b"hlHL0$,.bw<>[]g//nNM {}+-fFjkxXacRW\n\t\t?m\x1bs1#=";
    for file in [
        "shinkansen-faulty.pcapng",
        "ryojohen-sweep.pcapng",
        "mtc-macos.pcapng",
        "replug-and-bystander.pcapng",
    ] {
        let mut browser = Browser::open(file, 80, 24);
        browser
            .app
            .store
            .remarks
            .push(Remark::warning("ブレーキ ".repeat(99)));
        browser.app.mistake = file
            .starts_with("mtc")
            .then(|| "line 2: a mistake\n".repeat(9));
        let mut seed = 1_u64;
        let mut random = |below: u64| {
            seed = seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (seed >> 33) % below
        };
        for _ in 0..400 {
            browser.size = (random(150) as u16, random(50) as u16);
            browser.press(&char::from(KEYS[random(KEYS.len() as u64) as usize]).to_string());
            let kind = [
                MouseEventKind::Down(MouseButton::Left),
                MouseEventKind::ScrollUp,
                MouseEventKind::Drag(MouseButton::Left),
            ][random(3) as usize];
            browser.point(kind, random(150) as u16, random(50) as u16);
            browser.buffer();
            assert!(
                (browser.app.store.start..=browser.app.store.end).contains(&browser.app.cursor)
            );
        }
    }
}

#[test]
fn raw_bytes_that_never_change_start_hidden() {
    let mut browser = Browser::open(DRIVE, 140, 50);
    let has_lane = |screen: String, name: &str| {
        screen
            .lines()
            .any(|line| line.starts_with(&format!(" {name} ")))
    };
    assert!(has_lane(browser.after("R"), "ep81_0") && !has_lane(browser.after(""), "ep81_5"));
    assert!(has_lane(browser.after("a"), "ep81_5"));
    assert!(has_lane(browser.after("R"), "brake"));
}

#[test]
fn a_live_view_draws_nothing_past_the_present() {
    let mut browser = Browser::open("shinkansen-usbpcap.pcapng", 140, 40);
    browser.app.load = Load::Live;
    let screen = browser.after("cf$");
    let present = screen
        .lines()
        .find_map(|line| line.chars().position(|cell| cell == '▼'))
        .unwrap();
    for lane in screen.lines().filter(|line| {
        line.starts_with(" door_lamp") || line.starts_with(" power") || line.starts_with(" speed ")
    }) {
        assert!(lane.chars().count() <= present + 1, "{screen}");
    }
}

#[test]
fn on_an_attached_controller_r_plays_the_show_and_time_goes_on() {
    let mut browser = Browser::open("type2.usbhid-dump.txt", 80, 24);
    browser.app.load = Load::Live;
    browser.app.show = Some(lamp_test("type2"));
    assert!(
        matches!(browser.press("$r"), Some(Effect::Replay(plan)) if plan.length() == Time::from_millis(1000))
    );
    let before = browser.app.cursor;
    browser.app.tick(Duration::from_secs(2));
    assert_eq!(browser.app.cursor - before, Time::from_millis(2000));
}

#[test]
fn the_header_names_an_attached_controllers_show_and_follows_its_time() {
    let mut browser = Browser::open(DRIVE, 80, 24);
    browser.app.load = Load::Live;
    browser.app.show = Some(AttachedShow {
        file: Some("mine.csv".to_owned()),
        ..lamp_test("shinkansen")
    });
    let header =
        |browser: &mut Browser, keys| browser.after(keys).lines().next().unwrap().to_owned();
    assert!(header(&mut browser, "").contains("r plays mine.csv"));
    assert!(header(&mut browser, "r").contains("▶ show at 0.0 s"));
    browser.app.replay_reached(Time::from_millis(2500));
    assert!(header(&mut browser, "").contains("▶ show at 2.5 s"));
    browser.app.replay_ended(Ok(String::new()));
    assert!(!header(&mut browser, "").contains("show at"));
}

#[test]
fn a_replay_that_runs_a_motor_for_long_starts_with_a_warning() {
    let mut browser = Browser::of_show(
        "time,model,rumble_left\n0,shinkansen,on\n20,,off\n",
        (80, 24),
    );
    assert!(
        browser
            .after("0m${r")
            .contains("rumble_left would run for 40 s")
    );
}

#[test]
fn a_model_file_can_give_any_role_to_any_channel() {
    for (from, to) in [
        ("\"speed_limit\"", "\"speed\""),
        ("\"gauge\"", "\"motor\""),
        ("\"gauge\"", "\"number\""),
        ("\"button\"", "\"position\""),
        ("button_", "ボタン"),
    ] {
        let mut browser = Browser::of(drive_with_edited_model(&[(from, to)]), DRIVE, (140, 40));
        assert!(
            browser
                .after("g40\nmg41\nr")
                .contains("mine.toml sends the request 40 09 0301 0000 0008"),
            "{to}"
        );
        assert!(matches!(browser.press("r"), Some(Effect::Replay(_))));
        browser.size = (80, 20);
        assert!(browser.after("").contains("Cab"));
    }
}

#[test]
fn an_attached_controllers_own_outputs_raise_no_notes() {
    let has_findings = |is_attached: bool| {
        let mut app = App::new("it".to_owned(), None, Filter::default(), Colours::On);
        app.show = is_attached.then(|| lamp_test("type2"));
        load(&mut sample("type2-function-first.pcapng"), |batch| {
            app.receive(batch);
            true
        });
        app.store.histories[0]
            .transfers
            .iter()
            .any(|stored| stored.severity.is_some())
    };
    assert_eq!([false, true].map(has_findings), [true, false]);
}

#[test]
fn replaying_a_recording_in_another_byte_order_than_the_stated_one_says_so() {
    let warns = |order| {
        let mut browser = Browser::open("type2-sweep.pcapng", 80, 24);
        browser.app.stated_pair_order = Some(order);
        assert!(matches!(browser.press("g0\nm$r"), Some(Effect::Replay(_))));
        browser
            .after("")
            .contains("the recording has status-first outputs")
    };
    assert_eq!(PairOrder::BOTH.map(warns), [false, true]);
}

#[test]
fn a_range_of_a_show_is_no_recording_and_so_is_guarded_against_the_other_byte_order() {
    let mut browser = Browser::of_show("time,model,door_lamp\n0,type2,on\n2,type2,off\n", (80, 24));
    assert!(matches!(browser.press("0m$r"), Some(Effect::Replay(plan)) if !plan.is_recording()));
    assert!(browser.after("").contains("left motor"));
}

#[test]
fn after_a_jump_back_in_time_every_output_is_replayed_at_its_pace() {
    let row =
        |(time, speed)| format!("{time},40 09 0301 0000 0008,00 00 00 00 {speed:02} 00 ff ff\n");
    let rows: String = [0, 5, 10, 2, 4, 7].into_iter().zip(1..).map(row).collect();
    let mut browser = Browser::of_show(&format!("time,setup,data\n{rows}"), (80, 24));
    assert!(
        matches!(browser.press("0m$r"), Some(Effect::Replay(plan)) if plan.length() == Time::from_millis(15_000))
    );
}
