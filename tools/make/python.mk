# The Python package, copied to where the program looks for it.

PYTHON ?= $(or $(DIFFMIMO_PYTHON),$(wildcard /usr/bin/python3),python3)
PYTHON_FILES := tools/python/__main__.py $(wildcard $(addprefix tools/python/diffmimo/,*.py _*/*.py _*/*/*.py _*/*.html py.typed))
ALL += $(PYTHON_FILES:tools/%=$(PARTS)/%)

$(PARTS)/python/%: tools/python/%
	@mkdir -p $(@D) && cp $< $@
