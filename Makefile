# Each target sets up what it needs in .venv. `make PYTHON=python3.13 ...` chooses the interpreter.
PYTHON ?= python3
BIN := .venv/bin
WITH_TOOLS := PATH="$(CURDIR)/$(BIN):$$PATH"
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NATIVE := $(shell find native -type f)
unexport PYTHONDONTWRITEBYTECODE # the tools are compiled to bytecode only as far as they are used

.PHONY: demo test lint format docs dist fuzz benchmark-tools clean
.NOTPARALLEL: # two runs of pip must not share an environment

demo: .venv/.zerogap
	$(BIN)/zerogap solve examples/frequencies.wcsp --proof .venv/demo.proof
	$(BIN)/zerogap verify examples/frequencies.wcsp .venv/demo.proof

test: .venv/.zerogap .venv/.group-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(TESTS)

lint: .venv/.zerogap .venv/.group-test .venv/.group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	$(BIN)/python .ci/check_imports.py

format: .venv/.group-lint
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(NATIVE)

docs: .venv/.group-docs
	$(BIN)/mkdocs build --strict

dist: .venv/.group-build .venv/.group-dist
	rm -rf dist wheelhouse
	$(WITH_TOOLS) $(BIN)/python -m build --no-isolation --sdist --wheel
ifeq ($(shell uname),Linux)
	$(WITH_TOOLS) $(BIN)/auditwheel repair --wheel-dir wheelhouse dist/*.whl
endif

# Ten minutes of CPU for each reader, on Linux with GCC. FUZZ="cfn --seconds 60" narrows it.
fuzz: .venv/.zerogap
	$(WITH_TOOLS) cmake -S . -B build/fuzz -G Ninja -DZEROGAP_SANITIZE=ON \
	  -DCMAKE_BUILD_TYPE=Release -DCMAKE_STRIP=true -DPython_EXECUTABLE="$(CURDIR)/$(BIN)/python"
	$(BIN)/cmake --build build/fuzz
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  ASAN_OPTIONS=detect_leaks=0:max_allocation_size_mb=1000:malloc_context_size=0 \
	  $(BIN)/python tests/formats/fuzzing.py --native build/fuzz/_native*.so $(FUZZ)

benchmark-tools: .venv/.zerogap .venv/.group-benchmark

clean:
	rm -rf .venv build dist wheelhouse site

.venv/.pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zerogap needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(INSTALL) "pip>=25.1"
	@touch $@

.PRECIOUS: .venv/.group-%
.venv/.group-%: pyproject.toml | .venv/.pip
	$(INSTALL) --no-compile --group $*
	@touch $@

# Without isolation the build folder is reused, so only changed C++ is compiled again.
.venv/.zerogap: .venv/.group-build CMakeLists.txt $(NATIVE)
	@echo "Compiling the kernels. The first time, this takes a minute or two."
	$(WITH_TOOLS) $(INSTALL) --no-build-isolation --editable .
	@$(BIN)/python -m compileall -q src
	@touch $@
