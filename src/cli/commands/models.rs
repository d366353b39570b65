use anyhow::Result;
use serde_json::{Value as Json, json};

use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::output::Output;
use crate::cli::table;
use crate::export::Tone;
use crate::model::{Channel, Direction, Level, Model, Scheme, Value, parse_model};
use crate::text::{counted, hex_literal};

/// The models, with their channels and values
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark models
  denshark models shinkansen")]
pub(in crate::cli) struct Models {
    /// Show this model's channels and values
    #[arg(value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    destination: Destination<Reports>,
}

impl Models {
    pub fn run(self) -> Result<()> {
        let (format, mut out) = self.destination.open(&[])?;
        match (format, self.model) {
            (Format::Json, wanted) => {
                let models =
                    Model::all().iter().filter(|model| wanted.is_none_or(|wanted| wanted == **model));
                out.json(&json!({ "models": models.map(|model| model_json(model)).collect::<Vec<_>>() }));
            }
            (_, Some(model)) => write_model(&mut out, model),
            (_, None) => write_list(&mut out),
        }
        out.finish()
    }
}

fn ids(model: &Model) -> String {
    format!(
        "{}{}",
        model.id,
        model.release.map(|release| format!(" release {release:04x}")).unwrap_or_default()
    )
}

fn write_list(out: &mut Output) {
    let row = |model: &&Model| {
        let [inputs, outputs] =
            Direction::BOTH.map(|direction| model.going(direction).iter().count().to_string());
        let code = model.aliases.first().map(|code| format!(" ({code})")).unwrap_or_default();
        vec![model.to_string(), ids(model), inputs, outputs, format!("{}{code}", model.title)]
    };
    table::write(
        out,
        0,
        &["model", "id", "inputs", "outputs", "product"],
        &Model::all().iter().map(row).collect::<Vec<_>>(),
    );
    out.line("\n`denshark models MODEL` lists one model's channels and values.");
}

fn write_model(out: &mut Output, model: &Model) {
    out.line(format_args!(
        "{}: {}, {}",
        out.painter.paint(Tone::Strong, model.name()),
        model.title,
        ids(model)
    ));
    let marker = model.marker.map(|marker| format!(", the first always {marker:02x}")).unwrap_or_default();
    let inputs = format!("reports of {}{marker}", counted(model.report_bytes, "byte"));
    let outputs = match model.scheme {
        Some(Scheme::Whole(setup)) => format!("the request {setup}, which sets them all"),
        Some(Scheme::InValue(setup)) => {
            format!("the request {setup}, with the low byte of wValue as the payload")
        }
        Some(Scheme::Pairs(setup)) => {
            format!("the request {setup}, which sets one: a status, then a function")
        }
        None => "none".to_owned(),
    };
    for (direction, title, layout) in
        [(Direction::Input, "Inputs", inputs), (Direction::Output, "Outputs", outputs)]
    {
        out.line(format_args!("\n{}: {layout}", out.painter.paint(Tone::of(direction), title)));
        let row = |channel: &Channel| vec![channel.name().to_owned(), model.place_of(channel), channel.key()];
        let rows: Vec<_> = model.each(model.going(direction)).map(row).collect();
        if !rows.is_empty() {
            table::write(out, 2, &["channel", "where", "values"], &rows);
        }
    }
}

fn model_json(model: &Model) -> Json {
    json!({
        "model": model.name(),
        "product": model.title,
        "vid": format!("{:04x}", model.id.vendor),
        "pid": format!("{:04x}", model.id.product),
        "release": model.release.map(|release| format!("{release:04x}")),
        "report_length": model.report_bytes,
        "output_setup": model.scheme.map(|scheme| hex_literal(&scheme.setup().to_bytes())),
        "channels": model.channels().iter().map(channel_json).collect::<Vec<_>>(),
    })
}

fn channel_json(channel: &Channel) -> Json {
    let name = |level: Level| if let Value::Name(name) = channel.value_at(level) { Some(name) } else { None };
    json!({
        "channel": channel.name(),
        "direction": channel.direction().name(),
        "names": channel.levels().filter_map(name).collect::<Vec<_>>(),
        "max": channel.is_numeric().then(|| channel.top()),
    })
}
