use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::ValueHint;

use crate::cli::device_flags::{OrderFlag, Target};
use crate::cli::flags::{ArchiveFlags, Filters};
use crate::cli::messages::{self, say};
use crate::hardware::{Connection, DeviceError, Limits, LiveRecording, Purpose};
use crate::identify::Selection;
use crate::input::InputPaths;
use crate::tui::{self, AttachedController, AttachedShow, Options, ViewedFiles};

/// Browse the timeline, with the cab beside it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Press ? inside for the keys. --from and --to set the first window, and --channel and --direction
the lanes that are shown at first.

Saving the file or its model file reloads it, so a light show can be watched as it is written.
With --attached, r plays the named capture or sequence on the controller. Without a file, r lights
each lamp in turn.

Examples:
  denshark view drive.pcapng
  denshark view my-show.csv
  denshark view --attached
  dumpcap -i usbmon1 -w - | denshark view -")]
pub(in crate::cli) struct View {
    /// A capture, the files of one ring buffer, a sequence, or - for standard input
    #[arg(
        value_name = "CAPTURE",
        required_unless_present = "attached",
        value_hint = ValueHint::FilePath
    )]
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
        let paths = InputPaths::resolve(&self.paths, self.archive.entry.as_deref())?;
        let selection = self.filters.scope.selection().with_unknown_as_raw();
        let filter = self.filters.filter()?;
        ensure!(
            io::stdout().is_terminal(),
            "view needs a terminal; for a file or a pipe, use `denshark timeline`"
        );
        let stated_order = self.order.stated()?;
        let files = ViewedFiles::watch(paths, selection, filter, stated_order);
        if self.attached {
            self.browse_attached(files, selection)
        } else {
            self.browse_files(files, selection)
        }
    }

    fn browse_files(&self, files: ViewedFiles, selection: Selection) -> Result<()> {
        let waiting = if files.is_watched() {
            None
        } else {
            messages::status_line()
        };
        if let Some(line) = &waiting {
            line.set_message("waiting for the start of the input");
        }
        let input = files.open(selection)?;
        drop(waiting);
        let options = Options {
            files,
            target: self.target.address,
            attached: None,
        };
        tui::browse(input, options, say)
    }

    /// A show picks the controller that fits it, as for `replay`.
    fn connect(
        &self,
        files: &ViewedFiles,
        selection: Selection,
    ) -> Result<(Connection, AttachedShow)> {
        let any_controller = Purpose::Read(selection.model);
        let (connection, show) = match files.read_show(None) {
            Ok(None) => (self.target.connect(any_controller)?, None),
            Ok(Some(show)) => {
                let purpose = Purpose::Send {
                    choices: vec![show.models().to_vec()],
                    advice: "`denshark replay --translate` plays the channels that both have",
                };
                (self.target.connect(purpose)?, Some(show))
            }
            // A file with outputs for several models can be read once the model is known.
            Err(error) if files.is_watched() => {
                let connection = self.target.connect(any_controller).map_err(|_| error)?;
                let show = files.read_show(Some(connection.model))?;
                (connection, show)
            }
            Err(error) => return Err(error),
        };
        let show = files.fit_show(show, connection.model)?;
        Ok((connection, show))
    }

    fn browse_attached(&self, files: ViewedFiles, selection: Selection) -> Result<()> {
        let (connection, show) = self.connect(&files, selection)?;
        let power_warning = connection.power_warning();
        let limits = Limits {
            outlasts_unplugs: true,
            ..Limits::default()
        };
        let (recording, bytes) = LiveRecording::start(connection, None, limits)?;
        let attached = AttachedController {
            recorder: Arc::clone(&recording.recorder),
            show,
            power_warning,
        };
        let options = Options {
            files,
            target: self.target.address,
            attached: Some(attached),
        };
        let browsed = tui::browse(recording.input(bytes), options, say);
        let recorded = recording.finish_and_warn(say);
        // A motor that may be running matters most. Otherwise, a failed recording explains the
        // rest.
        match (browsed, recorded) {
            (Err(error), _) if error.is::<DeviceError>() => Err(error),
            (_, Err(error)) => Err(error.into()),
            (browsed, Ok(_)) => browsed,
        }
    }
}
