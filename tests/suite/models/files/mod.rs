//! Model files. `loading` puts one to use, and `mistakes` spoils it. `report_ids` and
//! `signed_numbers` each follow some keys through every command.

mod loading;
mod mistakes;
mod report_ids;
mod signed_numbers;

use crate::traffic::Traffic;

/// Format 1 as it was released. It must load in every later release as it is here.
const MINE: &str = r#"format = 1
name = "mine"
title = "My <lever> & \"box\""
ids = ["1209:0042"]

[[input]]
endpoint = 0x81
length = 12

[[input.channel]]
name = "ノッチ"
role = "handle"
offset = 0
values = [[0x10, "切"], [0x20, "P 1"], [0x30, 0x3f, "P2+"]]
transition = 0xff

[[input.channel]]
name = "button_horn"
role = "button"
offset = 11
mask = 0x80
values = [[0x80, "released"], [0x00, "pressed"]]

[[output]]
request = "21 09 0200 0000 0003"

[[output.channel]]
name = "pressure"
role = "number"
offset = 0
length = 2
byte_order = "big"
bcd = true

[[output.channel]]
name = "shaker"
role = "motor"
offset = 2
max = 200
"#;

fn traffic() -> Vec<u8> {
    let reports = [
        "10 00000000000000000000 80",
        "ff 00000000000000000000 80",
        "35 00000000000000000000 00",
    ];
    Traffic::new()
        .configure(2, "1209:0042")
        .reports(2, &reports)
        .control(2, "21 09 0002 0000 0300", "12 34 c8")
        .pcapng()
}
