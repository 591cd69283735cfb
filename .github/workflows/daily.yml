# Builds the site and publishes it. A failed build leaves the published site as it was.
# Needs Settings > Pages > Source set to "GitHub Actions".
name: Daily site

on:
  schedule:
    - cron: "23 8 * * *" # UTC; the Robert Koch Institute publishes at about 06:30 in winter
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      accept_shrunk:
        description: Accept downloads that have lost over 10% of their rows
        type: boolean
        default: false

permissions: {}

concurrency:
  group: daily-site
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
      pages: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - id: pages
        uses: actions/configure-pages@v6
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"

      - name: Install Rt Atlas
        run: |
          python -m venv .venv
          .venv/bin/pip install -c constraints.txt .

      # A saved cache never changes, so each run restores the newest and saves its own. GitHub
      # drops a cache after 7 days without use; the build then starts from nothing.
      - name: Keep the last good downloads
        uses: actions/cache@v6
        with:
          path: .cache/downloads
          key: downloads-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: downloads-

      # numba finds a kernel by its file's path and content, and keeps a version for each kind of
      # processor. The path in .venv is the same in every run, and the versions add up over runs.
      - id: code
        name: Name this version of the code
        env:
          HASH: ${{ hashFiles('.venv/lib/*/site-packages/site_builder/**/*.py', '.venv/lib/*/site-packages/numba-*/METADATA') }}
        run: echo "hash=$HASH" >> "$GITHUB_OUTPUT"
      - name: Keep the compiled kernels
        uses: actions/cache@v6
        with:
          path: .cache/kernels
          key: kernels-${{ steps.code.outputs.hash }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: kernels-${{ steps.code.outputs.hash }}-

      - name: Build the site
        env:
          ACCEPT_SHRUNK: ${{ inputs.accept_shrunk && 'yes' || '' }}
          BASE_URL: ${{ steps.pages.outputs.base_url }}
          NUMBA_CACHE_DIR: ${{ github.workspace }}/.cache/kernels
        run: >-
          .venv/bin/rt-atlas build --out site --cache .cache/downloads
          --base-url "$BASE_URL/" ${ACCEPT_SHRUNK:+--accept-shrunk}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # GitHub turns off the schedule of a repository that is idle for 60 days. Enabling the workflow
  # again starts the count anew. This job runs even when the build fails, and runs none of its code.
  keep-schedule:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      actions: write
    steps:
      - name: Enable this workflow
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          file=$(basename "${GITHUB_WORKFLOW_REF%%@*}")
          gh api --method PUT "repos/$GITHUB_REPOSITORY/actions/workflows/$file/enable"
