//! The top-level help, which lists the commands by job. clap itself can only list them all
//! together.

use std::fmt::Write;

const GROUPS: [(&str, &[&str]); 5] = [
    (
        "Analyze",
        &[
            "timeline",
            "info",
            "check",
            "diff",
            "transfers",
            "fields",
            "extract",
        ],
    ),
    ("Browse", &["view", "wireshark"]),
    ("Replay", &["replay", "send"]),
    ("Your controller", &["selftest", "record", "devices"]),
    ("Reference", &["models", "completions", "man"]),
];

pub(super) fn with_groups(definition: clap::Command) -> clap::Command {
    let heading = definition.get_styles().get_header();
    let literal = definition.get_styles().get_literal();
    let mut groups = String::new();
    for (title, names) in GROUPS {
        _ = writeln!(groups, "{heading}{title}:{heading:#}");
        for name in names {
            let Some(command) = definition.find_subcommand(name) else {
                continue;
            };
            let about = command
                .get_about()
                .map(ToString::to_string)
                .unwrap_or_default();
            _ = writeln!(groups, "  {literal}{name:<11}{literal:#}  {about}");
        }
        groups.push('\n');
    }
    let template = format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{groups}\
         {heading}Options:{heading:#}\n{{options}}{{after-help}}"
    );
    definition
        .help_template(template)
        .override_usage("denshark <COMMAND> [--help]\n       denshark <FILE>")
}
