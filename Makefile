PYTHON ?= python3
BIN := .venv/bin
KERNEL := $(shell find kernel -type f)
CPP := $(filter %.cpp %.hpp,$(KERNEL))
KERNEL_TESTS := tests/homotopy/test_kernel.py tests/toric/test_mixed_cells.py \
	tests/elimination/algebra/test_series.py tests/elimination/rational/test_digit_recurrence.py \
	tests/elimination/ideals/test_f4_points.py tests/homotopy/test_shortcuts.py \
	tests/homotopy/test_division.py tests/homotopy/test_precisions.py

.PHONY: run test lint site sanitize check-package bench clean

run: .venv/product
	$(BIN)/zerolocus solve examples/steiner_conics.txt

test: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(CPP)

# The manual, in build/site/index.html. A broken link fails it.
site: .venv/installed
	$(BIN)/mkdocs build

# The kernel's tests under the address and undefined-behaviour sanitizers (GCC on Linux).
# -S keeps the editable install out of the way.
sanitize: .venv/installed
	$(BIN)/pip install -q --no-deps --upgrade --target build/sanitized . \
		-Ccmake.define.ZEROLOCUS_SANITIZE=ON -Cbuild-dir=build/sanitizing
	ASAN_OPTIONS=detect_leaks=0 OPENBLAS_NUM_THREADS=1 \
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	PYTHONPATH=build/sanitized:$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])') \
		$(BIN)/python -S -m pytest -q -s $(KERNEL_TESTS)

check-package: .venv/installed
	$(BIN)/python .ci/check_package.py sdist

# For a quiet machine. Each script also runs alone.
bench: .venv/installed
	for name in solve mixed_volume family parametrize decompose count_real sparse \
		applications formulas written measured cofactors; do \
		OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zerolocus needs Python 3.11 or later: try make PYTHON=python3.11")'
	@command -v $(firstword $(CXX)) >/dev/null || { echo "zerolocus needs a C++20 compiler: install g++ or clang, or set CXX" >&2; exit 1; }
	@$(PYTHON) -c 'import os, sys, sysconfig; os.path.exists(sysconfig.get_path("include") + "/Python.h") or sys.exit("zerolocus needs the header Python.h: install python3-dev")'
	@echo "Making the environment .venv"
	@$(PYTHON) -m venv .venv

.venv/product: pyproject.toml $(KERNEL) | $(BIN)/python
	@echo "Installing the dependencies and compiling the kernel, which takes a minute or two"
	@$(BIN)/pip install -q --disable-pip-version-check -e .
	@touch $@

.venv/installed: pyproject.toml $(KERNEL) | $(BIN)/python
	@echo "Installing the development tools and compiling the kernel, which takes a few minutes"
	@$(BIN)/pip install -q --disable-pip-version-check -e ".[dev]"
	@touch $@ .venv/product

clean:
	rm -rf .venv build dist
