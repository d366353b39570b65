//! A model file's mistakes are reported with their lines, and with what is allowed.

use super::{MINE, traffic};
use crate::support::model_file::ModelFile;
use crate::support::{command, finish, run, run_with};

#[test]
fn a_mistake_is_refused_with_its_line_and_what_is_allowed() {
    for (right, wrong, message) in [
        (
            "format = 1",
            "format = 2\nnew = 1",
            "line 1: this denshark reads only format = 1",
        ),
        (
            "name = \"mine\"",
            "name = \"raw\"",
            "line 2: 'raw' has a meaning already",
        ),
        ("My <lever>", "\\u001b[2J", "line 3: title must be one line"),
        (
            "1209:0042",
            "1209-42",
            "line 4: ids must be a vendor and a product id in hex",
        ),
        ("0x81", "0x01", "line 7: endpoint must be from 0x81 to 0x8f"),
        (
            "length = 12",
            "length = 65",
            "line 8: length must be a whole number from 1 to 64",
        ),
        (
            "length = 12",
            "lenght = 12",
            "line 8: 'lenght' is not among the keys of input, which are endpoint",
        ),
        ("length = 12", "length = ", "line 8: this is not valid TOML"),
        (
            "\"handle\"",
            "\"lamp\"",
            "line 12: role must be \"handle\", \"position\"",
        ),
        ("\"切\"", "\"=1+1\"", "line 14: '=1+1' cannot be a name"),
        ("\"切\"", "\"a,b\"", "line 14: 'a,b' cannot be a name"),
        ("0x20, ", "0x31, ", "line 14: P2+ overlaps P 1"),
        (
            "0x20, ",
            "0x120, ",
            "line 14: a value's bits must be a number within the mask 0xff",
        ),
        (
            "transition = 0xff",
            "transition = 0x10",
            "line 15: 0x10 is a value already",
        ),
        (
            "button_horn",
            "ノッチ",
            "line 18: there is a channel named ノッチ already",
        ),
        (
            "offset = 11",
            "offset = 12",
            "line 20: offset 12 reaches past the end of a payload of 12 bytes; it can be 0 to 11",
        ),
        (
            "offset = 11",
            "offset = 0",
            "line 21: button_horn (byte 0 & 0x80) overlaps ノッチ (byte 0)",
        ),
        (
            "21 09 0200",
            "00 09 0001",
            "line 25: an output must be a class or vendor request",
        ),
        (
            "offset = 2",
            "offset = 1",
            "line 38: shaker (byte 1) overlaps pressure (bytes 0–1)",
        ),
        (
            "max = 200",
            "max = 300",
            "line 39: max must be a whole number from 1 to 255",
        ),
    ] {
        ModelFile::new(MINE.replacen(right, wrong, 1))
            .run("timeline type2-sweep.pcapng")
            .ends(2, message);
    }
    run("timeline type2-sweep.pcapng --model missing.toml").ends(2, "missing.toml cannot be read");
}

#[test]
fn a_mistake_that_is_hard_to_see_is_named() {
    for (right, wrong, message) in [
        (
            "format = 1",
            "format = \"1\"",
            "line 1: format must be the whole number 1, without quotes",
        ),
        (
            "format = 1",
            "```toml\nformat = 1",
            "line 1: this is not valid TOML: this line marks a block of code",
        ),
        ("0x20, ", "2f, ", "if it is hex, write 0x2f"),
        (
            "format = 1",
            "format = 1.0",
            "line 1: format must be the whole number 1",
        ),
        (
            "format = 1",
            "{\\rtf1\\ansi format = 1",
            "saved as rich text",
        ),
        (
            "length = 12",
            "length = \"12\"",
            "line 8: length must be a whole number from 1 to 64, without quotes",
        ),
        (
            "bcd = true",
            "bcd = \"true\"",
            "line 33: bcd must be true or false, without quotes",
        ),
        (
            "bcd = true",
            "bcd = TRUE",
            "line 33: this is not valid TOML: TRUE must be in lower case",
        ),
        (
            "\"mine\"",
            "“mine”",
            "line 2: this is not valid TOML: there is a curly quote (U+201C)",
        ),
        (
            "\"mine\"",
            "\"mine”",
            "line 2: this is not valid TOML: there is a curly quote (U+201D)",
        ),
        (
            "\"P 1\"",
            "‘P 1’",
            "line 14: this is not valid TOML: there is a curly quote (U+2018)",
        ),
        (
            "length = 12",
            "length\u{a0}= 12",
            "line 8: this is not valid TOML: there is a non-breaking space",
        ),
        (
            "length = 12",
            "length = 12\u{a0}",
            "line 8: this is not valid TOML: there is a non-breaking space",
        ),
        (
            "length = 12",
            "\u{a0}\nlength = 12",
            "line 8: this is not valid TOML: there is a non-breaking space",
        ),
        (
            "length = 12",
            "length =\u{3000}12",
            "there is a full-width space",
        ),
        (
            "length = 12",
            "length ＝ 12",
            "there is a full-width character (U+FF1D) here; type a plain =",
        ),
        (
            "length = 12",
            "\u{200b}length = 12",
            "there is an invisible character (U+200B)",
        ),
        ("\"P 1\"", "\"P\u{a0}1\"", "there is a non-breaking space"),
        ("1209:0042", "1209：0042", "type a plain :"),
        ("0x81", "81", "81 is decimal, so for hex write 0x81"),
        (
            "mask = 0x80",
            "mask = f0",
            "line 21: this is not valid TOML: 'f0' is not a number in TOML",
        ),
        ("mask = 0x80", "mask = 08", "if it is hex, write 0x08"),
        (
            "mask = 0x80",
            "mask = 80",
            "line 21: mask = 80 is decimal, which is 0x50; for hex, write 0x80",
        ),
        (
            "[0x80, ",
            "[80, ",
            "line 22: a value's bits must be a number within the mask 0x80, unshifted; 80 is",
        ),
        ("offset = 11", "ofset = 11", "did you mean offset?"),
        // Look-alikes in text and in comments are allowed, so they are not the cause here.
        (
            "\"mine\"",
            "\"“mine”\" 1 # “\u{a0}”",
            "line 2: this is not valid TOML: unexpected",
        ),
    ] {
        run_with(
            "models",
            &[&ModelFile::new(MINE.replacen(right, wrong, 1)).path],
        )
        .ends(2, message);
    }
}

#[test]
fn a_decimal_mask_keeps_its_meaning_and_gets_a_warning_if_it_looks_like_hex() {
    let with_mask = |mask: &str| {
        let plain_button = MINE.replace("values = [[0x80, \"released\"], [0x00, \"pressed\"]]", "");
        let file = ModelFile::new(plain_button.replace("mask = 0x80", &format!("mask = {mask}")));
        run_with("models", &[&file.path]).ok()
    };
    let shown = with_mask("80").ends(
        0,
        "line 21: mask = 80 is decimal, which is 0x50; for hex, write 0x80",
    );
    assert!(shown.out.contains("byte 11 & 0x50"));
    for mask in ["0x50", "128", "8"] {
        assert_eq!(with_mask(mask).err, "");
    }
}

#[test]
fn a_file_that_an_editor_gave_another_ending_is_pointed_out() {
    let mine = ModelFile::new(MINE);
    let in_its_folder =
        |words| finish(command(words).current_dir(mine.path.parent().unwrap()), &[]);
    in_its_folder("models mine").ends(2, "write ./mine.toml");
    std::fs::rename(&mine.path, mine.path.with_extension("toml.txt")).unwrap();
    in_its_folder("models mine.toml").ends(2, "mine.toml does not exist, but mine.toml.txt does");
    assert!(
        in_its_folder("models mine.toml.txt")
            .ok()
            .out
            .starts_with("mine: ")
    );
}

#[test]
fn ids_that_match_no_device_are_shown_beside_those_of_the_devices() {
    let with_ids =
        |ids| ModelFile::new(MINE.replace("\"1209:0042\"", ids)).run_on("timeline", &traffic());
    with_ids("\"1209:0024\"").ends(
        2,
        "mine.toml has the ids 1209:0024); it holds 1.2 (1209:0042, ",
    );
    with_ids("{ id = \"1209:0042\", release = \"0200\" }").ends(
        2,
        "1209:0042 release 0200); it holds 1.2 (1209:0042 release 0100, ",
    );
}
