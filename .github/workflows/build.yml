# This workflow has not run yet: it has only been checked against GitHub's schema.
# The checks that every change passes are in .ci/run.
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
      - run: cargo test

  archives:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    # Debian 12, where the script has been tried. Its older glibc also suits more users.
    container: rust:1-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - run: scripts/release
      - uses: actions/upload-artifact@v5
        with:
          name: archives
          path: target/dist/
          if-no-files-found: error
