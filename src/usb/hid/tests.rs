//! Tests the reading of report descriptors, and which interface each belongs to.

use super::*;

/// The values of `note_report_descriptor`'s `is_cut`.
const CUT: bool = true;
const UNCUT: bool = false;

fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|index| u8::from_str_radix(&digits[index..index + 2], 16).unwrap())
        .collect()
}

/// The fields of the first report, as `page:usage first_bit+bits minimum..maximum`.
fn fields(items: &str) -> Vec<String> {
    let reports = parse_report_descriptor(&bytes(items)).unwrap();
    reports[0].fields().map(describe).collect()
}

fn describe(field: ReportField) -> String {
    let HidUsage { page, id } = field.usage;
    let (minimum, maximum) = field.logical_range.into_inner();
    format!(
        "{page:x}:{id:x} {}+{} {minimum}..{maximum}",
        field.first_bit, field.bits
    )
}

#[test]
fn pop_restores_what_push_saved() {
    assert_eq!(
        fields("0501 1581 257f 7508 9501 a4 0509 1500 2501 7501 0901 8102 7507 8101 b4 0930 8102"),
        ["9:1 0+1 0..1", "1:30 8+8 -127..127"]
    );
}

#[test]
fn a_maximum_is_signed_only_after_a_negative_minimum() {
    assert_eq!(
        fields("0501 0930 25ff 1500 7508 9501 8102"),
        ["1:30 0+8 0..255"]
    );
    assert_eq!(
        fields("0501 0930 1580 25ff 7508 9501 8102"),
        ["1:30 0+8 -128..-1"]
    );
    assert_eq!(
        fields("0501 0930 14 27ffffffff 7520 9501 8102"),
        ["1:30 0+32 0..4294967295"]
    );
}

#[test]
fn usages_come_from_lists_ranges_and_other_pages() {
    assert_eq!(
        fields("0509 2902 1901 0b30000100 a901 0905 0906 a900 0907 2501 7501 9506 8102"),
        [
            "9:1 0+1 0..1",
            "9:2 1+1 0..1",
            "1:30 2+1 0..1",
            "9:5 3+1 0..1",
            "9:7 4+1 0..1",
            "9:7 5+1 0..1"
        ]
    );
    assert_eq!(
        fields("0930 0501 2501 7501 9501 fe02f0aabb 8102 0000"),
        ["1:30 0+1 0..1"]
    );
}

#[test]
fn each_report_counts_its_own_bits_after_its_id() {
    let descriptor = bytes("0501 7508 9501 8501 0930 8102 9102 8502 0931 8102 8501 0932 8102 8101");
    let reports = parse_report_descriptor(&descriptor).unwrap();
    let shapes: Vec<_> = reports
        .iter()
        .map(|report| (report.kind, report.id, report.extent(), report.length()))
        .collect();
    assert_eq!(
        shapes,
        [
            (ReportKind::Input, Some(1), 3, 4),
            (ReportKind::Output, Some(1), 2, 2),
            (ReportKind::Input, Some(2), 2, 2)
        ]
    );
}

#[test]
fn each_fault_is_named() {
    for (items, problem) in [
        ("0000 0000", DescriptorProblem::Blank),
        ("0501 26ff", DescriptorProblem::Damaged(2)),
        ("a101 7508 9501 8102", DescriptorProblem::Damaged(8)),
        ("0501 c0", DescriptorProblem::Damaged(2)),
        ("b4", DescriptorProblem::Damaged(0)),
        ("8500", DescriptorProblem::Damaged(0)),
        ("0501 ffffffffff", DescriptorProblem::Damaged(2)),
        ("7501 9700000001 8102", DescriptorProblem::Absurd),
        ("77ffffffff 97ffffffff 8102", DescriptorProblem::Absurd),
        ("0501 0904 a101 c0", DescriptorProblem::NoReport),
    ] {
        assert_eq!(
            parse_report_descriptor(&bytes(items)).err(),
            Some(problem),
            "{items}"
        );
    }
}

#[test]
fn fields_of_no_bits_and_endless_usages_cost_nothing() {
    assert_eq!(
        fields("7500 97ffffffff 8102 1b00000000 2bffffffff 7501 9501 8102"),
        ["0:0 0+1 0..0"]
    );
}

#[test]
fn the_configuration_says_which_interface_an_endpoint_is_in() {
    let mut interfaces = HidInterfaces::default();
    let descriptor = bytes("7508 9501 8102");
    let owner = |interfaces: &HidInterfaces, address| {
        Some(interfaces.of_endpoint(Endpoint(address))?.number)
    };
    interfaces.note_report_descriptor(3, &descriptor, UNCUT);
    assert_eq!(owner(&interfaces, 0x81), Some(3));
    interfaces.note_report_descriptor(0, &descriptor, UNCUT);
    assert_eq!(
        [0x81, 0x82, 0x84].map(|address| owner(&interfaces, address)),
        [Some(0), None, Some(3)]
    );
    interfaces.configuration.note(&bytes(
        "090401000103000000 07058403080014 090403000103000000 07058103080014",
    ));
    assert_eq!(
        [0x81, 0x84].map(|address| owner(&interfaces, address)),
        [Some(3), None]
    );
}

#[test]
fn a_partial_read_does_not_replace_a_whole_descriptor() {
    let mut interfaces = HidInterfaces::default();
    let descriptor = bytes("a101 7508 9501 8102 c0");
    interfaces.note_report_descriptor(0, &descriptor[..4], CUT);
    assert!(!interfaces.declare_reports());
    interfaces.note_report_descriptor(0, &descriptor, UNCUT);
    interfaces.note_report_descriptor(0, &descriptor[..4], UNCUT);
    assert!(interfaces.declare_reports());
}
