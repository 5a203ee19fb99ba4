name: Desktop app

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old Ubuntu, because the app runs only where glibc is at least as new as where it was built.
          - {os: ubuntu-22.04, app: dist/proda-workbench/proda-workbench}
          - {os: windows-latest, app: dist/proda-workbench/proda-workbench.exe}
          - {os: macos-latest, app: dist/proDA Workbench.app/Contents/MacOS/proda-workbench}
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
      - if: runner.os == 'Windows'
        run: command -v iscc || choco install innosetup --no-progress
      - run: python packaging/build.py
      - name: Smoke test
        run: |
          python -m pip install -c packaging/requirements.txt -e ".[test]"
          python -m playwright install --with-deps chromium
          python packaging/smoke.py "${{ matrix.app }}"
      - uses: actions/upload-artifact@v4
        with:
          name: proda-workbench-${{ runner.os }}
          path: dist/proda-workbench-*.*
          if-no-files-found: error
