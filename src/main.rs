//! The `denshark` command.

fn main() -> std::process::ExitCode {
    denshark::__run()
}
