# The library, the program and the MPI module.

# What pkg-config says of a package, with its headers as the system's, whose warnings are not ours.
cflags_of = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))
libs_of = $(shell pkg-config --libs $(1) 2>/dev/null)
# A library outside the system's folders must also be found when the program starts.
rpath_of = $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter-out -L/usr/lib% -L/lib%,$(filter -L%,$(1))))
with_rpath = $(1) $(call rpath_of,$(1))
comma := ,

JSON_CFLAGS := $(call cflags_of,json-c)
JSON_LIBS := $(or $(strip $(call with_rpath,$(call libs_of,json-c))),-ljson-c)

CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
# A frame may take half of the stack that docs/limits.md asks of a thread.
# A switch that lacks a case is always an error, since that is how a new code family is completed.
WARNINGS := -Wall -Wextra -Werror=switch -Wshadow -Wframe-larger-than=524288 \
	-Wno-unused-parameter -Wno-missing-field-initializers \
	$(if $(CLANG),-Wno-pass-failed) $(if $(WERROR),-Werror)
# No contraction: every fused multiply-add is written out, so that avx2 and avx512 agree.
# Aligned functions: a loop's speed must not move when unrelated code shifts its address.
COMMON := -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno -falign-functions=64 -fopenmp \
	$(WARNINGS)
INCLUDES := -D_GNU_SOURCE -I. -Iinclude $(JSON_CFLAGS)
SANITIZERS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer -DDM_SMALL_CODE)
C_COMMAND = $(CC) -std=c11 $(INCLUDES) $(CPPFLAGS) $(COMMON) -Wmissing-prototypes -Wvla $(CFLAGS) $(SANITIZERS)
CXX_COMMAND = $(CXX) -std=c++20 $(INCLUDES) $(CPPFLAGS) $(COMMON) $(CXXFLAGS) $(SANITIZERS)
LINK_FLAGS = -fopenmp $(LDFLAGS) $(SANITIZERS)
LIBS := $(JSON_LIBS) -lm -ldl -pthread

# Short lines, unless V=1.
say = $(if $(V),,@printf '  %-5s %s\n' $(1) $@ &&) mkdir -p $(@D) &&
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

# Only the files under kernels_cpu/ ever see these flags.
AVX512 ?= 1
X86_ISAS := avx2 $(if $(filter 1,$(AVX512)),avx512)
ISAS := generic $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),$(X86_ISAS))
ISA_FLAGS_generic :=
ISA_FLAGS_avx2 := -mavx2 -mfma -mtune=skylake
ISA_FLAGS_avx512 := -mavx2 -mfma -mavx512f -mavx512dq -mavx512bw -mavx512vl -mtune=skylake-avx512 \
	-mprefer-vector-width=512
# GCC otherwise keeps a struct of several vectors in memory, and Skylake cannot cache a jump that
# crosses 32 bytes.
KERNEL_FLAGS := $(if $(CLANG),,--param=sra-max-scalarization-size-Ospeed=2048) \
	$(if $(filter avx2,$(ISAS)),$(if $(CLANG),,-Wa$(comma))-mbranches-within-32B-boundaries)
# GCC moves each expression to its use, which undoes the interleaving that hides a polynomial's latency.
$(foreach file,random fast_random link_8x8 llrs,$(ISAS:%=$(BUILD)/obj/%/kernels_cpu/$(file).o)): \
	EXTRA_FLAGS = $(if $(CLANG),,-fno-tree-ter)
# The plain FFT and the multipath kernel have more live values than AVX2 has registers, and spill
# less when GCC schedules them for that.
$(addprefix $(BUILD)/obj/avx2/kernels_cpu/,plain_fft.o multipath.o): \
	EXTRA_FLAGS += $(if $(CLANG),,-fschedule-insns -fsched-pressure)
# GCC works out the addresses of every radix before a loop that takes only one.
$(ISAS:%=$(BUILD)/obj/%/kernels_cpu/plain_fft.o): \
	EXTRA_FLAGS += $(if $(CLANG),,-fno-tree-loop-im -fno-move-loop-invariants)

LIBRARY_OBJECTS := $(call objects,$(wildcard core/*/*.c core/*/*/*.c ref/*.c)) \
	$(foreach isa,$(ISAS),$(patsubst %.c,$(BUILD)/obj/$(isa)/%.o,$(wildcard kernels_cpu/*.c)))
CLI_OBJECTS := $(call objects,$(filter-out %/main.c,$(wildcard tools/cli/*.c)) $(wildcard tools/check/*.c))
STATIC := $(BUILD)/lib/libdiffmimo.a
SHARED := $(BUILD)/lib/libdiffmimo.so
# All of the program but its main(), for bench and the tests.
TOOLS := $(BUILD)/obj/libtools.a $(STATIC)

ALL := $(PROGRAM) $(STATIC) $(SHARED)

# `flags` and `build_info.h` are rewritten only when their text changes, which rebuilds what depends
# on them.
update = mkdir -p $(@D) && cat > $@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }
# $(call update_at_once,COMMAND) updates a file from COMMAND's output, without starting a job. Make
# puts off the targets that wait for a job until all other targets have begun, which would leave the
# longest compilations to the end.
update_at_once = $(if $(IS_DRY_RUN),$(1) | { $(update); },$(shell $(1) | { $(update); }))
IS_DRY_RUN = $(findstring n,$(firstword -$(MAKEFLAGS)))
define_text = printf '\#define %s "%s"\n' $(1) $(call quote,$(subst ",\",$(subst \,\\,$(2))))
COMMIT = $(or $(shell test -e .git && git describe --always --dirty --abbrev=12 2>/dev/null),$(shell cat .commit 2>/dev/null),unknown)

$(BUILD)/obj/flags: FORCE
	$(call update_at_once,echo $(call quote,$(filter-out -Werror,$(C_COMMAND) $(CXX_COMMAND) $(KERNEL_FLAGS) $(LDFLAGS) $(LIBS) $(BENCH_FLAGS) $(MPI_CFLAGS))))

$(BUILD)/include/build_info.h: FORCE
	@{ $(call define_text,DM_BUILD_COMMIT,$(COMMIT)); \
	   $(call define_text,DM_BUILD_COMPILER,$(shell $(CC) --version | head -n 1)); \
	   $(call define_text,DM_BUILD_FLAGS,$(strip $(CFLAGS) -ffp-contract=off $(SANITIZERS))); \
	   $(call define_text,DM_BUILD_PREFIX,$(PREFIX)); \
	   echo '#define DM_BUILD_HAS_AVX512 $(if $(filter avx512,$(ISAS)),1,0)'; } | { $(update); }

# No other object's flags name the build's folder, so ccache can share them among builds.
INFORMED := $(call objects,$(addprefix core/backend/,machine.c module.c registry.c))
$(INFORMED): $(BUILD)/include/build_info.h
$(INFORMED): EXTRA_FLAGS = -I$(BUILD)/include

$(BUILD)/obj/%.o: %.c $(BUILD)/obj/flags
	$(call say,CC) $(C_COMMAND) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.cpp $(BUILD)/obj/flags
	$(call say,CXX) $(CXX_COMMAND) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

define isa_rule
$(BUILD)/obj/$(1)/%.o: %.c $(BUILD)/obj/flags
	$$(call say,CC) $$(C_COMMAND) $(KERNEL_FLAGS) $(ISA_FLAGS_$(1)) $$(EXTRA_FLAGS) \
	$$(INTRINSICS) -DDM_ISA=$(1) -MMD -MP -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call isa_rule,$(isa))))

# GCC takes a third of a second to read immintrin.h, for every kernel. With PRECOMPILE=1 it reads
# that header once for each instruction set, but ccache then cannot keep the kernels.
define precompiled_rule
$(BUILD)/obj/$(1)/intrinsics.h.gch: $(BUILD)/obj/flags
	$$(call say,CC) echo '#include <immintrin.h>' > $$(basename $$@) && \
	$$(C_COMMAND) $(ISA_FLAGS_$(1)) -x c-header $$(basename $$@) -o $$@
$(filter $(BUILD)/obj/$(1)/%,$(LIBRARY_OBJECTS)): | $(BUILD)/obj/$(1)/intrinsics.h.gch
$(filter $(BUILD)/obj/$(1)/%,$(LIBRARY_OBJECTS)): INTRINSICS = -include $(BUILD)/obj/$(1)/intrinsics.h
endef
ifeq ($(PRECOMPILE)$(CLANG),1)
$(foreach isa,$(filter $(X86_ISAS),$(ISAS)),$(eval $(call precompiled_rule,$(isa))))
endif

# Several objects share a file name, so they are appended (q) and not replaced (r).
$(STATIC): $(LIBRARY_OBJECTS)
	$(call say,AR) rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/obj/libtools.a: $(CLI_OBJECTS)
	$(call say,AR) rm -f $@ && $(AR) qcs $@ $^

$(SHARED).$(VERSION): $(LIBRARY_OBJECTS)
	$(call say,LINK) $(CC) -shared -Wl,-soname,$(SONAME) $^ $(LINK_FLAGS) $(LIBS) -o $@

$(SHARED): $(SHARED).$(VERSION)
	@ln -sf $(<F) $(@D)/$(SONAME) && ln -sf $(SONAME) $@

# A sanitized C++ module, as the tests load, needs its runtime in the program.
$(PROGRAM): $(BUILD)/obj/tools/cli/main.o $(TOOLS)
	$(call say,LINK) $(if $(SANITIZE),$(CXX),$(CC)) $^ $(LINK_FLAGS) $(LIBS) -o $@

# Debian's name for the system's MPI, and then those that the MPIs give themselves.
MPI_PACKAGE := $(firstword $(foreach name,mpi-c ompi-c mpich ompi mpi impi,$(shell pkg-config --exists $(name) 2>/dev/null && echo $(name))))
MPI ?= $(if $(MPI_PACKAGE),1,0)
MPI_CFLAGS ?= $(if $(MPI_PACKAGE),$(call cflags_of,$(MPI_PACKAGE)))
MPI_LIBS ?= $(if $(MPI_PACKAGE),$(call with_rpath,$(call libs_of,$(MPI_PACKAGE))))
ifeq ($(origin MPI) $(MPI),file 0)
LEFT_OUT += 'MPI is left out: pkg-config knows none of mpi-c, ompi-c and mpich (or give MPI=1, MPI_CFLAGS and MPI_LIBS)'
endif
ifeq ($(MPI),1)
ALL += $(PARTS)/mpi.so
endif

$(BUILD)/obj/tools/mpi/module.o: EXTRA_FLAGS = $(MPI_CFLAGS)
$(PARTS)/mpi.so: $(BUILD)/obj/tools/mpi/module.o
	$(call say,LINK) $(CC) -shared $^ $(LDFLAGS) $(SANITIZERS) $(MPI_LIBS) -o $@
