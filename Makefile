# make         the library, the program, and whichever optional parts can be built here
# make run     set up, build, check, time, simulate, and draw a report
# make test    set up, build and test
# docs/building.md lists the other targets and the variables.

BUILD ?= build
PREFIX ?= /usr/local
# sh leaves the tilde of PREFIX=~/.local as it is.
from_home = $(if $(filter ~ ~/%,$(firstword $(1))),$(HOME)$(shell printf %s $(call quote,$(1)) | cut -c 2-),$(1))
quote = '$(subst ','\'',$(1))'
override PREFIX := $(call from_home,$(PREFIX))
override DESTDIR := $(call from_home,$(DESTDIR))
CFLAGS ?= -O2 -g1
CXXFLAGS ?= $(CFLAGS)

VERSION := $(shell sed -n 's/.*define DM_VERSION "\(.*\)"/\1/p' include/diffmimo/base.h)
SONAME := libdiffmimo.so.1
PROGRAM := $(BUILD)/bin/diffmimo
PARTS := $(BUILD)/lib/diffmimo
RESULTS := $(BUILD)/results
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

include tools/make/library.mk
include $(sort $(filter-out %/library.mk,$(wildcard tools/make/*.mk)))

.PHONY: all clean FORCE
all: $(ALL)
	@$(if $(LEFT_OUT),printf 'note: %s\n' $(LEFT_OUT) >&2)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
