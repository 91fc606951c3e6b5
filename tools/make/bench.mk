# The benchmark suite, which needs Google Benchmark, and the peers.

BENCH ?= $(if $(shell pkg-config --exists benchmark 2>/dev/null && echo yes),1,0)
ifeq ($(BENCH),1)
ALL += $(PARTS)/bench
endif

# From 1.8 on, Google Benchmark wants a unit on its minimum time.
BENCH_FLAGS = -DMIN_TIME_UNIT='"$(shell pkg-config --atleast-version=1.8 benchmark && echo s)"'
$(BUILD)/obj/bench/suite.o: EXTRA_FLAGS = $(BENCH_FLAGS)
SUITE_OBJECTS := $(call objects,$(filter-out %/main.cpp,$(wildcard bench/*.cpp)))

$(PARTS)/bench: $(BUILD)/obj/bench/main.o $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) -lbenchmark $(LIBS) -o $@

# The peers get every optimisation that their users would turn on.
PEERS := $(BUILD)/bench/peers
PEER_OBJECTS := $(call objects,$(wildcard bench/peers/*.cpp))
$(BUILD)/obj/bench/peers/blas.o $(BUILD)/obj/bench/peers/itpp.o: EXTRA_FLAGS = -O3 -DNDEBUG -ffast-math

$(PEERS): $(PEER_OBJECTS) $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) -lbenchmark -lopenblas -litpp -lfftw3f $(LIBS) -o $@

.PHONY: peers
peers:
	@tools/setup.sh build peers
	@$(MAKE) $(JOBS) $(PEERS)
	@mkdir -p $(RESULTS)
	for isa in avx2 $$(grep -om1 avx512vl /proc/cpuinfo | sed s/vl//); do \
		$(PEERS) --backend $$isa --json $(RESULTS)/peers-$$isa.json || exit; done

# A copy of the program whose bench has one kernel 15% slower.
TRIAL := $(BUILD)/trial
$(TRIAL)/lib/diffmimo/bench: $(call objects,bench/main.cpp bench/trial/slowed.c) $(SUITE_OBJECTS) $(TOOLS)
	$(call say,LINK) $(CXX) $^ $(LINK_FLAGS) $(ISAS:%=-Wl,--wrap=dm_%_weyl) -lbenchmark $(LIBS) -o $@

$(TRIAL)/bin/diffmimo: $(PROGRAM) $(TRIAL)/lib/diffmimo/bench
	$(call say,COPY) cp $< $@

.PHONY: gate-trial scaling
gate-trial: all $(TRIAL)/bin/diffmimo
	bench/trial/run.sh $(PROGRAM) $(TRIAL)/bin/diffmimo

scaling: all
	bench/scaling.sh $(PROGRAM)
