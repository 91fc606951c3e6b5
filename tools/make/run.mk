# What users type: set-up, the tour, the papers and the reports.

# Without a driver the CUDA module could not run, so it is not worth the wait.
WITH_DRIVER = $(if $(CUDA_IS_REQUIRED),,$(shell tools/scripts/has-gpu-driver.sh || echo CUDA=0))
# `make run` builds avx512 only if the CPU has it, an earlier build has compiled it, or AVX512 is set.
KEEPS_AVX512 = $(or $(wildcard $(BUILD)/obj/avx512),$(filter-out file,$(origin AVX512)),$(shell grep -om1 avx512vl /proc/cpuinfo))

.PHONY: setup run papers reports
setup:
	@tools/scripts/setup.sh build report

run: setup
	@tools/scripts/tour.sh $(BUILD) $(PYTHON) $(MAKE) $(JOBS) $(WITH_DRIVER) \
		PRECOMPILE=$(or $(PRECOMPILE),1) $(if $(KEEPS_AVX512),,AVX512=0) all

$(BUILD)/tools/sinc: $(BUILD)/obj/tools/papers/sinc.o $(STATIC)
	$(call say,LINK) $(CC) $^ $(LINK_FLAGS) $(LIBS) -o $@

papers: setup
	@$(MAKE) $(JOBS) $(WITH_DRIVER) all $(BUILD)/tools/sinc
	DIFFMIMO_BUILD=$(abspath $(BUILD)) PYTHONPATH=tools:tools/python $(PYTHON) -B -m papers $(BUILD) reports/papers docs/papers.md

# All of reports/ but the papers.
reports: setup peers
	@$(MAKE) $(JOBS) $(WITH_DRIVER) all
	$(PROGRAM) bench --json $(RESULTS)/bench.json > /dev/null
	$(PROGRAM) score --json $(RESULTS)/score.json > /dev/null
	$(PROGRAM) ber --scheme weyl --tx 8 --snr -6:1:8 --method auto --union-bound --json reports/weyl.json
	$(PROGRAM) ber --scheme cyclic --code 2:1,1 --channel step --snr -5:5:25 --json reports/cyclic.json
	rm -f reports/peers-*.json
	for file in $(RESULTS)/bench.json $(RESULTS)/score.json $(RESULTS)/peers-*.json; do \
		$(PYTHON) tools/scripts/trim.py $$file reports/$${file##*/} || exit; done
	$(PROGRAM) report reports/bench.json reports/skylake-xeon.json reports/peers-*.json \
		reports/weyl.json reports/cyclic.json --out reports/report.html --figures $(RESULTS)/figures
	cp $(RESULTS)/figures/over-peers-*.svg reports/peers.svg
