# The formatters and linters, over all code. `make format` rewrites what the formatters would refuse.

CODE_FOLDERS := bench core examples include kernels_cpu kernels_cuda ref tests tools
files = $(sort $(shell find $(CODE_FOLDERS) -name '$(1)'))
C_FAMILY = $(foreach kind,c h cpp cu cuh,$(call files,*.$(kind)))
LINTERS := $(BUILD)/linters/bin

$(LINTERS)/ruff:
	$(PYTHON) -m venv --system-site-packages $(BUILD)/linters
	$(LINTERS)/pip install --quiet ruff==0.17.8 mypy==2.5.0

ACTIONLINT ?= $(or $(shell command -v actionlint),$(BUILD)/actionlint/bin/actionlint)
$(BUILD)/actionlint/bin/actionlint:
	@! command -v micromamba > /dev/null || micromamba create -y -q -p $(abspath $(BUILD))/actionlint -c conda-forge actionlint

# Headers take most of the time in C++, so each such folder is seen as one file, and the CUDA kernels
# through the shim. The CPU kernels are seen as avx512, and one of them through each SIMD header.
TIDIED = $(addprefix folder/,$(if $(CUDA_TESTS),kernels_cuda tests tools) bench bench/score bench/peers) \
	$(ISAS:%=simd/%) $(call files,*.c)
TIDY = clang-tidy --quiet --config-file=.clang-tidy $(1) -- $(INCLUDES) -I$(BUILD)/include -fopenmp -DDM_SMALL_CODE $(2) \
	-Xclang -analyzer-config -Xclang max-nodes=10000 2> /dev/null
as_isa = -std=c11 -DDM_ISA=$(1) $(ISA_FLAGS_$(1))
sources_of = $(if $(filter kernels_cuda,$(1)),$(call files,*.cu),$(wildcard $(1)/*.cpp $(filter-out bench/%,$(1)/*/*.cpp)))

tidy/%.c: $(BUILD)/include/build_info.h
	@$(call TIDY,$*.c,$(if $(filter kernels_cpu/%,$*),$(call as_isa,$(lastword $(ISAS))),-std=c11 $(MPI_CFLAGS) -DWITH_CURAND))
tidy/simd/%:
	@$(call TIDY,kernels_cpu/cyclic.c,$(call as_isa,$*))
# By this name, the analyzer knows to look into the files that are included.
tidy/folder/%:
	@mkdir -p $(BUILD)/tidy/$* && printf '#include "%s" // NOLINT\n' $(call sources_of,$*) > $(BUILD)/tidy/$*/UnifiedSource.cpp
	@$(call TIDY,$(BUILD)/tidy/$*/UnifiedSource.cpp,-std=c++20 $(BENCH_FLAGS) $(if $(filter kernels_cuda,$*),$(SHIM_FLAGS),$(CUDA_INCLUDES)))

.PHONY: lint lint-style lint-python lint-tidy format
lint:
	@tools/scripts/setup.sh build report test peers clang lint
	@$(MAKE) $(JOBS) -k -O lint-style lint-python lint-tidy

lint-style: $(ACTIONLINT)
	@clang-format --dry-run --Werror $(C_FAMILY)
	shellcheck $(wildcard .ci/*) $(call files,*.sh)
	@if test -x $(ACTIONLINT); then $(ACTIONLINT) .github/workflows/*.yml; \
	else echo 'The workflows are not checked: install actionlint or micromamba.' >&2; fi

lint-python: $(LINTERS)/ruff
	$(LINTERS)/ruff format --no-cache --quiet --diff tools tests bench examples
	$(LINTERS)/ruff check --no-cache --quiet tools tests bench examples
	$(LINTERS)/mypy --cache-dir $(BUILD)/linters/cache tools/python/diffmimo tools/python/__main__.py tools/gate tools/papers $(wildcard tools/scripts/*.py bench/*.py bench/trial/*.py)

ifneq ($(filter lint-tidy,$(MAKECMDGOALS)),)
lint-tidy: $(TIDIED:%=tidy/%)
endif

format: $(LINTERS)/ruff
	@clang-format -i $(C_FAMILY)
	$(LINTERS)/ruff format --no-cache --quiet tools tests bench examples
