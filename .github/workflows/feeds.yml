# Fails when a feed of the catalogue can no longer be read. The daily job would only warn, and
# go on with its last good copy.
name: Feeds

on:
  schedule:
    - cron: "41 9 * * 1" # UTC, on Mondays: every weekly feed has published by then
  workflow_dispatch:

permissions:
  contents: read

jobs:
  read:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: pip install -c constraints.txt .
      - name: Download and read every feed
        run: rt-atlas sources --check
