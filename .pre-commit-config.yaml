# The linters of .ci/run, from the active environment, so that pyproject.toml alone sets their
# versions: pip install -e ".[test,lint]" pre-commit && pre-commit install
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: system
        types: [python]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types: [python]
        require_serial: true
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: import-rules
        name: import rules
        entry: lint-imports --no-cache
        language: system
        types_or: [python, toml]
        pass_filenames: false
