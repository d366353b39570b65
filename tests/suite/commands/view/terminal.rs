//! The browser follows its input and the keyboard in a real pseudo-terminal, and restores it
//! afterwards.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::support::drive;
use crate::support::process::signal;
use crate::support::terminal::Terminal;

const LEAVE_ALTERNATE_SCREEN: &str = "\x1b[?1049l";

#[test]
fn q_and_ctrl_c_restore_the_terminal() {
    for key in ["q", "\x03"] {
        // macOS sets the flag PENDIN whenever a terminal leaves raw mode.
        let mut terminal = Terminal::run(
            r#"settings() { stty -a | tr -s ' \t' '\n\n' | grep -v pendin; }
            before=$(settings); "$0" view type2-sweep.pcapng; echo "status $?"
            [ -n "$before" ] && [ "$before" = "$(settings)" ] && echo restored"#,
        );
        terminal
            .shows("INPUTS")
            .press(key)
            .shows(LEAVE_ALTERNATE_SCREEN)
            .shows("status 0")
            .shows("restored");
    }
}

#[test]
fn a_signal_restores_the_terminal() {
    let mut terminal = Terminal::run(
        r#"sh -c 'echo "process $$."; exec "$0" view type2-sweep.pcapng' "$0"; echo "status $?""#,
    );
    let process_id = terminal.shows("process ").text_before(".").parse().unwrap();
    terminal.shows("INPUTS");
    signal("TERM", process_id);
    terminal.shows(LEAVE_ALTERNATE_SCREEN).shows("status 130");
}

#[test]
fn a_live_pipe_is_followed_while_the_keyboard_works() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    let mut terminal = Terminal::run(&format!(
        r#"mkfifo {0} && echo ready; "$0" view - <{0}; echo "status $?""#,
        path.display()
    ));
    terminal.shows("ready");
    let mut pipe = fs::File::options().write(true).open(&path).unwrap();
    let (start, whole) = (
        drive().pcapng(),
        drive().report(3, "fb 48 ff 08 00 00").pcapng(),
    );
    pipe.write_all(&start).unwrap();
    terminal.shows("live");
    pipe.write_all(whole.strip_prefix(&start[..]).unwrap())
        .unwrap();
    terminal
        .shows("emergency")
        .press("?")
        .shows("Keys")
        .press("q")
        .shows(LEAVE_ALTERNATE_SCREEN);
    terminal.shows("status 0");
}

#[test]
fn an_unusable_file_gives_its_error() {
    Terminal::run(r#""$0" view README.md; echo "status $?""#)
        .shows("is not a capture")
        .shows("status 2");
}

#[test]
fn a_bare_file_opens_in_the_browser_and_so_does_a_sequence() {
    Terminal::run(r#""$0" panel-test.csv; echo "status $?""#)
        .shows("OUTPUTS")
        .press("q")
        .shows("status 0");
}

/// Saves as a spreadsheet does: under another name first, which then replaces the file.
fn save_by_renaming(path: &Path, text: &str) {
    let temporary = path.with_extension("tmp");
    fs::write(&temporary, text).unwrap();
    fs::rename(temporary, path).unwrap();
}

// The browser sends only the cells that change, so each text waited for is one new word.
#[test]
fn a_show_and_its_model_file_are_watched_without_a_key_press() {
    let folder = tempfile::tempdir().unwrap();
    let [show, model] = ["show.csv", "mine.toml"].map(|name| folder.path().join(name));
    let built_in = include_str!("../../../../src/model/tables/shinkansen.toml");
    fs::write(&show, "time,speed,note\n0,10,始\n5,20,\n").unwrap();
    fs::write(&model, built_in).unwrap();
    let mut terminal = Terminal::run(&format!(
        r#"cd {}; "$0" view show.csv --model mine.toml; echo "status $?""#,
        folder.path().display()
    ));
    terminal.shows("始");

    save_by_renaming(&show, "time,speed,note\n0,10,発\n5,20,\n");
    terminal.shows("発");
    save_by_renaming(&show, "time,speed\n0,10\n5,20\n7.777,30\n");
    terminal.shows("7.777");
    save_by_renaming(&model, &built_in.replace("\"door_lamp\"", "\"ブ\""));
    terminal.shows("ブ");
    save_by_renaming(&show, "time,speed\n0,10\n5,速\n");
    terminal.shows("速");
    save_by_renaming(&show, "time,speed,sped\n0,10,1\n5,20,2\n");
    terminal
        .shows("Events")
        .press("W")
        .shows("'sped'")
        .press("q")
        .shows(LEAVE_ALTERNATE_SCREEN);
    terminal.shows("'sped'").shows("status 0");
}

#[test]
fn a_capture_s_warnings_are_on_the_screen_and_are_printed_after_it() {
    let mut terminal = Terminal::run(r#""$0" view replug-and-bystander.pcapng"#);
    terminal
        .shows("1 warning (W)")
        .press("W")
        .shows("refused")
        .press("q")
        .shows(LEAVE_ALTERNATE_SCREEN);
    terminal.shows("1.10 refused 1 of its 30 outputs");
}
