//! Every value of every built-in model agrees with the protocol, which is written out a second time
//! here.

use denshark::{Direction, Model, Setup, Value};

const TYPE2_BRAKE: &str =
    "79=released 8a=B1 94=B2 9a=B3 a2=B4 a8=B5 af=B6 b2=B7 b5=B8 b9=emergency ff=transition";
const TYPE2_POWER: &str = "81=N 6d=P1 54=P2 3f=P3 21=P4 00=P5 ff=transition";
const PEDAL: &str = "ff=released 00=pressed";
const DPAD: &str =
    "00=up 01=up-right 02=right 03=down-right 04=down 05=down-left 06=left 07=up-left 08=center";
const SWITCH: &str = "00=off 01=on";

/// A model's channels in order, each with its offset, its mask and its values.
struct Table(Vec<(String, usize, u8, String)>);

impl Table {
    fn with(mut self, channel: &str, offset: usize, mask: u8, values: &str) -> Self {
        self.0
            .push((channel.to_owned(), offset, mask, values.to_owned()));
        self
    }

    fn byte(self, channel: &str, offset: usize, values: &str) -> Self {
        self.with(channel, offset, 0xff, values)
    }

    fn buttons(self, offset: usize, names: &str) -> Self {
        let button = |table: Self, (bit, name): (usize, &str)| {
            table.with(
                &format!("button_{name}"),
                offset,
                1_u8 << bit,
                &format!("00=released {:02x}=pressed", 1 << bit),
            )
        };
        names
            .split(' ')
            .enumerate()
            .filter(|(_, name)| *name != "-")
            .fold(self, button)
    }

    /// Tries all 256 values of each channel's byte.
    fn check(
        self,
        model: &str,
        direction: Direction,
        length: usize,
        decode: impl Fn(&Model, &[u8]) -> Option<Vec<denshark::Reading>>,
    ) {
        let model = Model::by_name(model).unwrap();
        let names = model
            .channels()
            .iter()
            .filter(|channel| channel.direction() == direction)
            .map(|channel| channel.name());
        assert!(
            names
                .take(self.0.len())
                .eq(self.0.iter().map(|(name, ..)| name)),
            "{model}'s channels"
        );
        for (channel, offset, mask, values) in &self.0 {
            for byte in 0..=255 {
                let mut payload = vec![0x01; length];
                payload[*offset] = byte;
                let readings = decode(model, &payload).unwrap();
                let reading = readings
                    .iter()
                    .find(|reading| reading.channel.name() == channel)
                    .unwrap();
                let expected = (look_up(values, byte & mask), u16::from(byte & mask));
                assert_eq!(
                    (reading.value.to_string(), reading.raw),
                    expected,
                    "{model} {channel} {byte:02x}"
                );
            }
        }
    }

    fn check_inputs(self, model: &str, length: usize) {
        let inputs = Model::by_name(model)
            .unwrap()
            .channels()
            .iter()
            .filter(|channel| channel.direction() == Direction::Input);
        assert_eq!(inputs.count(), self.0.len());
        self.check(model, Direction::Input, length, Model::decode_report);
    }
}

fn table() -> Table {
    Table(Vec::new())
}

/// Entries are `byte=name` or `first-last=name`; the name `#` is the number itself.
fn look_up(values: &str, bits: u8) -> String {
    let entry = |entry: &str| {
        let (range, name) = entry.split_once('=').unwrap();
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let [first, last] = [first, last].map(|digits| u8::from_str_radix(digits, 16).unwrap());
        (first..=last).contains(&bits).then(|| {
            if name == "#" {
                bits.to_string()
            } else {
                name.to_owned()
            }
        })
    };
    values
        .split(' ')
        .find_map(entry)
        .unwrap_or("unknown".to_owned())
}

#[test]
fn type2_inputs() {
    let handles = table()
        .byte("brake", 1, TYPE2_BRAKE)
        .byte("power", 2, TYPE2_POWER);
    handles
        .byte("pedal", 3, PEDAL)
        .byte("dpad", 4, DPAD)
        .buttons(5, "b a c d select start")
        .check_inputs("type2", 6);
}

#[test]
fn only_a_report_with_brake_and_power_at_zero_is_a_start_up_report() {
    let decode = |model: &str, report: &[u8]| Model::by_name(model).unwrap().decode_report(report);
    assert!(decode("type2", &[0x01, 0x00, 0x00, 0x00, 0x08, 0x00]).is_none());
    assert!(decode("shinkansen", &[0x00, 0x00, 0xff, 0x08, 0x00, 0x00]).is_none());
    let readings = decode("shinkansen", &[0x00, 0x24, 0xff, 0x08, 0x00, 0x00]).unwrap();
    assert_eq!(
        [readings[0].value, readings[1].value],
        [Value::Unknown, Value::Name("P1")]
    );
}

#[test]
fn type2_outputs_in_both_orders() {
    let decode = |data: [u8; 2]| {
        let setup = Setup {
            request_type: 0x41,
            request: 0x09,
            value: 0x0201,
            index: 0,
            length: 2,
        };
        let readings = Model::by_name("type2")
            .unwrap()
            .decode_output(setup, &data)
            .unwrap();
        readings
            .iter()
            .map(|reading| {
                format!(
                    "{} {} {}",
                    reading.channel.name(),
                    reading.value,
                    reading.raw
                )
            })
            .collect::<String>()
    };
    for (function, channel) in [(1, "rumble_left"), (2, "rumble_right"), (3, "door_lamp")] {
        for (status, value) in [(0, "off"), (1, "on"), (0x80, "unknown")] {
            assert_eq!(
                decode([status, function]),
                format!("{channel} {value} {status}")
            );
            assert_eq!(
                decode([function, status]),
                format!("{channel} {value} {status}")
            );
        }
    }
    assert_eq!(decode([0, 0]), "");
}

#[test]
fn shinkansen_inputs() {
    table()
        .byte("brake", 0, "1c=released 38=B1 54=B2 70=B3 8b=B4 a7=B5 c3=B6 df=B7 fb=emergency ff=transition")
        .byte("power", 1, "12=N 24=P1 36=P2 48=P3 5a=P4 6c=P5 7e=P6 90=P7 a2=P8 b4=P9 c6=P10 d7=P11 e9=P12 fb=P13 ff=transition")
        .byte("pedal", 2, PEDAL)
        .byte("dpad", 3, DPAD)
        .buttons(4, "d c b a select start")
        .check_inputs("shinkansen", 6);
}

const PANEL: Setup = Setup {
    request_type: 0x40,
    request: 0x09,
    value: 0x0301,
    index: 0,
    length: 8,
};

#[test]
fn shinkansen_lamps_and_gauges() {
    table()
        .byte("rumble_left", 0, SWITCH)
        .byte("rumble_right", 1, SWITCH)
        .with("door_lamp", 2, 0xf0, "00=off 80=on")
        .with("limit_approach", 2, 0x0f, "00-0a=#")
        .byte("speed_gauge", 3, "00-16=#")
        .check("shinkansen", Direction::Output, 8, |model, data| {
            model.decode_output(PANEL, data)
        });
}

#[test]
fn shinkansen_readouts() {
    let model = Model::by_name("shinkansen").unwrap();
    for bits in 0..=u16::MAX {
        // BCD is a number whose hex digits read as decimal.
        let expected = match format!("{bits:x}").parse() {
            Ok(number @ 0..=999) => Value::Number(number),
            _ if bits == 0xffff => Value::Name("blank"),
            _ => Value::Unknown,
        };
        let [low, high] = bits.to_le_bytes();
        let readings = model
            .decode_output(PANEL, &[0, 0, 0, 0, low, high, low, high])
            .unwrap();
        let readouts: Vec<_> = readings[5..]
            .iter()
            .map(|reading| (reading.channel.name(), reading.value, reading.raw))
            .collect();
        assert_eq!(
            readouts,
            [("speed", expected, bits), ("atc_limit", expected, bits)]
        );
    }
}

#[test]
fn ryojohen_inputs() {
    table()
        .byte(
            "brake",
            0,
            "23-64=reduce 65-89=keep 8a-d6=increase d7-df=emergency",
        )
        .byte(
            "brake_notch",
            0,
            "23-2a=released 2b-3c=B1 3d-4e=B2 4f-63=B3 64-8a=B4 8b-b0=B5 b1-d6=B6 d7-df=emergency",
        )
        .byte("brake_position", 0, "00-ff=#")
        .byte("power", 1, "00=N 3c=P1 78=P2 b4=P3 f0=P4 ff=transition")
        .byte("pedal", 2, PEDAL)
        .byte("dpad", 3, DPAD)
        .buttons(
            4,
            "horn announce camera right_doors left_doors select start",
        )
        .check_inputs("ryojohen", 8);
}

#[test]
fn dgoc44u_inputs() {
    table()
        .byte("brake", 0, TYPE2_BRAKE)
        .byte("power", 1, TYPE2_POWER)
        .buttons(3, "b a c d select start")
        .check_inputs("dgoc44u", 6);
}

#[test]
fn the_mtc_and_the_train_mascon() {
    const REVERSER: &str = "00=neutral 80=forward 40=backward";
    for (model, brakes, neutral, powers, reverser, second_button) in [
        ("mtc-p4b7", 1..=7, 9, 4, REVERSER, "d"),
        ("mtc-p4b2b7", 2..=7, 8, 4, REVERSER, "d"),
        ("mtc-p5b7", 1..=7, 9, 5, REVERSER, "d"),
        ("mtc-p13b7", 1..=7, 9, 13, REVERSER, "d"),
        (
            "train-mascon",
            1..=5,
            7,
            5,
            "00=neutral 20=forward 10=backward",
            "close",
        ),
    ] {
        let brakes = brakes
            .rev()
            .zip(2..)
            .map(|(notch, code)| format!(" {code:02x}=B{notch}"));
        let powers = (1..=powers).map(|notch| format!(" {:02x}=P{notch}", neutral + notch));
        let notches = format!(
            "00=transition 01=emergency {neutral:02x}=N{}",
            brakes.chain(powers).collect::<String>()
        );
        let handle_mask = match model {
            "mtc-p5b7" | "mtc-p13b7" => 0x3f,
            _ => 0x0f,
        };
        table().with("handle", 1, handle_mask, &notches).with("reverser", 1, !handle_mask, reverser)
            .with(
                "dpad",
                3,
                0x3c,
                "00=center 04=up 08=down 10=left 20=right 14=up-left 24=up-right 18=down-left 28=down-right",
            )
            .buttons(2, &format!("ats {second_button} a a_hard b c"))
            .buttons(3, "start select")
            .check_inputs(model, 4);

        let lamps = |model: &Model, byte: &[u8]| {
            model.decode_output(
                Setup {
                    request_type: 0x40,
                    request: 0x50,
                    value: byte[0].into(),
                    index: 0,
                    length: 0,
                },
                &[],
            )
        };
        let outputs = table().with("door_lamp", 0, 0xf0, "00=off 10=on").with(
            "signal_lamp",
            0,
            0x0f,
            "00=off 01=ats 02=45 03=15",
        );
        outputs.check(model, Direction::Output, 1, lamps);
    }
}

#[test]
fn the_zuiki_controllers() {
    let shared = || {
        table()
            .byte(
                "handle",
                4,
                "00=emergency 05=B8 13=B7 20=B6 2e=B5 3c=B4 49=B3 57=B2 65=B1 80=N 9f=P1 b7=P2 ce=P3 e6=P4 ff=P5",
            )
            .with("dpad", 2, 0x0f, &DPAD.replace("08=center", "08-0f=center"))
            .buttons(0, "y b a x l r zl zr")
            .buttons(1, "minus plus - - home capture")
    };
    shared().check_inputs("zuiki", 8);
    shared()
        .buttons(1, "- - eb_reset ats")
        .buttons(2, "- - - - - - - square")
        .byte("horn", 3, "80=released ff=button 40=light 00=strong")
        .byte("switch", 5, "80=released 00=pantograph-down ff=hill-start")
        .byte("reverser", 6, "80=forward 00=neutral ff=backward")
        .check_inputs("zuiki-pro", 8);
    assert_eq!(
        Model::by_name("zuiki").unwrap().encode_report(&[]).unwrap(),
        [0, 0, 0x0f, 0x80, 0x80, 0x80, 0x80, 0]
    );
}
