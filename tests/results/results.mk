RENAMED_PLUGIN := $(BUILD)/tests/results/plugins/renamed.so
results_NEEDS = $(addprefix $(BIN)/,analyze prodcon seqalt) $(RENAMED_PLUGIN)
test-programs: $(RENAMED_PLUGIN)

$(RENAMED_PLUGIN): tests/results/plugins/renamed.c $(BUILD)/settings
	$(call step,CC)
	$(Q)$(BUILD_TEST_PLUGIN)
