name: Tests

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
  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install -e ".[test,lint]" pre-commit
      - run: pre-commit run --all-files --show-diff-on-failure

  manual:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install ".[docs]"
      - run: mkdocs build --strict
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: build/site

  newest:
    name: Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: pip install -e ".[test]"
      - run: pytest

  oldest:
    name: Oldest dependencies
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python .github/floors.py > "$RUNNER_TEMP/floors.txt"
      - run: pip install -e ".[test]" --constraint "$RUNNER_TEMP/floors.txt"
      - run: pytest

  wheel:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install build
      - run: python -m build # The wheel is made from the source archive, so this tries both.
      - run: pip install dist/*.whl
      - name: Split and check, away from the checkout and with no extras
        working-directory: ${{ runner.temp }}
        run: |
          dipolegraphs split "$GITHUB_WORKSPACE/examples/dijets.lhe.gz" -o out.lhe.gz --shower pythia
          dipolegraphs check out.lhe.gz
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist
