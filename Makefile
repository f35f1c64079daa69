# A thin layer over the CMake presets. CMAKE_FLAGS goes to the configure step.

SCENARIO ?= examples/scenarios/tandem.json
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

BUILD_PACKAGES := cmake ninja-build g++ libboost-dev libcli11-dev libeigen3-dev libfmt-dev libmuparser-dev \
                  nlohmann-json3-dev
MPI_PACKAGES := libopenmpi-dev openmpi-bin
UNIT_PACKAGES := $(BUILD_PACKAGES) doctest-dev librapidcheck-dev
TEST_PACKAGES := $(UNIT_PACKAGES) $(MPI_PACKAGES) bsdutils time chromium python3-jsonschema python3-pandas r-base-core
DEB_PACKAGES := $(BUILD_PACKAGES) dpkg-dev file
BENCH_PACKAGES := $(BUILD_PACKAGES) libbenchmark-dev time
PEER_PACKAGES := libsystemc-dev libns3-dev python3-simpy3
LINT_PACKAGES := $(UNIT_PACKAGES) $(MPI_PACKAGES) libbenchmark-dev clang-22 clang-format-19 clang-tidy-22 \
                 shellcheck flake8 mypy
PORTABILITY_PACKAGES := $(UNIT_PACKAGES) clang-19

configure = tools/install-packages $(1) && cmake --preset release --log-level=WARNING $(2) $(CMAKE_FLAGS)
compile = cmake --build --preset release --parallel $(JOBS) --target $(1)

.PHONY: run build test package test-package portability bench validate lint format
.NOTPARALLEL:

run: build
	build/ramify run "$(SCENARIO)"

# Whoever has mpirun will expect the program to work under it.
build:
	@$(call configure,$(BUILD_PACKAGES) $(if $(shell command -v mpirun.openmpi),$(MPI_PACKAGES)))
	@$(call compile,ramify)

test:
	@$(call configure,$(TEST_PACKAGES),-DRAMIFY_BUILD_TESTS=ON)
	@$(call compile,all)
	ctest --preset release --parallel $(JOBS)

package: build
	@tools/install-packages $(DEB_PACKAGES)
	cpack --config build/CPackConfig.cmake -B build

test-package: build
	@tools/install-packages $(DEB_PACKAGES) git man-db
	tests/package/run

# The standard does not promise that a coroutine's frame can be restored, so the kernel is tested on more compilers.
portability:
	@tools/install-packages $(PORTABILITY_PACKAGES)
	@set -e; for preset in clang clang-debug sanitize; do \
	    cmake --preset $$preset --log-level=WARNING; \
	    cmake --build --preset $$preset --parallel $(JOBS); \
	    ctest --preset $$preset --parallel $(JOBS); \
	done

bench:
	@tools/install-packages $(PEER_PACKAGES) || echo "The peers could not be installed."
	@$(call configure,$(BENCH_PACKAGES),-DRAMIFY_BUILD_BENCHMARKS=ON)
	@$(call compile,ramify_bench)
	build/ramify_bench $(if $(ONLY),--benchmark_filter='$(ONLY)')

validate:
	@$(call configure,$(BENCH_PACKAGES),-DRAMIFY_BUILD_BENCHMARKS=ON)
	@$(call compile,ramify_validate)
	build/ramify_validate $(ONLY)

lint:
	@tools/install-packages $(LINT_PACKAGES) && cmake --preset lint --log-level=WARNING $(CMAKE_FLAGS)
	tools/lint $(JOBS)

format:
	@tools/install-packages clang-format-19
	git ls-files -z -co --exclude-standard '*.cpp' '*.hpp' | xargs -0 clang-format-19 -i
