# The CUDA module, built when nvcc is found, and the same sources built for the CPU.

NVCC ?= $(shell command -v nvcc || ls /usr/local/cuda/bin/nvcc 2>/dev/null)
NVCC_MAJOR := $(if $(NVCC),$(shell $(NVCC) --version | sed -n 's/.*release \([0-9]*\)\..*/\1/p'))
CUDA ?= $(if $(filter-out 9 10 11,$(NVCC_MAJOR)),1,0)
CUDA_SOURCES := $(wildcard kernels_cuda/*.cu)

ifeq ($(CUDA),1)
# The sanitizers see the kernels through the shim, and have no use for the module.
ALL += $(if $(SANITIZE),,$(PARTS)/cuda.so)
CUDA_HOME ?= $(abspath $(dir $(realpath $(NVCC)))/..)
CUDA_INCLUDES := $(if $(filter /usr,$(CUDA_HOME)),,-isystem $(CUDA_HOME)/include)

# Code for sm_XY also runs on sm_XZ with Z > Y. So these cover sm_75 to sm_120, as far as this nvcc
# knows them, and PTX covers the rest. The kernels use nothing newer than the first, so its PTX
# serves them all, and is made once.
CUDA_ARCHS ?= $(filter 75 80 86 89 90 100 120,$(patsubst sm_%,%,$(shell $(NVCC) --list-gpu-code | sort -V)))
PTX := compute_$(firstword $(CUDA_ARCHS))
GENCODE := $(foreach code,$(CUDA_ARCHS:%=sm_%) $(PTX),-gencode arch=$(PTX),code=$(code))
# Under WERROR, a spill, any local memory or a double stops the build.
NVCC_COMMAND = $(NVCC) -std=c++17 -O3 -I. -Iinclude $(GENCODE) -Xcompiler -fPIC,-fvisibility=hidden \
	-Xptxas -v,-warn-spills,-warn-lmem-usage,-warn-double-usage $(NVCCFLAGS)
NVCC_STRICT := $(if $(WERROR),-Xptxas -Werror -Werror all-warnings)
CUDA_OBJECTS := $(call objects,$(CUDA_SOURCES))

$(BUILD)/obj/nvcc-flags: FORCE
	@echo $(call quote,$(NVCC_COMMAND)) | { $(update); }

# What ptxas says of each kernel is kept for the table in docs/cuda.md.
$(BUILD)/obj/%.o: %.cu $(BUILD)/obj/nvcc-flags
	$(call say,NVCC) $(NVCC_LAUNCHER) $(NVCC_COMMAND) $(NVCC_STRICT) -MMD -MP -MF $(@:.o=.d) -c $< -o $@ 2> $(@:.o=.log); \
	status=$$?; grep -v -e '^ptxas info' -e ' 0 bytes stack frame, 0 bytes spill' $(@:.o=.log) >&2; exit $$status

$(PARTS)/cuda.so: $(CUDA_OBJECTS)
	$(call say,LINK) $(NVCC) -shared $(GENCODE) $^ -lcufft -Xlinker --exclude-libs,ALL \
	$(if $(filter /usr,$(CUDA_HOME)),,-Xlinker -rpath,$(CUDA_HOME)/lib64) -o $@

SHIM_FLAGS := -x c++ $(CUDA_INCLUDES) -include tests/cuda_host/shim.h -Wno-unknown-pragmas -Wno-attributes -fno-strict-aliasing
SHIM_OBJECTS := $(call objects,$(wildcard tests/cuda_host/*.cpp))
SHIM_LIBS := -lboost_context -lfftw3f
$(SHIM_OBJECTS) $(BUILD)/obj/tools/cuda_table.o: EXTRA_FLAGS = $(CUDA_INCLUDES)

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

$(BUILD)/tools/cuda_table: $(BUILD)/obj/tools/cuda_table.o $(TOOLS) $(CUDA_OBJECTS)
	$(call say,LINK) $(CXX) $(filter-out $(CUDA_OBJECTS),$^) $(LINK_FLAGS) $(LIBS) -o $@

.PHONY: cuda-table
cuda-table: $(BUILD)/tools/cuda_table
	@cat $(CUDA_OBJECTS:.o=.log) | $<

CUDA_TESTS := $(BUILD)/tests/cuda_host.so $(BUILD)/tests/cuda_planted
endif
