# Tests on three systems, and builds the release archives for a tag.
# .ci/run has the full list of checks that every change must pass.
name: Build

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - run: cargo test --locked

  # The tests of the Wireshark plug-in, of real libusb through umockdev, and of LibreOffice's files.
  linux-tools:
    runs-on: ubuntu-latest
    # The scripts have been tried on Debian 12.
    container: rust:1-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: .ci/ignored-tests
      - run: .ci/fuzz

  # Builds with the oldest Rust that Cargo.toml allows.
  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --no-self-update
          cargo "+$version" build --locked

  archives:
    if: github.ref_type == 'tag'
    needs: [test, linux-tools]
    runs-on: ubuntu-latest
    # A program that is built against Debian 12's older glibc runs on more systems.
    container: rust:1-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - run: scripts/release
      - uses: actions/upload-artifact@v6
        with:
          name: archives
          path: target/dist/
          if-no-files-found: error
