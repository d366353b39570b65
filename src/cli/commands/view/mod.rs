mod reload;
mod review;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use self::review::with_reviewer;
use crate::cli::captures::{ArchiveFlags, InputPaths};
use crate::cli::device_flags::{OrderFlag, Target};
use crate::cli::flags::Filters;
use crate::cli::input::{CaptureOrSequence, Input};
use crate::cli::pass::CapturePass;
use crate::cli::recorded::recorded_script_silently;
use crate::cli::{messages, recording};
use crate::hardware::Purpose;
use crate::identify::Selection;
use crate::model::Model;
use crate::replay::{Script, lamp_show};
use crate::signals;
use crate::text::Remark;
use crate::timeline::Filter;
use crate::tui::{self, AfterBrowsing, AttachedController, Reloader, WatchedFiles};

/// Browse the timeline, with the cab beside it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Press ? inside for the keys. --from and --to set the first window, and --channel and --direction
the lanes that are shown at first.

Saving the file or its model file reloads it, so a light show can be watched as it is written.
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
        let inputs = InputPaths::resolve(&self.paths, self.archive.entry.as_deref())?;
        let (watched, filter) = (self.watched_files(&inputs), self.filters.filter(false)?);
        ensure!(
            io::stdout().is_terminal(),
            "view needs a terminal; for a file or a pipe, use `denshark timeline`"
        );
        let view = Arc::new(self);
        if view.attached {
            return view.browse_attached(inputs, filter, watched);
        }
        let waiting = messages::status_line().filter(|_| watched.is_none());
        if let Some(line) = &waiting {
            line.set_message("waiting for the start of the input");
        }
        let input = view.open(&inputs, view.selection())?;
        drop(waiting);
        let reloader = watched.map(|files| {
            let filter = filter.clone();
            view.reloader(files, move |view| view.reopen(&inputs, &filter))
        });
        view.browse(input, filter, None, reloader)
    }

    fn selection(&self) -> Selection {
        self.filters.scope.selection().with_unknown_as_raw()
    }

    fn open(&self, inputs: &InputPaths, selection: Selection) -> Result<Input> {
        let input = CaptureOrSequence::new(inputs.open(selection)?, selection)?;
        input.into_input(&[], self.order.chosen()?.unwrap_or_default())
    }

    fn browse_attached(
        self: Arc<Self>,
        inputs: InputPaths,
        filter: Filter,
        watched: Option<WatchedFiles>,
    ) -> Result<()> {
        let connection = self.target.connect(Purpose::Read(self.selection().model))?;
        let model = connection.model;
        let (show, show_remarks) = self.show(&inputs, model)?;
        let reloader =
            watched.map(|files| self.reloader(files, move |view| view.reopen_show(&inputs, model)));
        let (recorder, input) = recording::start(connection, None)?;
        let (recorder, has_quit) = (Arc::new(recorder), Arc::<AtomicBool>::default());
        let supervisor = {
            let (recorder, has_quit) = (Arc::clone(&recorder), Arc::clone(&has_quit));
            thread::spawn(move || {
                recording::supervise_across_unplugs(&recorder, || has_quit.load(Ordering::Relaxed))
            })
        };
        let attached = AttachedController { recorder, show, show_remarks };
        let browsed = self.browse(input, filter, Some(attached), reloader);
        has_quit.store(true, Ordering::Relaxed);
        let recorded = supervisor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        recorded.map_err(recording::explain).and(browsed)
    }

    /// What `r` plays on an attached controller of this model, and the warnings about it.
    fn show(&self, inputs: &InputPaths, model: &'static Model) -> Result<(Script, Vec<Remark>)> {
        let order = self.order.chosen()?.unwrap_or_default();
        if inputs.paths.is_empty() {
            return Ok((lamp_show(model, order), Vec::new()));
        }
        let selection = Selection { model: Some(model), ..self.selection() };
        match CaptureOrSequence::new(inputs.open_stored(selection)?, selection)? {
            CaptureOrSequence::Sequence(named) => {
                Ok((named.sequence.script(model, order).context(named.name.clone())?, named.warnings()))
            }
            CaptureOrSequence::Capture(input) => recorded_script_silently(input),
        }
    }

    fn browse(
        &self,
        input: Input,
        filter: Filter,
        attached: Option<AttachedController>,
        reloader: Option<Reloader>,
    ) -> Result<()> {
        let (name, selection) = (input.name.clone(), input.selection);
        let composes_outputs = selection.is_sequence || attached.is_some();
        let options = tui::Options {
            name: name.clone(),
            size: input.size(),
            filter: filter.clone(),
            target: self.target.address,
            attached,
            is_pair_order_a_guess: composes_outputs && self.order.chosen()?.is_none(),
            stated_pair_order: self.order.chosen()?,
            is_coloured: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            reloader,
        };
        let input = with_reviewer(input, &filter);
        let browsed = signals::deferred(|stop| tui::browse(input, options, stop));
        // Closing the terminal also causes an I/O error, so check for the signal first.
        signals::check()?;
        let AfterBrowsing { remarks, failure } = browsed.context("the terminal failed")?;
        let Some((reader, error)) = failure else {
            messages::remarks(remarks);
            return Ok(());
        };
        let mut pass = CapturePass { name, reader: *reader, selection, filter, error, stdout_closed: false };
        pass.require_controller()?;
        messages::remarks(remarks);
        pass.conclude_silently()
    }
}
