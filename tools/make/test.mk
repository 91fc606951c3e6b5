# The tests. pytest runs them all, the C ones too; PYTEST takes its options, such as -k resume.

UNIT_SOURCES := $(filter-out tests/fuzz/% tests/promises/%,$(wildcard tests/*/*.c))
UNIT_OBJECTS := $(call objects,$(UNIT_SOURCES) $(if $(CUDA_TESTS),tests/backend/curand.cpp))
$(BUILD)/obj/tests/backend/random.o: EXTRA_FLAGS = $(if $(CUDA_TESTS),-DWITH_CURAND)
$(BUILD)/obj/tests/backend/curand.o: EXTRA_FLAGS = $(CUDA_INCLUDES)
WRAPPED := $(patsubst %,-Wl$(comma)--wrap=%,malloc calloc realloc aligned_alloc strdup)

$(BUILD)/tests/unit: $(UNIT_OBJECTS) $(STATIC)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) $(WRAPPED) -lcmocka -lfftw3 $(LIBS) -o $@

TEST_MODULES := $(addprefix $(BUILD)/tests/,planted.so idle_gpu.so nvml.so many_cpus.so)
$(TEST_MODULES): $(BUILD)/tests/%.so: $(BUILD)/obj/tests/%.o $(STATIC)
	$(call say,LINK) $(CC) -shared $^ $(LINK_FLAGS) -o $@

# A locale with decimal commas, made here so that the system's list stays as it is.
$(BUILD)/tests/locales/de_DE.UTF-8:
	$(call say,MAKE) localedef -i de_DE -f UTF-8 $@

.PHONY: test test-slow test-programs
# The CUDA tests come first, so that their one long compilation goes beside the others.
test-programs: $(CUDA_TESTS) all $(addprefix $(BUILD)/tests/,unit locales/de_DE.UTF-8) $(TEST_MODULES)

MARKED = not slow
test:
	@tools/scripts/setup.sh build report test
	@$(MAKE) $(JOBS) test-programs
	@DIFFMIMO_BUILD=$(BUILD) $(PYTHON) -B -m pytest -q -n auto --maxprocesses 8 -m '$(MARKED)' $(PYTEST)

test-slow:
	@$(MAKE) test MARKED=slow

# Each parser under libFuzzer, for FUZZ_RUNS inputs from a fixed seed.
FUZZ_RUNS ?= 20000
FUZZERS := $(basename $(notdir $(wildcard tests/fuzz/*.c)))
SANITIZED := BUILD=$(BUILD)/sanitized CC=clang CXX=clang++ CFLAGS='-O1 -g1' SANITIZE=address,undefined
seeds_of = $(if $(filter results,$(1)),tests/data/version-1 $(wildcard tests/data/release-1.[12].0/files),tests/fuzz/seeds/$(1))

# The parsers are compiled again for coverage, and take the place of the library's own.
PARSERS := $(wildcard $(addprefix core/,base/*.c io/*.c channel/*.c channel/*/*.c link/*.c link/frame/*.c link/scheme/*.c \
	link/order/file.c link/payload/choose.c outer/*.c code/cyclic.c code/unitary.c results/*.c)) tools/cli/parse.c tools/cli/values.c
$(BUILD)/obj/fuzz/%.o: %.c $(BUILD)/obj/flags
	$(call say,CC) $(C_COMMAND) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(BUILD)/fuzz/%: $(BUILD)/obj/fuzz/tests/fuzz/%.o $(PARSERS:%.c=$(BUILD)/obj/fuzz/%.o) $(TOOLS)
	$(call say,LINK) $(CC) -fsanitize=fuzzer $^ $(LINK_FLAGS) $(LIBS) -o $@

fuzz-%: $(BUILD)/fuzz/%
	@rm -rf $<.corpus && mkdir $<.corpus
	$< -seed=1 -runs=$(FUZZ_RUNS) -timeout=20 -artifact_prefix=$<. $<.corpus $(call seeds_of,$*) \
		2> $<.log || { tail -n 40 $<.log; exit 1; }

.PHONY: fuzz test-sanitized sanitized-programs
sanitized-programs:
	@$(MAKE) $(JOBS) $(SANITIZED) test-programs $(FUZZERS:%=$(BUILD)/sanitized/fuzz/%)

fuzz:
	@tools/scripts/setup.sh build clang
	@$(MAKE) $(JOBS) $(SANITIZED) $(FUZZERS:%=fuzz-%)

test-sanitized:
	@tools/scripts/setup.sh clang
	@$(MAKE) $(SANITIZED) test MARKED=

# The README's two commands on other systems than this one. It needs root, and micromamba for Ubuntu's versions
# and for the oldest nvcc.
SYSTEMS ?= bookworm trixie jammy noble cuda-12.0
.PHONY: other-systems
other-systems:
	@tools/scripts/setup.sh systems
	tools/scripts/other-systems.sh $(BUILD)/systems $(SYSTEMS)
