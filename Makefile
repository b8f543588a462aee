PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
# Tests often wait for a server or a browser, so three workers keep two cores busy.
PARALLEL := -n 3 --dist worksteal

.PHONY: run demo test test-services lint

run: .venv/run-installed
	$(BIN)/borderband serve --port $(PORT)

demo: PORT = 8001
demo: .venv/run-installed
	$(BIN)/borderband serve --demo --port $(PORT)

test: .venv/test-installed
	$(BIN)/pytest $(PARALLEL) -m "not services and not install"

# What depends on the database, on PostgreSQL; and what needs Redis or a fresh installation.
test-services: MARKED = database or browser or services or install
test-services: .venv/test-installed
	scripts/system-packages services
	TEST_DATABASE_URL="$${TEST_DATABASE_URL:-postgres:///postgres}" \
	$(BIN)/pytest $(PARALLEL) -m "$(MARKED)" $(OPTIONS)

lint: .venv/test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	export BORDERBAND_HOME="$$(mktemp -d)" DATABASE_URL=; trap 'rm -r "$$BORDERBAND_HOME"' EXIT; \
	$(BIN)/mypy && $(BIN)/borderband makemigrations --check --dry-run

.venv/run-installed: pyproject.toml requirements.txt
	PYTHON=$(PYTHON) scripts/system-packages run
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@

.venv/test-installed: .venv/run-installed requirements-dev.txt
	scripts/system-packages test
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@
