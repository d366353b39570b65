//! Writes the generated samples in `captures/` again: `cargo run --example make_samples`.

#[path = "../tests/traffic/mod.rs"]
mod traffic;

fn main() -> std::io::Result<()> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("captures");
    traffic::samples::all()
        .into_iter()
        .try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes))
}
