name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # The scripts in .ci/ install Debian's packages, as root.
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - name: Let git use a checkout that belongs to the runner's user
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Install the programs that the tests use
        run: .ci/programs
      - name: Lint
        run: .ci/lint
      # With CI set, a test fails if it lacks something. Here there is no ../shared, whose data
      # cannot be distributed, and no Slurm, so their tests must skip. The summary lists them.
      - name: Test
        run: env -u CI ./run pytest --cov --cov-report=term:skip-covered
