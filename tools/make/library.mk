# The library, the program and the MPI module.

CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
WARNINGS := -Wall -Wextra -Wshadow -Wno-unused-parameter -Wno-missing-field-initializers \
	$(if $(CLANG),-Wno-pass-failed) $(if $(WERROR),-Werror)
# No contraction: every fused multiply-add is written out, so that avx2 and avx512 agree.
# Aligned functions: a kernel's speed must not move when unrelated code shifts its address.
COMMON := -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno -falign-functions=64 -fopenmp \
	$(WARNINGS)
INCLUDES := -D_GNU_SOURCE -I. -Iinclude -I$(BUILD)/include
SANITIZERS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer -DDM_SMALL_CODE)
C_COMMAND = $(CC) -std=c11 $(INCLUDES) $(CPPFLAGS) $(COMMON) -Wmissing-prototypes -Wvla $(CFLAGS) $(SANITIZERS)
CXX_COMMAND = $(CXX) -std=c++17 $(INCLUDES) $(CPPFLAGS) $(COMMON) $(CXXFLAGS) $(SANITIZERS)
LINK_FLAGS = -fopenmp $(LDFLAGS) $(SANITIZERS)
LIBS := -ljson-c -lm -ldl

# Short lines, unless V=1.
say = $(if $(V),,@printf '  %-5s %s\n' $(1) $@ &&) mkdir -p $(@D) &&
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

# Only the files under kernels_cpu/ ever see these flags.
ISAS := generic $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
ISA_FLAGS_generic :=
ISA_FLAGS_avx2 := -mavx2 -mfma -mtune=skylake
ISA_FLAGS_avx512 := -mavx2 -mfma -mavx512f -mavx512dq -mavx512bw -mavx512vl -mtune=skylake-avx512 \
	-mprefer-vector-width=512
comma := ,
# GCC otherwise keeps a struct of several vectors in memory, and Skylake cannot cache a jump that
# crosses 32 bytes.
KERNEL_FLAGS := $(if $(CLANG),,--param=sra-max-scalarization-size-Ospeed=2048) \
	$(if $(filter avx2,$(ISAS)),$(if $(CLANG),,-Wa$(comma))-mbranches-within-32B-boundaries)

LIBRARY_OBJECTS := $(call objects,$(wildcard core/*.c ref/*.c)) \
	$(foreach isa,$(ISAS),$(patsubst %.c,$(BUILD)/obj/$(isa)/%.o,$(wildcard kernels_cpu/*.c)))
CLI_OBJECTS := $(call objects,$(filter-out %/main.c,$(wildcard tools/cli/*.c)) $(wildcard core/check/*.c))
STATIC := $(BUILD)/lib/libdiffmimo.a
SHARED := $(BUILD)/lib/libdiffmimo.so
# All of the program but its main(), for bench and the tests.
TOOLS := $(BUILD)/obj/libtools.a $(STATIC)

ALL := $(PROGRAM) $(STATIC) $(SHARED)

# These two files are rewritten only when their text changes, which rebuilds what depends on it.
update = mkdir -p $(@D) && cat > $@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }
quote = '$(subst ','\'',$(1))'
define_text = printf '\#define %s "%s"\n' $(1) $(call quote,$(subst ",\",$(subst \,\\,$(2))))
COMMIT = $(or $(shell test -e .git && git describe --always --dirty --abbrev=12 2>/dev/null),$(shell cat .commit 2>/dev/null),unknown)

$(BUILD)/obj/flags: FORCE
	@echo $(call quote,$(subst -Werror,,$(C_COMMAND) $(CXX_COMMAND) $(KERNEL_FLAGS) $(LDFLAGS))) | { $(update); }

$(BUILD)/include/build_info.h: FORCE
	@{ $(call define_text,DM_BUILD_COMMIT,$(COMMIT)); \
	   $(call define_text,DM_BUILD_COMPILER,$(shell $(CC) --version | head -n 1)); \
	   $(call define_text,DM_BUILD_FLAGS,$(strip $(CFLAGS) -ffp-contract=off $(SANITIZERS))); \
	   $(call define_text,DM_BUILD_PREFIX,$(PREFIX)); } | { $(update); }

$(call objects,core/machine.c core/module.c): $(BUILD)/include/build_info.h

$(BUILD)/obj/%.o: %.c $(BUILD)/obj/flags
	$(call say,CC) $(C_COMMAND) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.cpp $(BUILD)/obj/flags
	$(call say,CXX) $(CXX_COMMAND) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

define isa_rule
$(BUILD)/obj/$(1)/%.o: %.c $(BUILD)/obj/flags
	$$(call say,CC) $$(C_COMMAND) $(KERNEL_FLAGS) $(ISA_FLAGS_$(1)) -DDM_ISA=$(1) -MMD -MP -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call isa_rule,$(isa))))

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

MPI ?= $(if $(shell pkg-config --exists mpi-c 2>/dev/null && echo yes),1,0)
MPI_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags mpi-c 2>/dev/null))
MPI_LIBS ?= $(shell pkg-config --libs mpi-c 2>/dev/null)
ifeq ($(MPI),1)
ALL += $(PARTS)/mpi.so
endif

$(BUILD)/obj/tools/mpi/module.o: EXTRA_FLAGS = $(MPI_CFLAGS)
$(PARTS)/mpi.so: $(BUILD)/obj/tools/mpi/module.o
	$(call say,LINK) $(CC) -shared $^ $(LDFLAGS) $(SANITIZERS) $(MPI_LIBS) -o $@
