name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Check, test, freeze and try on Linux
        if: runner.os == 'Linux'
        run: .ci/run

      - name: Test and freeze
        if: runner.os != 'Linux'
        run: |
          python -m pip install uv
          python -m uv run pytest -n 2
          python -m uv run --group build pyinstaller --noconfirm build.spec
      - name: Try the macOS program
        if: runner.os == 'macOS'
        run: python -m uv run python .ci/try_program.py dist/RateDesk.app/Contents/MacOS

      - name: Make and try the Windows installer
        if: runner.os == 'Windows'
        run: |
          choco install nsis --no-progress --yes
          PATH="$PATH:/c/Program Files (x86)/NSIS" python installer/make.py dist/RateDesk
          python -m uv run python .ci/try_installer.py
      - uses: actions/upload-artifact@v4
        if: runner.os == 'Windows'
        with:
          name: installer
          path: dist/RateDesk-*-setup.exe
          if-no-files-found: error
