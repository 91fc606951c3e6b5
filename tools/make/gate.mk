# The performance gate, its history, and the search for the commit that slowed a row. docs/gate.md
# describes their variables, and tools/gate does the work. GATE takes more options of `compare`.

GATE_TOOLS := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
export BASE ANCHOR ACCEPT REQUIRE LABEL HISTORY HISTORY_BRANCH KEPT_BUILDS ROW GOOD BAD
gate_tool = PYTHONPATH='$(GATE_TOOLS):$(GATE_TOOLS)/python' $(PYTHON) -B -m gate $(1) \
	--build='$(BUILD)' --make='$(MAKE) $(JOBS) $(WITH_DRIVER)'

.PHONY: gate bisect gate-history
gate: setup
	@$(call gate_tool,run) $(if $(GATE),-- $(GATE))

bisect: setup
	@$(call gate_tool,bisect) $(if $(GATE),-- $(GATE))

gate-history: setup
	@$(call gate_tool,history)
