# The formatters and linters, over all code. `make format` rewrites what the formatters would refuse.

CODE_FOLDERS := bench core examples include kernels_cpu kernels_cuda ref tests tools
files = $(sort $(shell find $(CODE_FOLDERS) -name '$(1)'))
C_FAMILY = $(foreach kind,c h cpp cu cuh,$(call files,*.$(kind)))
LINTERS := $(BUILD)/linters/bin

$(LINTERS)/ruff:
	$(PYTHON) -m venv --system-site-packages $(BUILD)/linters
	$(LINTERS)/pip install --quiet ruff==0.17.8 mypy==2.5.0

# The CUDA files are seen through the shim. The CPU kernels are seen as avx512, and one of them also
# through each other SIMD header.
NEED_CUDA = $(call files,*.cu) $(wildcard tests/cuda_host/*.cpp) tests/unit/curand.cpp tools/cuda_table.cpp
TIDIED = $(filter-out $(if $(CUDA_TESTS),,$(NEED_CUDA)),$(foreach kind,cu cpp c,$(call files,*.$(kind))))
TIDY = clang-tidy --quiet $(1) -- $(INCLUDES) -fopenmp -DDM_NO_UNROLL $(2) 2> /dev/null
as_isa = -std=c11 -DDM_ISA=$(1) $(ISA_FLAGS_$(1))

tidy/%.c: $(BUILD)/include/build_info.h
	@$(call TIDY,$*.c,$(if $(filter kernels_cpu/%,$*),$(call as_isa,$(lastword $(ISAS))),-std=c11 $(MPI_CFLAGS) -DWITH_CURAND))
tidy/%.cpp:
	@$(call TIDY,$*.cpp,-std=c++17 $(CUDA_INCLUDES) $(BENCH_FLAGS))
tidy/%.cu:
	@$(call TIDY,$*.cu,-std=c++17 $(SHIM_FLAGS))
tidy/simd/%:
	@$(call TIDY,kernels_cpu/cyclic.c,$(call as_isa,$*))

.PHONY: lint lint-style lint-python lint-tidy format
lint:
	@tools/setup.sh build report test peers clang lint
	@$(MAKE) $(JOBS) -k -O lint-style lint-python lint-tidy

lint-style:
	@clang-format --dry-run --Werror $(C_FAMILY)
	shellcheck $(wildcard .ci/*) $(call files,*.sh)

lint-python: $(LINTERS)/ruff
	$(LINTERS)/ruff format --no-cache --quiet --diff tools tests
	$(LINTERS)/ruff check --no-cache --quiet tools tests
	$(LINTERS)/mypy --cache-dir $(BUILD)/linters/cache tools/python/diffmimo tools/python/__main__.py tools/papers

ifneq ($(filter lint-tidy,$(MAKECMDGOALS)),)
lint-tidy: $(TIDIED:%=tidy/%) $(ISAS:%=tidy/simd/%)
endif

format: $(LINTERS)/ruff
	@clang-format -i $(C_FAMILY)
	$(LINTERS)/ruff format --no-cache --quiet tools tests
