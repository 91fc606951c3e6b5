# Installation and packages. The installed tree has the shape of the build tree, and can be moved.

TO := $(call quote,$(DESTDIR)$(PREFIX))
MADE := lib/pkgconfig/diffmimo.pc share/man/man1/diffmimo.1 share/bash-completion/completions/diffmimo
LIBRARY_LINKS := lib/libdiffmimo.so lib/$(SONAME)

$(BUILD)/lib/pkgconfig/diffmimo.pc: FORCE
	@printf '%s\n' "prefix=$$(printf %s $(call quote,$(PREFIX)) | sed 's/[][ "'\''\\#]/\\&/g')" 'Name: diffmimo' 'Version: $(VERSION)' \
		'Description: Differential MIMO links and their kernels' 'Cflags: -I$${prefix}/include' \
		'Libs: -L$${prefix}/lib -ldiffmimo' 'Libs.private: -fopenmp $(LIBS)' | { $(update); }

$(BUILD)/share/man/man1/diffmimo.1: $(PROGRAM)
	$(call say,MAKE) $< --man-page > $@

$(BUILD)/share/bash-completion/completions/diffmimo: $(PROGRAM)
	$(call say,MAKE) $< --bash-completion > $@

.PHONY: install uninstall dist deb
install: all $(MADE:%=$(BUILD)/%)
	@rm -rf $(TO)/lib/diffmimo
	@for file in $(patsubst $(BUILD)/%,%,$(filter-out $(SHARED),$(ALL))) lib/libdiffmimo.so.$(VERSION) $(MADE); do \
		[ $$file = lib/diffmimo/cuda.so ] && [ ! -e $(BUILD)/$$file ] && continue; \
		install -D -m "$$(test -x $(BUILD)/$$file && echo 755 || echo 644)" $(BUILD)/$$file $(TO)/$$file || exit; done
	@cp -P $(LIBRARY_LINKS:%=$(BUILD)/%) $(TO)/lib
	@install -D -m 644 -t $(TO)/include/diffmimo include/diffmimo/*.h
	@for file in README.md CONTRIBUTING.md LICENSE docs/*.md examples/*; do \
		install -D -m 644 $$file $(TO)/share/doc/diffmimo/$$file || exit; done
	@$(if $(DESTDIR),,test "$$(id -u)" != 0 || ldconfig;) echo installed in $(TO)

uninstall:
	rm -rf $(foreach folder,lib/diffmimo include/diffmimo share/doc/diffmimo,$(TO)/$(folder))
	rm -f $(foreach file,bin/diffmimo lib/libdiffmimo.a lib/libdiffmimo.so.$(VERSION) $(LIBRARY_LINKS) $(MADE),$(TO)/$(file))

# The last commit, with its name in .commit for builds that have no git.
dist:
	@mkdir -p $(BUILD) && git describe --always --abbrev=12 > $(BUILD)/.commit
	git archive --prefix=diffmimo-$(VERSION)/ --add-file=$(BUILD)/.commit -o $(BUILD)/diffmimo-$(VERSION).tar.gz HEAD

deb:
	@tools/scripts/setup.sh build package
	@rm -rf $(BUILD)/deb
	@$(MAKE) $(JOBS) install PREFIX=/usr DESTDIR=$(BUILD)/deb/debian/diffmimo
	@tools/scripts/deb.sh $(BUILD)/deb $(VERSION)
