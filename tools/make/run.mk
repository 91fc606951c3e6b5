# What users type: set-up, the tour, the performance gate, and the papers.

# Without a driver the CUDA module could not run, so it is not worth the wait.
WITH_DRIVER := $(if $(wildcard /dev/nvidiactl /dev/dxg),,CUDA=0)

.PHONY: setup run gate papers reports
setup:
	@tools/setup.sh build report

run: setup
	@tools/tour.sh $(BUILD) $(PYTHON) $(MAKE) $(JOBS) $(WITH_DRIVER) all

# Builds the commit BASE beside this tree, and fails if a row of this tree is slower. REQUIRE names
# a back end that must be there, and GATE takes more options of `compare`. ACCEPT names rows that may
# be slower, and so does an "Accept-slowdown:" trailer of any commit since BASE.
export BASE ACCEPT
gate: setup
	@test -n "$$BASE" || { echo 'make gate needs BASE=REVISION' >&2; exit 2; }
	@git cat-file -e --end-of-options "$$BASE^{commit}" 2> /dev/null || { \
		echo "make gate: this clone does not have the commit $$BASE." >&2; \
		test "$$(git rev-parse --is-shallow-repository)" = false || echo "It is shallow: run" \
			"'git fetch --unshallow origin', or on GitHub give actions/checkout 'fetch-depth: 0'." >&2; \
		echo "A branch comes with 'git fetch origin NAME:refs/remotes/origin/NAME'." >&2; exit 2; }
	@rm -rf $(BUILD)/base $(BUILD)/gate.md && mkdir -p $(BUILD)/base
	git archive -o $(BUILD)/base/tree.tar --end-of-options "$$BASE" && tar -xf $(BUILD)/base/tree.tar -C $(BUILD)/base
	@$(MAKE) $(JOBS) $(WITH_DRIVER) -C $(BUILD)/base BUILD=build all
	@$(MAKE) $(JOBS) $(WITH_DRIVER) all
	$(PROGRAM) check $(REQUIRE:%=--require %)
	@accepted=$$ACCEPT,$$(git log --format='%(trailers:key=Accept-slowdown,valueonly)' --end-of-options "$$BASE..HEAD" | tr '\n' ,); \
	$(PROGRAM) compare --run $(BUILD)/base/build/bin/diffmimo $(PROGRAM) $(REQUIRE:%=--require %) --accept="$$accepted" $(GATE) \
		--markdown $(BUILD)/gate.md --json $(BUILD)/gate.json; status=$$?; \
	test -z "$$GITHUB_STEP_SUMMARY" || cat $(BUILD)/gate.md >> "$$GITHUB_STEP_SUMMARY"; exit $$status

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
	for file in $(RESULTS)/bench.json $(RESULTS)/score.json $(RESULTS)/peers-*.json; do \
		$(PYTHON) tools/trim.py $$file reports/$${file##*/} || exit; done
	$(PROGRAM) report reports/*.json --out reports/report.html --figures $(RESULTS)/figures
	cp $(RESULTS)/figures/over-peers-*.svg reports/peers.svg
