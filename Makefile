# Each target sets up .venv by itself. You need Python 3.11 or newer; `check` needs npm too.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# A folder or address that stands in for the downloads, as in: make site MIRROR=DIR
FROM_MIRROR = $(if $(MIRROR),--mirror "$(MIRROR)")

.PHONY: demo site test check bench messages constraints

demo: .venv/has-runtime
	$(BIN)/rt-atlas build --demo

site: .venv/has-runtime
	$(BIN)/rt-atlas build $(FROM_MIRROR)

test: .venv/has-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

check: .venv/has-check node_modules/.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/actionlint .github/workflows/*.yml
	node_modules/.bin/biome ci --error-on-warnings

# Needs R with EpiEstim (Debian: r-cran-epiestim). ONLY names some of the benchmarks.
bench: MIRROR ?= $(wildcard ../shared/upstream)
bench: .venv/has-runtime .venv-peers/installed
	$(BIN)/python -m benchmarks $(ONLY) $(FROM_MIRROR)

# Brings the catalogues in line with the English text; new messages then need translating.
messages: .venv/has-runtime
	$(BIN)/python -m tools.messages

# Pins today's newest versions of what the daily job installs. No NumPy or SciPy has wheels for both
# Python 3.11 and 3.15, so 3.15 takes its own.
constraints:
	rm -rf .venv-pins && $(PYTHON) -m venv .venv-pins
	.venv-pins/bin/pip install --quiet ".[test,check]"
	.venv-pins/bin/pip list --format freeze --exclude rt-atlas --exclude pip --exclude setuptools \
	  | sed -E 's/^(numpy|numpy-typing-compat|scipy)==.*/&; python_version < "3.15"/' > constraints.txt
	rm -rf .venv-pins

.venv/has-runtime: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/has-%: .venv/has-runtime
	$(INSTALL) --editable ".[$*]"
	touch $@

# The peers get an environment of their own. covidstat's routine needs none of its dependencies.
.venv-peers/installed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --disable-pip-version-check epyestim==0.1
	.venv-peers/bin/pip install --quiet --disable-pip-version-check --no-deps covidstat==0.0.1
	touch $@

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	touch $@
