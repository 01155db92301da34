# make          installs what is missing and builds build/velia
# make run      also runs a rising bubble
# make test     also builds the Python package, and runs all the tests
# make validate reruns the comparisons with published results (CASES="name ..." picks some)
# make bench    times Velia and Gerris side by side
# make package  builds archives for other machines, in build-package/
# make wheel    builds a Python wheel that holds its libraries, in build-wheel/
# make reference renews the tables of keys in docs/reference.md
# make lint     checks format and style

PRESET ?= release
CMAKE_OPTIONS ?=
JOBS ?= $(shell nproc)
# Debian's own, which sees Debian's Python packages.
PYTHON ?= /usr/bin/python3
export PYTHON

.PHONY: all program configure run test validate bench reference package wheel lint clean environment

# Only plain `make` builds CUDA for all GPUs. On a first build the other targets do so for those that
# are present, and later they keep what the build has.
GPUS = $(if $(wildcard build/CMakeCache.txt),,present)
ifneq ($(filter all,$(or $(MAKECMDGOALS),all)),)
GPUS = all
endif

all: program

program: configure
	cmake --build build --parallel $(JOBS) --target velia velia_library

configure:
	@scripts/install-packages build
	cmake --preset $(PRESET) -DVELIA_TEST_PYTHON=$(PYTHON) $(addprefix -DVELIA_GPUS=,$(GPUS)) $(CMAKE_OPTIONS)

run: program
	build/velia run cases/bubble.toml --force
	@echo "Open bubble.out/fields.pvd and bubble.out/interface.pvd in ParaView."

environment:
	@scripts/install-packages python
	scripts/make-environment build-python scripts/python-requirements.txt

test: configure environment
	@scripts/install-packages test
	cmake -S . -B build -DVELIA_PYTHON=ON -DPython_EXECUTABLE=$(CURDIR)/build-python/bin/python
	cmake --build build --parallel $(JOBS)
	ctest --test-dir build --parallel $(JOBS) --output-on-failure

validate: program
	@scripts/install-packages validate
	$(PYTHON) -m validation $(CASES)

bench: program
	@scripts/install-packages bench
	$(PYTHON) bench/compare_with_gerris.py $(CASES)

reference: program
	build/velia schema --reference docs/reference.md > build/reference.md
	mv build/reference.md docs/reference.md

package:
	@scripts/install-packages build package
	cmake --preset package $(CMAKE_OPTIONS)
	cmake --build build-package --parallel $(JOBS) --target package

# For others' machines: all GPUs, AVX2, and no MPI, which must be the cluster's own.
wheel:
	@scripts/install-packages build python
	scripts/make-environment build-wheel/tools scripts/wheel-requirements.txt
	rm -rf build-wheel/plain build-wheel/*.whl
	VELIA_GPUS=all CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) \
	  CMAKE_ARGS="-DVELIA_MPI=OFF -DVELIA_VECTOR_BITS=256 $(CMAKE_OPTIONS)" \
	  build-wheel/tools/bin/pip wheel . --no-deps --wheel-dir build-wheel/plain \
	  --config-settings build-dir=build-wheel/build
	PATH="$(CURDIR)/build-wheel/tools/bin:$$PATH" auditwheel repair --wheel-dir build-wheel build-wheel/plain/*.whl

lint:
	@scripts/install-packages build lint python
	scripts/lint $(JOBS)

clean:
	rm -rf build build-*
