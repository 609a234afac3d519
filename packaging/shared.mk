# The shared library. Its soname changes with the major version, and only when programs that were
# linked against the old one would break.
SONAME := libloclin.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := $(BUILD)/libloclin.so.$(VERSION)

lib: $(SHARED_LIBRARY)

$(SHARED_LIBRARY): $(LIBRARY_OBJECTS) packaging/exports.map
	$(call step,LINK)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -shared -pthread -Wl,-soname,$(SONAME) -Wl,-Bsymbolic-functions \
		-Wl,--version-script=packaging/exports.map $(LIBRARY_OBJECTS) -o $@
	$(Q)ln -sf $(@F) $(@D)/$(SONAME) && ln -sf $(SONAME) $(@D)/libloclin.so
