# A thin layer over the CMake presets. CMAKE_FLAGS goes to the configure step.

SCENARIO ?= examples/scenarios/tandem.json
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

BUILD_PACKAGES := cmake ninja-build g++ libboost-dev libcli11-dev libeigen3-dev libfmt-dev libmuparser-dev \
                  libcsv-dev libpcap-dev libunistring-dev nlohmann-json3-dev zlib1g-dev
MPI_PACKAGES := libopenmpi-dev openmpi-bin
TEST_PACKAGES := $(BUILD_PACKAGES) doctest-dev librapidcheck-dev python3
# A test that needs one of these is skipped without it.
OPTIONAL_TEST_PACKAGES := $(MPI_PACKAGES) mpich acl bsdutils time chromium python3-jsonschema python3-pandas r-base-core
DEB_PACKAGES := $(BUILD_PACKAGES) dpkg-dev file
BENCH_PACKAGES := $(BUILD_PACKAGES) libbenchmark-dev
PEER_PACKAGES := libsystemc-dev libns3-dev python3-simpy3
LINT_PACKAGES := $(TEST_PACKAGES) $(MPI_PACKAGES) libbenchmark-dev clang-22 clang-format-19 clang-tidy-22 \
                 shellcheck flake8 mypy
PORTABILITY_PACKAGES := $(TEST_PACKAGES) clang-19

configure = tools/configure "$(1)" $(2) $(CMAKE_FLAGS)
compile = cmake --build --preset release --parallel $(JOBS) --target $(1)

.PHONY: run build test test-all package test-package portability toolchains bench validate lint format ci-packages
.NOTPARALLEL:

run: build
	build/ramify run "$(SCENARIO)"

build:
	@$(call configure,$(BUILD_PACKAGES))
	@$(call compile,ramify)

test:
	@$(call configure,$(TEST_PACKAGES),-DRAMIFY_BUILD_TESTS=ON)
	@$(call compile,all)
	tools/run-tests release $(JOBS)

test-all:
	@tools/install-packages $(OPTIONAL_TEST_PACKAGES)
	@$(MAKE) --no-print-directory test NO_SKIPS=1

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

toolchains:
	@tools/install-packages clang-19
	@$(call configure,$(BUILD_PACKAGES))
	@$(call compile,own_network)
	tests/toolchains/run $(JOBS)

bench:
	@tools/install-packages time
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

ci-packages:
	@tools/install-packages $(OPTIONAL_TEST_PACKAGES) $(DEB_PACKAGES) $(LINT_PACKAGES) $(PORTABILITY_PACKAGES) git man-db

format:
	@tools/install-packages clang-format-19
	git ls-files -z -co --exclude-standard '*.cpp' '*.hpp' | xargs -0 clang-format-19 -i
