# The CUDA module, built when nvcc is found, and the same sources built for the CPU.

NVCC ?= $(or $(shell command -v nvcc),$(firstword $(wildcard $(CUDA_HOME:%=%/bin/nvcc) /usr/local/cuda/bin/nvcc)))
CUDA_IS_REQUIRED := $(filter 1,$(CUDA))
# nvcc refuses a host compiler that is newer than itself, so older ones are tried too.
CUDA_HOST_COMPILERS := $(or $(CUDAHOSTCXX),$(if $(SANITIZE),,$(lastword $(CXX))) g++ g++-14 g++-13 g++-12 g++-11)
ifneq ($(and $(NVCC),$(filter-out 0,$(or $(CUDA),wanted)),$(filter-out clean setup uninstall,$(or $(MAKECMDGOALS),all))),)
$(shell CUDA_HOME=$(call quote,$(CUDA_HOME)) tools/scripts/find-cuda.sh $(NVCC) $(BUILD)/obj/toolkit $(CUDA_HOST_COMPILERS) > /dev/null)
$(eval $(file < $(BUILD)/obj/toolkit/answer))
endif
ifneq ($(CUDA_PROBLEM),)
$(if $(CUDA_IS_REQUIRED),$(error CUDA=1, but $(CUDA_PROBLEM)))
LEFT_OUT += 'CUDA is left out: $(CUDA_PROBLEM)'
endif
CUDA ?= $(if $(CUDA_HOST_CXX),1,0)
CUDA_SOURCES := $(wildcard kernels_cuda/*.cu)

ifeq ($(CUDA),1)
# The sanitizers see the kernels through the shim, and have no use for the module.
ALL += $(if $(SANITIZE),,$(PARTS)/cuda.so)

# The kernels use nothing newer than the oldest architecture, so its PTX serves them all, and is made
# once.
CUDA_ARCHS ?= $(shell tools/scripts/cuda-archs.sh $(NVCC))
PTX := compute_$(firstword $(shell printf '%s\n' $(CUDA_ARCHS) | sort -n))
GENCODE := $(foreach code,$(CUDA_ARCHS:%=sm_%) $(PTX),-gencode arch=$(PTX),code=$(code))
# No contraction, as on the CPU, so that a fused kernel rounds as the staged ones do.
NVCC_WITH_HOST = $(NVCC) -ccbin $(CUDA_HOST_CXX) -Wno-deprecated-gpu-targets
NVCC_COMMAND = $(NVCC_WITH_HOST) -std=c++20 -O3 -fmad=false -I. -Iinclude $(CUDA_INCLUDES) $(GENCODE) -Xcompiler -fPIC,-fvisibility=hidden \
	-Xptxas -v,-warn-spills,-warn-lmem-usage,-warn-double-usage $(NVCCFLAGS)
# Under WERROR, a spill, any local memory or a double stops the build.
NVCC_STRICT := $(if $(WERROR),--ptxas-options=-Werror --Werror=all-warnings)
CUDA_OBJECTS := $(call objects,$(CUDA_SOURCES))

$(BUILD)/obj/nvcc-flags: FORCE
	@echo $(call quote,$(NVCC_COMMAND)) | { $(update); }

# Unless CUDA=1, a step of the module that fails does not stop the build. It leaves its first error
# in a file $(2), and the module is then left out with that reason.
cuda_failed = $(if $(CUDA_IS_REQUIRED),exit 1,rm -f $@; { grep -iE -m 1 'error|fatal|undefined' $(1) || echo "$(NVCC) failed on $<"; } > $(2))
CUDA_FAILURES = $(CUDA_OBJECTS:.o=.failed) $(BUILD)/obj/cuda.failed

# What ptxas says of each kernel is kept for the table in docs/cuda.md.
$(BUILD)/obj/%.o: %.cu $(BUILD)/obj/nvcc-flags
	$(call say,NVCC) rm -f $(@:.o=.failed) && $(NVCC_LAUNCHER) $(NVCC_COMMAND) $(NVCC_STRICT) -MMD -MP -MF $(@:.o=.d) -c $< -o $@ 2> $(@:.o=.log); \
	status=$$?; grep -v -e '^ptxas info' -e ' 0 bytes stack frame, 0 bytes spill' $(@:.o=.log) >&2; \
	[ $$status = 0 ] || { $(call cuda_failed,$(@:.o=.log),$(@:.o=.failed)); }

# cuFFT is named by its path, since -L would also put that folder's runtime before nvcc's own. With
# -z defs, a module that could not load fails here.
$(PARTS)/cuda.so: $(CUDA_OBJECTS)
	$(call say,LINK) rm -f $(BUILD)/obj/cuda.failed && $(NVCC_WITH_HOST) -shared $(GENCODE) $^ -Xlinker $(CUDA_CUFFT) -ldl -Xlinker -z,defs,--exclude-libs,ALL \
	$(if $(filter /usr/lib/%,$(CUDA_CUFFT)),,-Xlinker -rpath,$(patsubst %/,%,$(dir $(CUDA_CUFFT)))) -o $@ 2> $(BUILD)/obj/cuda.log || \
	{ $(if $(CUDA_IS_REQUIRED),cat $(BUILD)/obj/cuda.log >&2;) $(call cuda_failed,$(BUILD)/obj/cuda.log,$(BUILD)/obj/cuda.failed); }
	@[ -e $@ ] || printf 'note: CUDA is left out, since its module does not build: %s\n' "$$(cat $(CUDA_FAILURES) 2> /dev/null | head -n 1)" >&2

SHIM_FLAGS := -x c++ $(CUDA_INCLUDES) -include tests/cuda_host/shim.h -Wno-unknown-pragmas -Wno-attributes -fno-strict-aliasing
# Clang obeys the kernels' `#pragma unroll`, and a sanitizer then takes twice as long to compile them.
SHIM_FLAGS += $(if $(and $(SANITIZE),$(CLANG)),-mllvm -pragma-unroll-threshold=0)
SHIM_OBJECTS := $(call objects,$(wildcard tests/cuda_host/*.cpp))
SHIM_LIBS := -lboost_context -lfftw3f -ldl
$(SHIM_OBJECTS) $(BUILD)/obj/tools/scripts/cuda_table.o: EXTRA_FLAGS = $(CUDA_INCLUDES)

# As one file, since NVIDIA's headers take longer than the kernels.
$(BUILD)/kernels.cu: FORCE
	@printf '#include "%s" // NOLINT\n' $(CUDA_SOURCES) | { $(update); }

$(BUILD)/obj/host/kernels.o: $(BUILD)/kernels.cu
$(BUILD)/obj/host/planted.o: tests/cuda_host/planted.cu
$(BUILD)/obj/host/%.o: $(BUILD)/obj/flags
	$(call say,HOST) $(CXX_COMMAND) $(SHIM_FLAGS) -MMD -MP -c $(filter %/$*.cu,$^) -o $@

$(BUILD)/tests/cuda_host.so: $(BUILD)/obj/host/kernels.o $(SHIM_OBJECTS)
	$(call say,LINK) $(CXX) -shared $^ $(LINK_FLAGS) $(SHIM_LIBS) -o $@

$(BUILD)/tests/cuda_planted: $(BUILD)/obj/host/planted.o $(SHIM_OBJECTS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) $(SHIM_LIBS) -o $@

$(BUILD)/tools/cuda_table: $(BUILD)/obj/tools/scripts/cuda_table.o $(TOOLS) $(CUDA_OBJECTS)
	$(call say,LINK) $(CXX) $(filter-out $(CUDA_OBJECTS),$^) $(LINK_FLAGS) $(LIBS) -o $@

# Not every toolkit has the disassembler.
DISASSEMBLER := $(BUILD)/disassembler/nvidia/cu13/bin
$(DISASSEMBLER)/cuobjdump:
	$(PYTHON) -m venv $(BUILD)/disassembler
	$(BUILD)/disassembler/bin/pip install --quiet --target $(BUILD)/disassembler nvidia-cuda-cuobjdump nvidia-cuda-nvdisasm

.PHONY: cuda-table
cuda-table: $(BUILD)/tools/cuda_table $(DISASSEMBLER)/cuobjdump
	@cat $(CUDA_OBJECTS:.o=.log) | $<
	@echo; PATH=$(abspath $(DISASSEMBLER)):$$PATH $(PYTHON) tools/scripts/cuda_counts.py $(BUILD)/obj/kernels_cuda

CUDA_TESTS := $(BUILD)/tests/cuda_host.so $(BUILD)/tests/cuda_planted
endif

# Only for the GPUs that are here, which is several times faster.
HERE_ARCHS = $(if $(NVCC),$(shell tools/scripts/cuda-archs.sh $(NVCC) here))
.PHONY: gpu-report
gpu-report:
	@tools/scripts/setup.sh build report
	@NVCC=$(NVCC) tools/scripts/gpu-report.sh $(BUILD)/bin/diffmimo $(BUILD)/gpu-report.txt \
	$(MAKE) $(JOBS) all CUDA=1 $(if $(HERE_ARCHS),CUDA_ARCHS='$(HERE_ARCHS)')
