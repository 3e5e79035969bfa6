# `make PYTHON=...` chooses the Python. Otherwise scripts/venv.sh finds one that fits, or fetches it.
VENV := PYTHON="$(PYTHON)" sh scripts/venv.sh
BIN := $(CURDIR)/.venv/bin
UV := "$(BIN)/uv"
INSTALL := $(UV) pip install --quiet --python "$(BIN)/python" --compile-bytecode
# Without bytecode, every command that a test starts would compile tarifa again.
PYTEST := PYTHONDONTWRITEBYTECODE= "$(BIN)/pytest" --numprocesses 2 --dist loadgroup --no-loadscope-reorder

.PHONY: run ui test slow-test spark-test all-tests lint bench sweep dictionary lineage wheel-test \
	release-record lock clean another-python

run: .venv/runtime
	"$(BIN)/tarifa" run $(COMPANY) $(if $(IN),--language $(IN))

ui: .venv/runtime
	"$(BIN)/tarifa" ui $(COMPANY)

test: .venv/development
	$(PYTEST) --durations 10

# mypy and import-linter do not follow the mapping of the top-level folders into `tarifa`,
# so they check an installed copy.
lint: .venv/development
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	rm -rf build
	$(UV) pip install --quiet --python "$(BIN)/python" --no-deps --reinstall --target build/lint .
	cd build/lint && "$(BIN)/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p tarifa
	cd build/lint && "$(BIN)/lint-imports" --config ../../pyproject.toml --no-cache --no-logo
	DO_NOT_TRACK=1 "$(BIN)/sqlfluff" lint dbt_project/models $(filter-out %/generic,$(wildcard dbt_project/tests/*))

slow-test: .venv/development
	$(PYTEST) --durations 10 -m slow

spark-test: .venv/spark
	$(PYTEST) -m spark tests/closes/test_spark.py

# One session shares its closes among the three kinds, and has the quick tests to fill its end.
all-tests: .venv/spark
	$(PYTEST) --durations 40 -m ""

bench: .venv/spark .venv/peers
	"$(BIN)/python" -m benchmarks $(ONLY)

sweep: .venv/runtime .venv/sweep
	"$(BIN)/python" -m benchmarks.sweep .venv/sweep

dictionary: .venv/runtime
	"$(BIN)/python" -m tarifa.publish.dictionary > docs/dictionary.md

lineage: .venv/runtime
	"$(BIN)/python" docs/images/lineage.py

wheel-test: .venv/uv
	UV=$(UV) PYTHON="$(BIN)/python" bash .ci/installs

release-record: .venv/development
	"$(BIN)/python" -m tests.releases.record $(COMMIT) $(if $(COMPANY),--company "$(COMPANY)")

# The lock files hold names and versions only. The runtime's is a subset of the developers'.
COMPILE := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
lock: .venv/uv
	$(COMPILE) pyproject.toml --group dev --output-file requirements-dev.txt
	$(COMPILE) pyproject.toml --constraint requirements-dev.txt --output-file requirements.txt
	$(COMPILE) pyproject.toml --extra spark --constraint requirements-dev.txt --output-file requirements-spark.txt

clean:
	rm -rf .venv build *.egg-info

.venv/uv: $(shell $(VENV) --check || echo another-python)
	@$(VENV)
	@touch $@

.venv/runtime: .venv/uv pyproject.toml requirements.txt
	$(INSTALL) --requirement requirements.txt --editable .
	touch $@

.venv/development: .venv/runtime requirements-dev.txt
	$(INSTALL) --requirement requirements-dev.txt
	touch $@
.venv/spark: .venv/development requirements-spark.txt
	$(INSTALL) --requirement requirements-spark.txt
	touch $@

# The peers have an environment of their own. One is under the GPL, and none is a dependency.
.venv/peers: .venv/uv benchmarks/peers/requirements.txt
	$(UV) venv --quiet --clear --python "$(BIN)/python" $@
	$(UV) pip install --quiet --python $@ --compile-bytecode --requirement benchmarks/peers/requirements.txt
	touch $@

# Only their data files are read, so they need none of their dependencies.
.venv/sweep: .venv/uv benchmarks/peers/sweep.txt
	rm -rf $@
	$(UV) pip install --quiet --python "$(BIN)/python" --no-deps --target $@ --requirement benchmarks/peers/sweep.txt
	touch $@
