use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use crate::capture::Source;
use crate::cli::captures::{ArchiveFlags, sources};
use crate::cli::device_flags::{OrderFlag, Target};
use crate::cli::flags::Filters;
use crate::cli::input::{CaptureOrSequence, Input};
use crate::cli::pass::CapturePass;
use crate::cli::recorded::recorded_script;
use crate::cli::recording;
use crate::hardware::Purpose;
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::Model;
use crate::replay::{Script, lamp_show};
use crate::signals;
use crate::timeline::Filter;
use crate::tui::{self, AttachedController};

/// A sequence on standard input is there at once. A live capture may not be, and gets the screen meanwhile.
const PATIENCE: Duration = Duration::from_millis(100);

/// Browse the timeline, with the cab beside it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Press ? inside for the keys. --from and --to set the first window, and --channel and --direction
the lanes that are shown at first.

With --attached, r plays the named capture or sequence on the controller, or else tries its lamps.

Examples:
  denshark view drive.pcapng
  denshark view my-show.csv
  denshark view --attached
  dumpcap -i usbmon1 -w - | denshark view -")]
pub(in crate::cli) struct View {
    /// A capture, the files of one ring buffer, a sequence, or - for standard input
    #[arg(value_name = "CAPTURE", required_unless_present = "attached", value_hint = ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    archive: ArchiveFlags,
    /// Browse the attached controller, live
    #[arg(long)]
    attached: bool,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    order: OrderFlag,
    #[command(flatten)]
    filters: Filters,
}

impl View {
    pub fn run(self) -> Result<()> {
        let (sources, filter) = (sources(&self.paths, &self.archive)?, self.filters.filter(false)?);
        ensure!(
            io::stdout().is_terminal(),
            "view needs a terminal; for a file or a pipe, use `denshark timeline`"
        );
        let selection = self.filters.scope.selection().with_unknown_as_raw();
        if !self.attached {
            let input = CaptureOrSequence::open_within(sources, selection, PATIENCE)?;
            let input = input.into_input(&[], self.order.chosen()?.unwrap_or_default())?;
            return self.browse(input, filter, None);
        }

        let connection = self.target.connect(Purpose::Read(selection.model))?;
        let show = self.show(sources, selection, connection.model)?;
        let (recorder, input) = recording::start(connection, None)?;
        let (recorder, has_quit) = (Arc::new(recorder), Arc::<AtomicBool>::default());
        let supervisor = {
            let (recorder, has_quit) = (Arc::clone(&recorder), Arc::clone(&has_quit));
            thread::spawn(move || recording::supervise(&recorder, || has_quit.load(Ordering::Relaxed)))
        };
        let browsed = self.browse(input, filter, Some(AttachedController { recorder, show }));
        has_quit.store(true, Ordering::Relaxed);
        let recorded = supervisor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        recorded.map_err(recording::explain).and(browsed)
    }

    /// What `r` plays on an attached controller of this model.
    fn show(&self, sources: Vec<Source>, selection: Selection, model: &'static Model) -> Result<Script> {
        let order = self.order.chosen()?.unwrap_or_default();
        if sources.is_empty() {
            return Ok(lamp_show(model, order));
        }
        let selection = Selection { model: Some(model), ..selection };
        match CaptureOrSequence::open(Source::all_twice(sources)?.0, selection)? {
            CaptureOrSequence::Sequence(name, sequence) => sequence.script(model, order).context(name),
            CaptureOrSequence::Capture(input) => recorded_script(input, None),
        }
    }

    fn browse(&self, input: Input, filter: Filter, attached: Option<AttachedController>) -> Result<()> {
        let Input { name, sources, selection, may_be_sequence } = input;
        let composes_outputs = selection.is_sequence || attached.is_some();
        let options = tui::Options {
            name: name.clone(),
            size: Source::total_size(&sources),
            filter: filter.clone(),
            target: self.target.address,
            attached,
            doubts_order: composes_outputs && self.order.chosen()?.is_none(),
            is_coloured: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        };
        let reader = EventReader::new(sources, selection, ReadOptions::STATUSES);
        let finished =
            signals::deferred(|stop| tui::browse(reader, options, stop)).context("the terminal failed")?;
        signals::check()?;
        let Some((reader, error)) = finished else { return Ok(()) };
        let mut pass = CapturePass {
            name,
            reader: *reader,
            selection,
            filter,
            error,
            is_unheard: false,
            may_be_sequence,
        };
        pass.require_controller()?;
        pass.conclude()
    }
}
