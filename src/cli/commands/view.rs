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
use crate::cli::warnings::{self, CaptureSoFar};
use crate::cli::{advice, messages, recording};
use crate::hardware::Purpose;
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::Model;
use crate::replay::{Script, lamp_show};
use crate::signals;
use crate::text::{Remark, name_of};
use crate::timeline::Filter;
use crate::tui::{
    self, AfterBrowsing, AttachedController, BrowserInput, Reloader, Reopened, Reviewer, WatchedFiles,
};

/// A sequence on standard input is there at once. A live capture may not be, and gets the screen meanwhile.
const PATIENCE: Duration = Duration::from_millis(100);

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
        let watched = self.watched_files();
        let (sources, filter) = (sources(&self.paths, &self.archive)?, self.filters.filter(false)?);
        ensure!(
            io::stdout().is_terminal(),
            "view needs a terminal; for a file or a pipe, use `denshark timeline`"
        );
        let view = Arc::new(self);
        if view.attached {
            return view.browse_attached(sources, filter, watched);
        }
        let input = view.open(sources, view.selection())?;
        let reloader = watched.map(|files| {
            let filter = filter.clone();
            view.reloader(files, move |view| view.reopen(&filter))
        });
        view.browse(input, filter, None, reloader)
    }

    fn selection(&self) -> Selection {
        self.filters.scope.selection().with_unknown_as_raw()
    }

    fn open(&self, sources: Vec<Source>, selection: Selection) -> Result<Input> {
        let input = CaptureOrSequence::open_within(sources, selection, PATIENCE)?;
        input.into_input(&[], self.order.chosen()?.unwrap_or_default())
    }

    fn browse_attached(
        self: Arc<Self>,
        sources: Vec<Source>,
        filter: Filter,
        watched: Option<WatchedFiles>,
    ) -> Result<()> {
        let connection = self.target.connect(Purpose::Read(self.selection().model))?;
        let model = connection.model;
        let show = self.show(sources, model)?;
        let reloader = watched.map(|files| self.reloader(files, move |view| view.reopen_show(model)));
        let (recorder, input) = recording::start(connection, None)?;
        let (recorder, has_quit) = (Arc::new(recorder), Arc::<AtomicBool>::default());
        let supervisor = {
            let (recorder, has_quit) = (Arc::clone(&recorder), Arc::clone(&has_quit));
            thread::spawn(move || {
                recording::supervise_across_unplugs(&recorder, || has_quit.load(Ordering::Relaxed))
            })
        };
        let attached = AttachedController { recorder, show, show_remarks: Vec::new() };
        let browsed = self.browse(input, filter, Some(attached), reloader);
        has_quit.store(true, Ordering::Relaxed);
        let recorded = supervisor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        recorded.map_err(recording::explain).and(browsed)
    }

    /// What `r` plays on an attached controller of this model.
    fn show(&self, sources: Vec<Source>, model: &'static Model) -> Result<Script> {
        let order = self.order.chosen()?.unwrap_or_default();
        if sources.is_empty() {
            return Ok(lamp_show(model, order));
        }
        let selection = Selection { model: Some(model), ..self.selection() };
        match CaptureOrSequence::open(Source::all_twice(sources)?.0, selection)? {
            CaptureOrSequence::Sequence(name, sequence) => sequence.script(model, order).context(name),
            CaptureOrSequence::Capture(input) => recorded_script(input, None),
        }
    }

    fn browse(
        &self,
        input: Input,
        filter: Filter,
        attached: Option<AttachedController>,
        reloader: Option<Reloader>,
    ) -> Result<()> {
        let (name, selection, may_be_sequence) = (input.name.clone(), input.selection, input.may_be_sequence);
        let composes_outputs = selection.is_sequence || attached.is_some();
        let options = tui::Options {
            name: name.clone(),
            size: Source::total_size(&input.sources),
            filter: filter.clone(),
            target: self.target.address,
            attached,
            is_pair_order_a_guess: composes_outputs && self.order.chosen()?.is_none(),
            is_coloured: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            reloader,
        };
        let feed = feed(input, &filter);
        let browsed = signals::deferred(|stop| tui::browse(feed, options, stop));
        // A terminal that is being closed fails too, but the signal is the reason.
        signals::check()?;
        let AfterBrowsing { remarks, failure } = browsed.context("the terminal failed")?;
        let Some((reader, error)) = failure else {
            messages::remarks(remarks);
            return Ok(());
        };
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
        messages::remarks(remarks);
        pass.conclude_silently()
    }

    /// The files whose saving reloads the input. There are none if it comes through a pipe.
    fn watched_files(&self) -> Option<WatchedFiles> {
        let model_file = self.selection().model.and_then(Model::file).map(PathBuf::from);
        let files: Vec<_> = self.paths.iter().cloned().chain(model_file).collect();
        (!files.is_empty() && files.iter().all(|file| file.is_file())).then(|| WatchedFiles::new(files))
    }

    fn reloader(
        self: &Arc<Self>,
        files: WatchedFiles,
        reopen: impl Fn(&Self) -> Result<Reopened> + Send + 'static,
    ) -> Reloader {
        let view = Arc::clone(self);
        Reloader { files, reopen: Box::new(move || reopen(&view).map_err(|error| format!("{error:#}"))) }
    }

    fn reopen(&self, filter: &Filter) -> Result<Reopened> {
        let model = self.selection().model.map(as_saved_now).transpose()?;
        let input =
            self.open(sources(&self.paths, &self.archive)?, Selection { model, ..self.selection() })?;
        Ok(Reopened::Timeline(Box::new(feed(input, filter))))
    }

    /// The controller stays open with the model that it was opened with.
    fn reopen_show(&self, model: &'static Model) -> Result<Reopened> {
        let show = self.show(sources(&self.paths, &self.archive)?, model)?;
        let mut remarks = Vec::new();
        if let Some(file) = model.file()
            && as_saved_now(model)?.source != model.source
        {
            remarks.push(Remark::warning(format_args!(
                "{} has changed, but the attached controller keeps the version that it was opened with; quit and start again",
                name_of(file)
            )));
        }
        Ok(Reopened::Show(show, remarks))
    }
}

/// Reads a model's file again. A built-in model stays as it is.
fn as_saved_now(model: &'static Model) -> Result<&'static Model> {
    model.file().map_or(Ok(model), |file| Model::load(file).map_err(anyhow::Error::msg))
}

fn feed(input: Input, filter: &Filter) -> BrowserInput {
    let Input { name, sources, selection, .. } = input;
    BrowserInput {
        reader: EventReader::new(sources, selection, ReadOptions::STATUSES),
        reviewer: Box::new(InputReviewer { name, selection, filter: filter.clone() }),
    }
}

/// Gives the browser the warnings that the other commands print.
struct InputReviewer {
    name: String,
    selection: Selection,
    filter: Filter,
}

impl InputReviewer {
    fn so_far<'a>(&'a self, reader: &'a EventReader) -> CaptureSoFar<'a> {
        CaptureSoFar { name: &self.name, reader, selection: self.selection, filter: &self.filter }
    }
}

impl Reviewer for InputReviewer {
    fn remarks(&self, reader: &EventReader) -> Vec<Remark> {
        warnings::all(self.so_far(reader))
    }

    fn why_empty(&self, reader: &EventReader) -> String {
        advice::nothing_found(self.so_far(reader)).to_string()
    }
}
