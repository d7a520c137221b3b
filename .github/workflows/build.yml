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
  # The tests that need Ardour, JACK, ffmpeg or X11 are compiled on Linux only.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable --no-self-update
      - if: runner.os != 'Windows'
        run: cargo xtask test
      # The runner has no OpenGL 3 driver, which the editor needs.
      - if: runner.os == 'Windows'
        run: cargo xtask test -- --skip windows::

  # Each system's archive and Python wheel. The Mac's are universal, and Linux's need glibc 2.28.
  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux, os: ubuntu-24.04 }
          - name: windows
            os: ubuntu-24.04
            targets: x86_64-pc-windows-gnu
            flags: --target x86_64-pc-windows-gnu
          # The one above makes no wheel, since it is cross-compiled.
          - { name: windows-native, os: windows-latest }
          - name: macos
            os: macos-latest
            targets: x86_64-apple-darwin aarch64-apple-darwin
            flags: --target universal-apple-darwin
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable --no-self-update
      - if: matrix.targets
        run: rustup target add ${{ matrix.targets }}
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: trundle-${{ matrix.name }}
          path: target/dist/*
          if-no-files-found: error
