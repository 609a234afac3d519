# plugins/faulty.c has structures that misbehave; plugins/malformed.c is built once for each way in
# which a plug-in can be unfit to load.
MALFORMED_PLUGINS := old_version no_symbol no_types clashing_name bad_name no_remove
TEST_PLUGINS := $(patsubst %,$(BUILD)/tests/harness/plugins/%.so,faulty $(MALFORMED_PLUGINS))
harness_NEEDS = $(addprefix $(BIN)/,prodcon seqalt histcheck) $(TEST_PLUGINS)
test-programs: $(TEST_PLUGINS)

BUILD_TEST_PLUGIN = $(CC) $(C_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -fPIC -shared -MMD -MP $< -o $@

$(filter %/faulty.so,$(TEST_PLUGINS)): tests/harness/plugins/faulty.c $(BUILD)/settings
	$(call step,CC)
	$(Q)$(BUILD_TEST_PLUGIN)

$(filter-out %/faulty.so,$(TEST_PLUGINS)): tests/harness/plugins/malformed.c $(BUILD)/settings
	$(call step,CC)
	$(Q)$(BUILD_TEST_PLUGIN) -DFLAW_$(basename $(@F))
