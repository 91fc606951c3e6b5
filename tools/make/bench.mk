# The benchmark suite, which needs Google Benchmark and hwloc, and the peers.

HAS_BENCHMARK := $(shell pkg-config --exists benchmark 2>/dev/null && echo yes)
# The kinds of core came with hwloc 2.4.
HAS_HWLOC := $(shell echo 'void *kinds = hwloc_cpukinds_get_nr;' | \
	$(CC) $(call cflags_of,hwloc) $(CPPFLAGS) -fsyntax-only -include hwloc.h -x c - 2> /dev/null && echo yes)
BENCH ?= $(if $(and $(HAS_BENCHMARK),$(HAS_HWLOC)),1,0)
ifeq ($(BENCH),1)
# The suite goes first, since its longest file would otherwise be compiled last, on one core.
ALL := $(PARTS)/bench $(ALL)
else ifeq ($(origin BENCH),file)
LEFT_OUT += 'bench and score are left out: $(if $(HAS_BENCHMARK),hwloc 2.4 or later is missing (libhwloc-dev),pkg-config does not know Google Benchmark (libbenchmark-dev))'
endif

# From 1.8 on, Google Benchmark wants a unit on its minimum time.
BENCH_FLAGS := $(call cflags_of,benchmark) $(call cflags_of,hwloc) \
	-DMIN_TIME_UNIT='"$(shell pkg-config --atleast-version=1.8 benchmark 2>/dev/null && echo s)"'
BENCH_LIBS := $(foreach name,benchmark hwloc,$(or $(strip $(call with_rpath,$(call libs_of,$(name)))),-l$(name)))

# C++'s own headers and templates take most of the time to compile, so each folder of the suite is
# compiled as one file, which includes that folder's sources.
SUITE_OBJECTS := $(BUILD)/obj/bench/whole.o $(BUILD)/obj/bench/score/whole.o
$(BUILD)/obj/%/whole.cpp: FORCE
	$(call update_at_once,printf '#include "%s"\n' $(filter-out %/main.cpp,$(wildcard $*/*.cpp)))
$(SUITE_OBJECTS): %.o: %.cpp $(BUILD)/obj/flags
	$(call say,CXX) $(CXX_COMMAND) $(BENCH_FLAGS) -MMD -MP -c $< -o $@
# The suite has no hot loop, and with sanitizers it takes minutes to optimise.
$(BUILD)/obj/bench/%.o: private CXXFLAGS += $(if $(SANITIZE),-O0)

$(PARTS)/bench: $(BUILD)/obj/bench/main.o $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) $(BENCH_LIBS) $(LIBS) -o $@

# The peers get every optimisation that their users would turn on.
PEERS := $(BUILD)/bench/peers
PEER_OBJECTS := $(call objects,$(wildcard bench/peers/*.cpp))
$(BUILD)/obj/bench/peers/blas.o $(BUILD)/obj/bench/peers/itpp.o: EXTRA_FLAGS = -O3 -DNDEBUG -ffast-math

$(PEERS): $(PEER_OBJECTS) $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) $(BENCH_LIBS) -lopenblas -litpp -lfftw3f -ldl $(LIBS) -o $@

# MKL is 700 MB, so it is fetched only by `make peers MKL=1`, and used from then on.
$(BUILD)/mkl/installed:
	$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet mkl && touch $@

.PHONY: peers
peers: $(if $(filter 1,$(MKL)),$(BUILD)/mkl/installed)
	@tools/scripts/setup.sh build peers
	@$(MAKE) $(JOBS) $(PEERS)
	@mkdir -p $(RESULTS)
	for isa in avx2 $$(grep -om1 avx512vl /proc/cpuinfo | sed s/vl//); do \
		LD_LIBRARY_PATH=$(abspath $(BUILD))/mkl/lib$${LD_LIBRARY_PATH:+:$$LD_LIBRARY_PATH} $(PEERS) --backend $$isa --json $(RESULTS)/peers-$$isa.json || exit; done

# More builds of `bench`, for `make gate-trial`. The code of each lies elsewhere than in the real one,
# and each but `shifted` has the fault that its file in bench/trial wraps around these functions.
TRIAL := $(BUILD)/trial
TRIAL_FAULTS := slowed one_backend serial locked
WRAPPED_BY_slowed := $(ISAS:%=dm_%_weyl) $(ISAS:%=dm_%_fft) dm_chain_run
WRAPPED_BY_one_backend := dm_$(or $(filter avx2,$(ISAS)),generic)_fft
WRAPPED_BY_serial := dm_pool_run
WRAPPED_BY_locked := dm_chain_run
$(TRIAL_FAULTS:%=$(TRIAL)/%/lib/diffmimo/bench): $(TRIAL)/%/lib/diffmimo/bench: $(BUILD)/obj/bench/trial/%.o
$(TRIAL)/%/lib/diffmimo/bench: $(call objects,bench/trial/padding.c bench/main.cpp) $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $(filter %.o,$^) $(filter-out %.o,$^) $(LINK_FLAGS) \
	$(patsubst %,-Wl$(comma)--wrap=%,$(WRAPPED_BY_$*)) $(BENCH_LIBS) $(LIBS) -o $@

$(TRIAL)/%/bin/diffmimo: $(PROGRAM)
	$(call say,COPY) cp $< $@

.PHONY: gate-trial score-trial trial-builds scaling bench-python
trial-builds: all $(foreach build,shifted $(TRIAL_FAULTS),$(addprefix $(TRIAL)/$(build)/,bin/diffmimo lib/diffmimo/bench))
gate-trial: trial-builds
	$(PYTHON) -B bench/trial/faults.py $(PROGRAM) $(TRIAL) $(TRIALS)

score-trial: all
	$(PYTHON) -B bench/trial/score.py $(PROGRAM)

scaling: all
	bench/scaling.sh $(PROGRAM)

bench-python: all
	DIFFMIMO_BUILD=$(abspath $(BUILD)) PYTHONPATH=tools/python OPENBLAS_NUM_THREADS=1 $(PYTHON) -B bench/python.py $(PROGRAM)

# The links' speed over that of release 1.1.0, which is built from the history.
RELEASE_1_1 := $(BUILD)/release-1.1.0
$(RELEASE_1_1)/build/bin/diffmimo:
	rm -rf $(RELEASE_1_1) && mkdir -p $(RELEASE_1_1) && git archive f76c508 | tar -x -C $(RELEASE_1_1)
	$(MAKE) $(JOBS) -C $(RELEASE_1_1) BUILD=build build/bin/diffmimo

.PHONY: speedups
speedups: $(RELEASE_1_1)/build/bin/diffmimo $(PROGRAM)
	$(PYTHON) -B bench/speedups.py $^
