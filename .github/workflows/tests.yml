name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - uses: actions/setup-node@v7
        with:
          node-version: lts/*
      - run: bash .ci/run

  # Where else users run it. A missing tool fails a test in CI, so each job names the tests whose
  # tools it does not supply: R and actionlint everywhere, and the browser away from Linux.
  elsewhere:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          # Before Python 3.15, files and pipes on Windows are not UTF-8 unless we say so.
          - { name: Windows, os: windows-latest, python: "3.13" }
          - { name: macOS, os: macos-latest, python: "3.14" }
          - { name: Newest Python, os: ubuntu-latest, python: "3.15" }
          - { name: Lowest versions, os: ubuntu-latest, python: "3.11", lowest: true }
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - if: matrix.lowest
        name: Pin the lowest versions that pyproject.toml allows
        run: pipx run uv pip compile pyproject.toml --python python --resolution lowest-direct > constraints.txt
      - run: python -m pip install --constraint constraints.txt --editable ".[test]"
      - if: runner.os == 'Linux'
        uses: actions/setup-node@v7
        with:
          node-version: lts/*
      - if: runner.os == 'Linux'
        run: npm install --no-audit --no-fund
      - name: Build the demo with the installed command
        run: rt-atlas build --demo
      - name: Test
        run: >-
          python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
          --ignore tests/rt/classical/test_epiestim.py
          --deselect tests/starter/test_init.py::test_actionlint_accepts_the_workflow
          ${{ runner.os != 'Linux' && '--ignore tests/browser' || '' }}
