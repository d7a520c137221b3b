name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, so that the bundles load with an older glibc.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --release --locked --package trundle-dsp --package trundle-files --package trundle-plugin
      - run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: trundle-${{ matrix.os }}
          path: target/dist/*
          if-no-files-found: error
