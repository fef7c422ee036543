PYTHON ?= python3
BIN := .venv/bin
# pip compiles nothing here, so without this every server that a test starts would compile its libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint

run: .venv/run
	$(BIN)/loadlens serve $(ARGS)

test: .venv/test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

# mypy does not follow the folders' mapping to packages in an editable install, so it checks a regular one.
lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build .venv/installed
	$(BIN)/pip install --quiet --no-compile --no-deps --target .venv/installed .
	cd .venv/installed && ../bin/mypy --config-file ../../pyproject.toml -p loadlens.core -p loadlens.dashboard
	PYTHONPATH=.venv/installed $(BIN)/lint-imports --no-cache

.venv/run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/test: .venv/run
	$(BIN)/pip install --quiet --no-compile --editable '.[test,lint]'
	command -v chromium-headless-shell || command -v chromium || $(BIN)/playwright install chromium \
		|| echo "No Chromium: the browser tests will be skipped."
	touch $@
