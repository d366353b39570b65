//! The manual's C function compiles, and prints a transfer log that denshark reads.

use std::process::Command;

use crate::support::{run_on, timeline};

/// What the manual's C function prints for a descriptor, a report and an output, behind PCSX2's
/// prefix.
fn printed_by_the_manuals_function(product: u8, report: &str, output: &str) -> String {
    let manual = std::fs::read_to_string("docs/capturing.md").unwrap();
    let function = manual
        .split("```c\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let program = format!(
        r#"{function}
        int main(void) {{
            unsigned char get[] = {{0x80, 6, 0, 1, 0, 0, 18, 0}}, report[] = {{{report}}}, output[] = {{{output}}};
            unsigned char device[] = {{18, 1, 0x10, 1, 0xff, 0, 0, 8, 0xe4, 0x0a, {product}, 0, 0, 1, 1, 2, 3, 1}};
            printf("[    3.2000] Booting, please wait\n");
            printf("[    3.2100] %s\n", transfer_row(get, device, sizeof device));
            printf("[    3.2900] %s\n", transfer_row(NULL, report, sizeof report));
            printf("[    3.3400] %s\n", transfer_row(output, output + 8, sizeof output - 8));
        }}"#
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log.c"), program).unwrap();
    let mut compile = Command::new("cc");
    compile
        .current_dir(&folder)
        .args(["-Wall", "-Werror", "log.c", "-o", "log"]);
    assert!(compile.status().unwrap().success());
    String::from_utf8(
        Command::new(folder.path().join("log"))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

#[test]
fn the_manuals_function_logs_descriptors_reports_and_outputs() {
    let log = printed_by_the_manuals_function;
    let panel = "0x40, 9, 1, 3, 0, 0, 8, 0, 0, 0, 0x80, 8, 0x20, 1, 0x60, 1";
    let shinkansen = log(5, "0x70, 0x12, 0xff, 8, 0, 0", panel);
    assert_eq!(
        timeline(
            "--channel brake,speed",
            shinkansen.as_bytes(),
            "model value"
        ),
        ["shinkansen B3", "shinkansen 120"]
    );
    let listed = run_on(
        "replay --dry-run --hold --format csv",
        shinkansen.as_bytes(),
    )
    .ok();
    assert_eq!(
        listed.columns("setup data"),
        ["0x4009010300000800 0x0000800820016001"]
    );

    let ryojohen = log(
        7,
        "0x23, 0x78, 0xff, 8, 0, 0, 0, 0",
        "0x41, 9, 1, 2, 0, 0, 0, 0",
    );
    assert_eq!(
        timeline("--channel power", ryojohen.as_bytes(), "model value"),
        ["ryojohen P2"]
    );
    let type2 = log(
        4,
        "1, 0x79, 0x81, 0xff, 8, 0",
        "0x41, 9, 1, 2, 0, 0, 2, 0, 1, 3",
    );
    assert_eq!(
        timeline("--channel door_lamp", type2.as_bytes(), "model value"),
        ["type2 on"]
    );
}
