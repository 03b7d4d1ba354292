# Runs the README's two commands on each system, in a folder whose name has a space and an accent.
name: The README's commands

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  start:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        working-directory: Mes études
    steps:
      - uses: actions/checkout@v5
        with:
          path: Mes études
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: python start.py
        run: python .github/open_course.py
      - run: python start.py test
